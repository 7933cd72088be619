"""The audit trail: filtered, as a page or as CSV. And the evidence pack of a month."""

import datetime as dt
import io
from collections.abc import Sequence
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import BaseModel, BeforeValidator, Field

from ....core.errors import Refusal
from ....core.months import parse_period
from ....flows.steps.evidence.packing import write_pack
from ....flows.steps.evidence.trail import is_match, matching, months_named, trail_table
from ....infra.database import audit
from ....infra.database.tables import input_files, releases
from ....infra.documents.typeset import table_csv
from ..errors import status_of
from ..rendering import file_reply, page
from ..site import ThisSite

AUDIT_ENTRIES_PER_PAGE = 50

Day = Annotated[dt.date | None, BeforeValidator(lambda text: text or None)]  # a form sends an empty field

router = APIRouter()


class Filter(BaseModel):
    who: str = ""
    action: str = ""
    about: str = ""  # words, or a series and a month
    since: Day = None
    until: Day = None
    before: int | None = Field(None, ge=1, lt=2**31)  # the entry that the page starts below

    def takes(self, entry: audit.Entry) -> bool:
        return is_match(entry, **self.query)

    @property
    def query(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True, exclude={"before"})


Asked = Annotated[Filter, Query()]


@router.get("/audit")
def audit_trail(request: Request, site: ThisSite, asked: Asked) -> Response:
    with site.store.database.read() as connection:
        whole, problems = audit.entries(connection), audit.chain_problems(connection)
        found = matching(connection, whole, **asked.query)
        rest = [entry for entry in found if asked.before is None or entry.id < asked.before]
        entries = rest[:AUDIT_ENTRIES_PER_PAGE]
        links, packs = _links(connection, entries), months_named(connection, asked.about)
    return page(
        request,
        "review/audit.html",
        asked=asked,
        entries=entries,
        links=links,
        packs=packs,
        has_older=len(rest) > len(entries),
        counts=(len(found), len(whole)),
        actors=sorted({entry.actor for entry in whole} | {asked.who} - {""}),
        actions=sorted({entry.action for entry in whole} | {asked.action} - {""}),
        problems=problems,
    )


@router.get("/audit.csv")
def audit_file(site: ThisSite, asked: Asked) -> Response:
    """Every entry that the filter takes, oldest first."""
    with site.store.database.read() as connection:
        entries = matching(connection, audit.entries(connection), **asked.query)
    return file_reply("audit.csv", table_csv(trail_table(entries)), "audit-trail.csv")


@router.get("/evidence/{series}/{month}")
def evidence_pack(site: ThisSite, series: str, month: str) -> Response:
    pack = io.BytesIO()
    try:
        write_pack(site.store, series, parse_period(month), pack)
    except Refusal as refusal:
        raise HTTPException(status_of(refusal, 409 if refusal.problems else 404), str(refusal)) from None
    return file_reply("evidence.zip", pack.getvalue(), f"evidence-{series}-{month}.zip")


def _links(connection: sa.Connection, entries: Sequence[audit.Entry]) -> dict[int, str]:
    """The address of the draft or the input file that each names, if it names one."""
    drafts = connection.execute(sa.select(*releases.c["id", "digest", "prepared_at"]).order_by("id")).all()
    files = set(connection.scalars(sa.select(input_files.c.sha256)))
    links = {}
    for entry in entries:
        details = entry.details
        # A rejected draft that is built again may have the same digest.
        own = [
            each.id for each in drafts if each.digest == details.get("draft") and each.prepared_at <= entry.at
        ]
        if own:
            links[entry.id] = f"/review/drafts/{own[-1]}"
        elif str(details.get("sha256")) in files:
            links[entry.id] = f"/review/files/{details['sha256']}"
    return links
