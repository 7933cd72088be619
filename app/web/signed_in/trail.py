"""The audit trail."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from ....infra.database import audit
from ..rendering import page
from ..site import ThisSite

AUDIT_ENTRIES_PER_PAGE = 50

router = APIRouter()


@router.get("/audit")
def audit_trail(
    request: Request, site: ThisSite, before: Annotated[int | None, Query(ge=1, lt=2**31)] = None
) -> Response:
    with site.store.database.read() as connection:
        entries = audit.entries(connection, before=before, most=AUDIT_ENTRIES_PER_PAGE)
        problems = audit.chain_problems(connection)
    return page(request, "review/audit.html", entries=entries, problems=problems, before=before)
