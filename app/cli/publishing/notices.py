"""`longcurve retract` and `erratum`."""

from typing import Annotated

import typer

from ....core.review.notice import NoticeKind
from ....flows.steps.releases.notices import draft_notice
from ....infra.database.notices import notice_of
from ....infra.store import open_store
from ..common import ByOption, FormatOption, parse_period, say, warn, who
from .releases import SeriesArgument, tell_of_draft

Period = Annotated[str, typer.Argument(metavar="MONTH|YEAR", help="A year for a UFR announcement.")]
Text = Annotated[str, typer.Option(metavar="TEXT", help="The notice. It is published.")]


def retract(
    series: SeriesArgument, month: Period, note: Text, by: ByOption = None, output: FormatOption = None
) -> None:
    """Draft a notice that the revision in force must not be used."""
    _draft("retraction", series, month, note, by, output)


def erratum(
    series: SeriesArgument, month: Period, note: Text, by: ByOption = None, output: FormatOption = None
) -> None:
    """Draft a notice that the words of the revision in force were wrong, and that its figures stand."""
    _draft("erratum", series, month, note, by, output)


def _draft(
    kind: NoticeKind, series: str, month: str, note: str, by: str | None, output: FormatOption
) -> None:
    period = parse_period(month)
    with open_store() as store:
        built = draft_notice(store, kind, series, period, note, who(by))
        tell_of_draft(store, built, output)
        with store.database.read() as connection:
            notice = notice_of(connection, built.release)
    if notice.months:
        warn(f"These months used the announcement, and stay in force: {', '.join(notice.months)}.")
    if built.release.status != "published":
        say(
            f"The {kind} of {series} {period} r{notice.revision} is not public until someone else runs: "
            f"longcurve approve {series} notice --by NAME"
        )
