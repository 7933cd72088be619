"""Rule books at the desk: proposing an edition, and what its draft's page shows."""

from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from starlette.datastructures import FormData, UploadFile

from ....core.errors import Refusal
from ....core.months import Month
from ....core.review.release import LONGEST_NOTE, PUBLIC, Release
from ....core.review.subjects import RULES
from ....flows.steps.access.accounts import Role
from ....flows.steps.due.deadlines import covered_series
from ....flows.steps.rule_books.editions import propose
from ....flows.steps.rule_books.in_force import (
    books_in_force,
    edition_book,
    edition_books,
    proposal_of,
    waiting_proposal,
)
from ....infra.database.public_releases import latest_of_each_series
from ....infra.database.releases import find_publications
from ....infra.documents.edition.changes import coming_table, differences_table
from ....infra.store import Store
from ..rendering import page
from ..site import Site, ThisSite
from .access import SignedIn, checked_form, field
from .carried import carried, shown
from .drafting import answer

_MOST_BOOK_BYTES = 2_000_000

router = APIRouter(prefix="/rules")


async def _proposal_form(request: Request, session: SignedIn) -> AsyncIterator[FormData]:
    session.require(Role.PREPARER, "propose an edition")
    async with checked_form(request, session.token, _MOST_BOOK_BYTES) as form:
        yield form


@router.get("")
def rules_page(request: Request, site: ThisSite, series: str = "") -> Response:
    left = carried(request, site)
    with site.store.database.read() as connection:
        editions = find_publications(connection, None, RULES)
    books, broken = books_in_force(site.store)
    context = {"editions": editions, "series_names": [*books, *broken], "longest_note": LONGEST_NOTE}
    typed = {"series": series, "note": "", **left.typed}
    reply = page(
        request,
        "review/rules.html",
        left.status,
        **context,
        **rule_book_news(site.store),
        left=left,
        typed=typed,
    )
    return shown(request, site, reply)


@router.post("/propose")
def propose_edition(
    request: Request, site: ThisSite, session: SignedIn, form: Annotated[FormData, Depends(_proposal_form)]
) -> Response:
    typed, file = {name: field(form, name) for name in ("series", "note")}, form.get("book")
    upload = (file.filename, file.file.read()) if isinstance(file, UploadFile) and file.filename else None
    return answer(
        request,
        site,
        "/review/rules",
        typed,
        lambda: propose(site.store, typed["series"], typed["note"], session.user.name, upload),
    )


def rule_book_news(store: Store) -> dict[str, Any]:
    """The edits that wait to be proposed, and the series in use that have no edition yet."""
    with store.database.read() as connection:
        in_use = {*covered_series(connection), *(each.series for each in latest_of_each_series(connection))}
        begun = {each.series for each in find_publications(connection, None, RULES)}
    waiting = {series: waiting_proposal(store, series) for series in edition_books(store)}
    return {
        "waiting_books": {series: sentence for series, sentence in waiting.items() if sentence},
        "without_edition": sorted(in_use - begun),
    }


def edition_evidence(site: Site, draft: Release, curve: str) -> tuple[str, dict[str, Any]]:
    try:
        with site.store.database.read() as connection:
            earlier = find_publications(connection, draft.series, RULES, PUBLIC)[: draft.revision - 1]
        book, previous = (
            edition_book(site.store, draft),
            edition_book(site.store, earlier[-1]) if earlier else None,
        )
        effect = site.archive.impact(draft)
    except Refusal as fault:  # the findings can still be read, and the draft rejected
        return "review/edition.html", {"fault": fault, "effect": None}
    return "review/edition.html", {
        "purpose": proposal_of(site.store, draft).note,
        "differences": differences_table(previous, book) if previous else None,
        "coming": coming_table(book, Month.of(draft.prepared_at)),
        "effect": effect,
    }
