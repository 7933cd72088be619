"""`longcurve build`, `releases`, `approve` and `reject`."""

import datetime as dt
from typing import Annotated

import typer

from ....core.errors import Refusal, Unavailable
from ....core.exhibits import Cell, Table
from ....core.months import Month, Year
from ....core.review.findings import Check, Severity, grouped
from ....core.review.release import Release, Status, same_person
from ....flows.steps.due.announcements import look_ahead
from ....flows.steps.releases import build as build_step
from ....flows.steps.releases import decide
from ....flows.steps.releases.cautions import earlier_rejections, too_early
from ....flows.steps.releases.evaluate import inputs_have_changed
from ....flows.steps.releases.holds import hold_of, note_holds
from ....flows.steps.releases.publish import publish
from ....flows.steps.releases.stored import REPORT, file_key
from ....infra.clock import now
from ....infra.database.releases import find_releases
from ....infra.rule_books import load_series
from ....infra.store import Store, open_store
from ..common import ByOption, FormatOption, parse_month, parse_period, print_table, say, warn, who

SeriesArgument = Annotated[str, typer.Argument(metavar="SERIES")]
MonthArgument = Annotated[str, typer.Argument(metavar="MONTH")]
PeriodArgument = Annotated[str, typer.Argument(metavar="MONTH|YEAR", help="A year for a UFR announcement.")]
Decider = Annotated[str, typer.Option("--by", metavar="NAME", help="Who decides.")]
DraftOption = Annotated[str | None, typer.Option(metavar="DIGEST", help="Only if this is still the draft.")]

_COLUMNS = ["series", "month", "revision", "status"]
ANNOUNCEMENT_COLUMNS = ["series", "year", "revision", "status"]


def build(
    series: SeriesArgument, month: MonthArgument, by: ByOption = None, output: FormatOption = None
) -> None:
    """Make a draft from the stored inputs, and print its digest and where its report is."""
    make_draft(series, parse_month(month), by, output)


def make_draft(series: str, period: Month, by: str | None, output: FormatOption) -> None:
    with open_store() as store:
        built = build_step.build(store, series, period, who(by))
        _print_with_reports(store, [built.release], output)
        if built.outcome is not build_step.Outcome.AS_PUBLISHED:
            _caution(store, built.release)
        if not built.release.is_announcement:
            for line in look_ahead(store, load_series(series, store.home)).disagreements:
                warn(line)
    release = built.release
    blocking = [str(group) for group in grouped(built.findings, Severity.BLOCKING)]
    if built.outcome is build_step.Outcome.AS_PUBLISHED:
        revised = grouped(
            (each for each in built.findings if each.check is Check.UFR_REVISED), Severity.WARNING
        )
        for finding in (*blocking, *revised):
            warn(str(finding))
        say(f"No published figure would change, so {release} stands.")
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
    print_table(Table(_COLUMNS, [_row(release) for release in found]), output)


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
    first, moment = parse_period(month), None if at is None else _parse_time(at)
    last = first if until is None else parse_month(until)
    if last < first or (until and (draft is not None or isinstance(first, Year))):
        raise typer.BadParameter("--until is a later month, and goes with neither --draft nor a year")
    done, problems = [], []
    with open_store() as store:
        with store.database.read() as connection:
            found = find_releases(
                connection,
                series,
                None if until else first,
                (Status.BLOCKED, Status.IN_REVIEW, Status.APPROVED),
            )
        waiting = {release.month: release for release in found if first <= release.month <= last}
        months = list(waiting) if until else [first]
        if not months:
            raise Refusal(f"No draft of {series} is waiting from {first} to {last}.")
        for each in months:
            try:
                if each in waiting:
                    _warn_before_approval(store, waiting[each])
                approved = decide.approve(store, series, each, by, note, draft, moment)
                if approved.decided_by and not same_person(approved.decided_by, by):
                    say(f"{approved} had been approved by {approved.decided_by}, and that approval stands.")
                done.append(_published(store, approved))
            except Refusal as refusal:
                if not until or isinstance(refusal, Unavailable):
                    raise
                problems.append(str(refusal))
        _print_with_reports(store, done, output)
        held = {hold.release.id: hold for hold in note_holds(store)}
    for release in done:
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
    parsed = parse_period(month)
    with open_store() as store:
        release = decide.reject(store, series, parsed, by, note, draft)
    print_table(Table(_columns([release]), [_row(release)]), output)


def _caution(store: Store, release: Release) -> None:
    for caution in (*earlier_rejections(store, release), *too_early(store, release)):
        warn(str(caution))


def _warn_before_approval(store: Store, release: Release) -> None:
    if release.status is not Status.IN_REVIEW:
        return
    _caution(store, release)
    if inputs_have_changed(store, release):
        warn(
            f"The inputs of {release.series} {release.month} have changed since this draft was built. It "
            f"does not have the change; {decide.drafting_command(release.month)} makes a draft that does."
        )


def _published(store: Store, approved: Release) -> Release:
    release = publish(store, approved.id)
    if release.status in (Status.REJECTED, Status.REPLACED):
        raise Refusal(f"{release} was rejected by {release.decided_by} before it went out: {release.note}")
    if release.is_due(now()) and (hold := hold_of(store, release)):
        raise hold.refusal()
    return release


def _columns(found: list[Release]) -> list[str]:
    return ANNOUNCEMENT_COLUMNS if any(each.is_announcement for each in found) else _COLUMNS


def _row(release: Release) -> list[Cell]:
    period = release.month.year if release.is_announcement else str(release.month)
    return [release.series, period, release.revision, release.status.value]


def _print_with_reports(store: Store, found: list[Release], output: FormatOption) -> None:
    rows = [
        [*_row(each), each.digest, store.storage.location(file_key(each, REPORT)) if each.files else None]
        for each in found
    ]
    print_table(Table([*_columns(found), "digest", "report"], rows), output)


def _parse_time(text: str) -> dt.datetime:
    """A time without an offset is this machine's local time."""
    try:
        return dt.datetime.fromisoformat(text).astimezone(dt.UTC)
    except (ValueError, OverflowError):
        raise typer.BadParameter(
            f"{text!r} is not a time such as 2026-07-03T14:00+02:00", param_hint="--at"
        ) from None
