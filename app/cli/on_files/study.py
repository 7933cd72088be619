"""`longcurve study`: the papers' studies, on the user's files."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import typer

from ....core.market.data import MarketData
from ....core.studies.bond_fit import study_bond_fit
from ....core.studies.canadian_ufr import study_canadian_ufr
from ....core.studies.endogenous_ufr import study_endogenous_ufr
from ....core.studies.fong_vasicek import study_fong_vasicek
from ....core.studies.methods import study_methods
from ....core.studies.study import Progress, Study
from ....core.studies.threshold import study_threshold
from ....core.studies.vasicek import study_vasicek
from ....infra.home import configured_home
from ....infra.rule_books import load_series, load_series_or_file
from ..common import (
    AsOption,
    Files,
    Format,
    FormatOption,
    SetOption,
    parse_month,
    parse_pairs,
    print_table,
    progress,
    say,
    warn,
)
from ..files import read_market

StudyFunction = Callable[[MarketData, Mapping[str, str], Progress], Study]
ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.pdf", help="Also write a report, with charts.")
]

study = typer.Typer(no_args_is_help=True, help="Compare methods on your own data.")


def _add(name: str, function: StudyFunction, about: str) -> None:
    @study.command(name, help=about)
    def command(
        files: Files,
        settings: SetOption = None,
        report: ReportOption = None,
        as_pairs: AsOption = None,
        output: FormatOption = None,
    ) -> None:
        _run(name, function, files, settings, report, as_pairs, output)


def _canadian_ufr(data: MarketData, values: Mapping[str, str], advance: Progress) -> Study:
    return study_canadian_ufr(data, values, advance, load_series("corporate", configured_home()))


_add("threshold", study_threshold, "Which threshold for revising the long-term rate loses least.")
_add("bond-fit", study_bond_fit, "How well three Nelson-Siegel curves price bonds, the longest above all.")
_add("canadian-ufr", _canadian_ufr, "Whether a UFR makes a pension fund's value depend less on the fit.")
_add("endogenous-ufr", study_endogenous_ufr, "The three UFRs that the market implies, day by day.")
_add("vasicek", study_vasicek, "Estimate the Vasicek model on month-end rates.")
_add("fong-vasicek", study_fong_vasicek, "Estimate the Fong-Vasicek model, and test its moving variance.")


@study.command()
def methods(
    files: Files,
    month: Annotated[str, typer.Option("--month", metavar="MONTH", help="Such as 2026-06.")],
    settings: SetOption = None,
    report: ReportOption = None,
    ufr_rule: Annotated[
        str, typer.Option(metavar="NAME|FILE.toml", help="The series whose UFR rule reads any macro data.")
    ] = "eiopa",
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """One month's market through every method, and what each does to a pension fund."""
    asked = parse_month(month)

    def function(data: MarketData, values: Mapping[str, str], advance: Progress) -> Study:
        book = load_series_or_file(ufr_rule, configured_home()) if data.macro else None
        series = [load_series(name, configured_home()) for name in ("committee", "eiopa")]
        return study_methods(data, asked, values, advance, book, series)

    _run("methods", function, files, settings, report, as_pairs, output)


def _run(
    name: str,
    function: StudyFunction,
    files: list[Path],
    settings: list[str] | None,
    report: Path | None,
    as_pairs: list[str] | None,
    output: Format | None,
) -> None:
    values = parse_pairs(settings, "--set")
    if report:
        from ...impact import check_report_path

        check_report_path(report)
    data = read_market(files, as_pairs)
    with progress(f"Study {name}") as advance:
        result = function(data, values, advance)
    print_table(result.table, output)
    say(result.summary)
    for warning in result.warnings:
        warn(warning)
    if report:
        # WeasyPrint is slow to load.
        from ....infra.documents.study_report import study_report
        from ....infra.publisher_profile import load_profile
        from ....infra.settings import Settings

        report.write_bytes(study_report(result, load_profile(Settings())))
        say(f"Wrote {report}")
