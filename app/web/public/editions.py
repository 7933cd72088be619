"""The page of an edition of a rule book: its technical documentation, and a summary of its impact."""

import re

from fastapi import APIRouter, Request, Response

from ....core.review.findings import Severity, grouped
from ....core.review.release import PUBLIC
from ....core.review.subjects import RULES
from ....flows.steps.rule_books.in_force import proposal_of
from ....infra.database.releases import find_publications, findings_of
from ..errors import NotFound
from ..rendering import page
from ..site import ThisSite
from .archive import unless_damaged
from .frame import series_frame

pages = APIRouter(include_in_schema=False)


@pages.get("/series/{series}/rules")
@pages.get("/series/{series}/rules/{revision}")
def edition_page(request: Request, site: ThisSite, series: str) -> Response:
    """Without a revision, the edition in force."""
    asked = request.path_params.get("revision")
    with site.store.database.read() as connection:
        editions = find_publications(connection, series, RULES, PUBLIC)
        found = [each for each in editions if asked in (None, f"r{each.revision}")]
        if not found:
            raise NotFound(f"No such edition of the rule book of {series[:50]!r} was published.")
        edition = found[-1]
        warnings = grouped(findings_of(connection, edition), Severity.WARNING)
    previous = editions[edition.revision - 2] if edition.supersedes else None
    sections = site.archive.documentation(edition, previous)
    impact = unless_damaged(site.archive.impact, edition)
    reply = page(
        request,
        "series/edition.html",
        **series_frame(site, edition),
        release=edition,
        editions=editions,
        purpose=proposal_of(site.store, edition).note,
        warnings=warnings,
        sections={_anchor(section.title): section for section in sections},
        impact=impact,
        own_profile=unless_damaged(site.archive.profile, edition),
    )
    if impact is None:
        reply.headers["Cache-Control"] = "no-store"  # so that a restored file shows at once
    return reply


def _anchor(title: str) -> str:
    return re.sub("[^a-z]+", "-", title.lower()).removeprefix("the-")
