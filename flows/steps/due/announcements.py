"""Which of a series' announcements are due, and where its yearly UFRs and its data disagree."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field

from ....core.errors import Refusal
from ....core.months import Year
from ....core.review.checks.published_ufr import check_earlier_years
from ....core.review.findings import BLOCKING, WARNING, Check, grouped
from ....core.review.release import DRAFTS, Release, Status
from ....core.series.book import RuleBook
from ....core.series.yearly import AnnouncedUfr, yearly_ufrs
from ....core.ufr.rule import percent
from ....infra.clock import now
from ....infra.database.public_releases import find_published
from ....infra.database.releases import find_announcements
from ....infra.store import Store
from ..releases.changes import verdict_on
from ..releases.evaluate import Evaluation, evaluate
from ..releases.stored import read_record


@dataclass
class Outlook:
    due: list[Year] = field(default_factory=list)  # the announcements to draft, or to draft again
    disagreements: list[str] = field(default_factory=list)  # announced values that will block a release
    revised: list[str] = field(default_factory=list)  # published UFRs that today's data would not give


def look_ahead(store: Store, book: RuleBook, today: dt.date | None = None) -> Outlook:
    """At the year of the series' latest release, and at those to come."""
    this_year, outlook = (today or now().date()).year, Outlook()
    with store.database.read() as connection:
        newest = {each.period.year: each for each in find_announcements(connection, book.name)}
        in_force = {
            each.period.year for each in find_announcements(connection, book.name, [Status.PUBLISHED])
        }
        latest = find_published(connection, book.name)
    first = latest.period.year if latest else min([this_year, *newest])
    waiting = {year for year, release in newest.items() if release.status in DRAFTS}
    for year in sorted({*range(first, max(first, this_year) + 3), *waiting}):
        january = Year(year).january
        if not (book.curves_in(january) and (ufrs := yearly_ufrs(book.rules_for(january)))):
            continue
        # A year's GDP comes only once the next has begun, when that year is still to come for the series.
        is_open = year > first and any(year not in ufr.rule.announced_pct for ufr in ufrs.values())
        is_coming = year == this_year + 1 or (year == this_year and is_open)
        evaluation, release = evaluate(store, book.rules_for(Year(year))), newest.get(year)
        if _is_due_again(store, release, evaluation) if release else is_coming and _is_complete(evaluation):
            outlook.due.append(Year(year))
        if latest and year == first and any(ufr.held for ufr in evaluation.built.ufrs.values()):
            news = check_earlier_years(year, evaluation.built.ufrs, read_record(store, latest))
            outlook.revised += [f"{book.name}, {group}" for group in grouped(news)]
        findings, subject = evaluation.built.findings, f"{book.name} {year}"
        contradicted = grouped((each for each in findings if each.check is Check.UFR_RULE), BLOCKING)
        revised = grouped((each for each in findings if each.check is Check.UFR_REVISED), WARNING)
        if year in in_force:
            # It is evaluated as its own correction. Its months keep to it, and no contradiction blocks them.
            outlook.revised += _against_announcement(store, evaluation)
        else:
            outlook.revised += [f"{subject}, {group}" for group in revised]
            outlook.disagreements += [f"{subject} will be blocked. {group}" for group in contradicted]
    return outlook


def ufr_warnings(store: Store, book: RuleBook) -> list[str]:
    """For those who work without the service."""
    try:
        outlook = look_ahead(store, book)
    except Refusal as refusal:
        return [f"The coming UFRs of {book.name} cannot be checked. {refusal}"]
    return [*outlook.disagreements, *outlook.revised]


def _is_complete(evaluation: Evaluation) -> bool:
    built = evaluation.built
    return yearly_ufrs(built.rules).keys() == {
        row.curve for row in built.announced if row.benchmark_pct is not None
    }


def _is_due_again(store: Store, release: Release, evaluation: Evaluation) -> bool:
    """Only a person begins the correction of an announcement, or reopens one that was rejected."""
    is_ready = release.status is not Status.REJECTED or (release.revision == 1 and _is_complete(evaluation))
    return release.status in DRAFTS and is_ready and verdict_on(store, release).draft_again


def _against_announcement(store: Store, evaluation: Evaluation) -> Iterator[str]:
    series, year = evaluation.built.rules.series.name, evaluation.built.rules.month
    with store.database.read() as connection:
        release = find_published(connection, series, year)
    assert release is not None
    curves: dict[str, list[str]] = {}
    for row in read_record(store, release).announced:
        if difference := _difference(row, evaluation):
            curves.setdefault(difference, []).append(row.curve)
    for difference, names in curves.items():
        yield (
            f"{series} {year}, {', '.join(names)}: {difference} "
            f"`longcurve ufr announce {series} {year}` drafts a correction."
        )


def _difference(row: AnnouncedUfr, evaluation: Evaluation) -> str | None:
    if (decision := evaluation.built.decided.get(row.curve)) is None:
        return None
    said, ufr_pct = f"The announcement says {percent(row.ufr_pct)}.", decision.ufr_pct
    rule_pct = ufr_pct if decision.rule_pct is None else decision.rule_pct
    if ufr_pct not in (row.ufr_pct, rule_pct):
        return (
            f"{said} An announced {percent(ufr_pct)} blocks the months: the rule gives {percent(rule_pct)}."
        )
    if rule_pct == row.ufr_pct:
        return None
    return f"{said} The data and rule book as they are now would give {percent(rule_pct)}."
