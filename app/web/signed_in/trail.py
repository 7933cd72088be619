"""The audit trail: filtered, as a page or as CSV."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, BeforeValidator, Field

from ....core.exhibits import Cell, Table
from ....infra.clock import iso
from ....infra.database import audit
from ....infra.database.tables import input_files, releases
from ....infra.documents.typeset import table_csv
from ..rendering import file_reply, page
from ..site import ThisSite

AUDIT_ENTRIES_PER_PAGE = 50

Day = Annotated[dt.date | None, BeforeValidator(lambda text: text or None)]  # a form sends an empty field

router = APIRouter()


class Filter(BaseModel):
    who: str = ""
    action: str = ""
    about: str = ""  # words in what an entry names, or in its details
    since: Day = None
    until: Day = None
    before: int | None = Field(None, ge=1, lt=2**31)  # the entry that the page starts below

    def takes(self, entry: audit.Entry) -> bool:
        words = self.about.strip().casefold()
        return (
            self.who in ("", entry.actor)
            and self.action in ("", entry.action)
            and (self.since or dt.date.min) <= entry.at.date() <= (self.until or dt.date.max)
            and any(words in str(text).casefold() for text in (entry.subject, *entry.details.values()))
        )

    @property
    def query(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True, exclude={"before"})


Asked = Annotated[Filter, Query()]


@router.get("/audit")
def audit_trail(request: Request, site: ThisSite, asked: Asked) -> Response:
    with site.store.database.read() as connection:
        whole, problems = audit.entries(connection), audit.chain_problems(connection)
        matching = list(filter(asked.takes, whole))
        rest = [entry for entry in matching if asked.before is None or entry.id < asked.before]
        entries = rest[:AUDIT_ENTRIES_PER_PAGE]
        links = _links(connection, entries)
    return page(
        request,
        "review/audit.html",
        asked=asked,
        entries=entries,
        links=links,
        has_older=len(rest) > len(entries),
        counts=(len(matching), len(whole)),
        actors=sorted({entry.actor for entry in whole} | {asked.who} - {""}),
        actions=sorted({entry.action for entry in whole} | {asked.action} - {""}),
        problems=problems,
    )


@router.get("/audit.csv")
def audit_file(site: ThisSite, asked: Asked) -> Response:
    """Every entry that the filter takes, oldest first."""
    with site.store.database.read() as connection:
        entries = filter(asked.takes, reversed(audit.entries(connection)))
    rows: list[list[Cell]] = [
        [each.id, iso(each.at), each.actor, each.action, each.subject, each.detail, each.sha256]
        for each in entries
    ]
    table = Table(["entry", "at", "actor", "action", "subject", "detail", "sha256"], rows)
    return file_reply("audit.csv", table_csv(table), "audit-trail.csv")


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
