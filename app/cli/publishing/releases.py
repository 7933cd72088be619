"""`longcurve build`, `releases`, `approve` and `reject`."""

import datetime as dt
from typing import Annotated

import typer

from ....core.errors import Refusal, Unavailable
from ....core.exhibits import Cell, Table
from ....core.months import Month
from ....core.review.findings import Check, Severity, grouped
from ....core.review.release import Release, Status, checked_note
from ....core.review.subjects import MONTH, Subject, SubjectKind, parse_subject
from ....flows.steps.due.announcements import look_ahead
from ....flows.steps.releases import build as build_step
from ....flows.steps.releases import decide
from ....flows.steps.releases.cautions import earlier_rejections, stands
from ....flows.steps.releases.changes import verdict_on
from ....flows.steps.releases.holds import hold_of, note_holds
from ....flows.steps.releases.publish import publish
from ....flows.steps.releases.stored import REPORT, file_key
from ....flows.steps.rule_books.in_force import book_in_force, waiting_proposal
from ....infra.clock import now
from ....infra.database.releases import find_publications, find_releases
from ....infra.store import Store, open_store
from ..common import ByOption, FormatOption, parse_month, print_table, say, warn, who

SeriesArgument = Annotated[str, typer.Argument(metavar="SERIES")]
MonthArgument = Annotated[str, typer.Argument(metavar="MONTH")]
PeriodArgument = Annotated[
    str, typer.Argument(metavar="MONTH|YEAR", help="A year for a UFR announcement; or `rules`, or `notice`.")
]
Decider = Annotated[str, typer.Option("--by", metavar="NAME", help="Who decides.")]
DraftOption = Annotated[str | None, typer.Option(metavar="DIGEST", help="Only if this is still the draft.")]


def build(
    series: SeriesArgument, month: MonthArgument, by: ByOption = None, output: FormatOption = None
) -> None:
    """Make a draft from the stored inputs, and print its digest and where its report is."""
    make_draft(series, parse_month(month), by, output)


def make_draft(series: str, period: Subject, by: str | None, output: FormatOption) -> None:
    with open_store() as store:
        built = build_step.build(store, series, period, who(by))
        if built.release.kind is MONTH:
            for line in look_ahead(store, book_in_force(store, series)).disagreements:
                warn(line)
        if waiting := waiting_proposal(store, series):
            warn(waiting)
        tell_of_draft(store, built, output)


def tell_of_draft(store: Store, built: build_step.Built, output: FormatOption) -> None:
    release = built.release
    _print_with_reports(store, [release], output)
    _caution(store, release)
    blocking = [str(group) for group in grouped(built.findings, Severity.BLOCKING)]
    if built.outcome is build_step.Outcome.AS_PUBLISHED:
        revised = grouped(
            (each for each in built.findings if each.check is Check.UFR_REVISED), Severity.WARNING
        )
        for finding in (*blocking, *revised):
            warn(str(finding))
        say(stands(release))
        return
    for warning in grouped(built.findings, Severity.WARNING):
        warn(str(warning))
    if release.status is Status.BLOCKED:
        raise Refusal(f"{release} is blocked:", blocking)
    if built.outcome is build_step.Outcome.UNCHANGED:
        say(f"Nothing has changed, so the draft of {release} stands.")


def releases(output: FormatOption = None) -> None:
    """List every release and waiting draft."""
    with open_store() as store, store.database.read() as connection:
        found = find_releases(connection)
    print_releases(MONTH, found, output)


def print_releases(kind: SubjectKind, found: list[Release], output: FormatOption) -> None:
    print_table(Table(_columns(kind), [_row(release) for release in found]), output)


def approve(
    series: SeriesArgument,
    month: PeriodArgument,
    by: Decider,
    note: Annotated[
        str | None, typer.Option(metavar="TEXT", help="It is published. Warnings need one.")
    ] = None,
    draft: DraftOption = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Not before, as 2026-07-03T14:00+02:00.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="MONTH", help="Every draft up to this month too.")
    ] = None,
    output: FormatOption = None,
) -> None:
    """Approve a draft and publish it, or finish a publication that was cut short."""
    first, moment = _parse_subject(month), None if at is None else _parse_time(at)
    asked = _months_until(first, until, draft) if until else [first]
    done, problems = [], []
    with open_store() as store:
        with store.database.read() as connection:
            found = find_publications(
                connection, series, None, (Status.BLOCKED, Status.IN_REVIEW, Status.APPROVED)
            )
        waiting = {release.month: release for release in found if release.month in asked}
        months = list(waiting) if until else asked
        if not months:
            raise Refusal(f"No draft of {series} is waiting from {first} to {until}.")
        for each in months:
            try:
                if each in waiting and waiting[each].status is Status.IN_REVIEW:
                    _caution(store, waiting[each])
                done.append(_published(store, decide.approve(store, series, each, by, note, draft, moment)))
            except Refusal as refusal:
                if not until or isinstance(refusal, Unavailable):
                    raise
                problems.append(str(refusal))
        _print_with_reports(store, done, output)
        held = {hold.release.id: hold for hold in note_holds(store)}
    for release in done:
        if passed_over := release.passes_over(by, checked_note(note)):
            say(passed_over)
        if release.id in held:
            warn(str(held[release.id].refusal()))
        elif release.status is Status.APPROVED and release.release_at:
            say(
                f"{release} is approved, and stays private until {release.release_at:%Y-%m-%d %H:%M:%S} UTC. "
                "The service publishes it then; without the service, approve it again."
            )
    if problems:
        raise Refusal(f"{len(problems)} of {len(months)} months were not published:", problems)


def reject(
    series: SeriesArgument,
    month: PeriodArgument,
    by: Decider,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Why.")],
    draft: DraftOption = None,
    output: FormatOption = None,
) -> None:
    """Turn a draft down, or call back an approval whose time has not come."""
    parsed = _parse_subject(month)
    with open_store() as store:
        release = decide.reject(store, series, parsed, by, note, draft)
    print_releases(release.kind, [release], output)


def _months_until(first: Subject, until: str, draft: str | None) -> list[Subject]:
    if not isinstance(first, Month) or draft is not None or (last := parse_month(until)) < first:
        raise typer.BadParameter("--until is a later month, and goes with neither --draft nor a year")
    return [*first.through(last)]


def _caution(store: Store, release: Release) -> None:
    verdict = verdict_on(store, release)
    for caution in (*earlier_rejections(store, release), *verdict.remarks, *verdict.needs_note):
        warn(str(caution))


def _published(store: Store, approved: Release) -> Release:
    release = publish(store, approved.id)
    if release.status in (Status.REJECTED, Status.REPLACED):
        raise Refusal(f"{release} was rejected by {release.decided_by} before it went out: {release.note}")
    if release.is_due(now()) and (hold := hold_of(store, release)):
        raise hold.refusal()
    return release


def _columns(kind: SubjectKind) -> list[str]:
    return ["series", *([kind.column] if kind.column else []), "revision", "status"]


def _row(release: Release) -> list[Cell]:
    return [release.series, *release.label.values(), release.revision, release.status.value]


def _print_with_reports(store: Store, found: list[Release], output: FormatOption) -> None:
    rows = [
        [
            *_row(each),
            each.digest,
            store.storage.location(file_key(each, REPORT)) if REPORT in each.files else None,
        ]
        for each in found
    ]
    print_table(Table([*_columns(found[0].kind if found else MONTH), "digest", "report"], rows), output)


def _parse_subject(text: str) -> Subject:
    try:
        return parse_subject(text)
    except Refusal as refusal:
        raise typer.BadParameter(str(refusal)) from None


def _parse_time(text: str) -> dt.datetime:
    """A time without an offset is this machine's local time."""
    try:
        return dt.datetime.fromisoformat(text).astimezone(dt.UTC)
    except (ValueError, OverflowError):
        raise typer.BadParameter(
            f"{text!r} is not a time such as 2026-07-03T14:00+02:00", param_hint="--at"
        ) from None
