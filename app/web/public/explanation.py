"""What a release's page says beside the rates: each curve's terms, the notices, and why the curve moved.

A move is the difference between two curves as they would be published, as in the report, so no quote shows.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ....core.errors import Refusal
from ....core.exhibits import Cell, Chart, Line, Table
from ....core.months import Year
from ....core.publisher import PublisherProfile
from ....core.review.attribution import CAUSES, Move
from ....core.review.release import Release
from ....core.review.terms import Terms
from ....infra.documents.report_sections.curves import MATURITY_AXIS
from ....infra.documents.typeset import ABSENT, number, sentence_case
from .archive import Archive
from .corrections import Correction
from .curve_exhibits import ShownCurve
from .notices import Notice, notices_of, ufrs_in_words

EXPLAINED_MATURITIES = (1, 2, 5, 10, 15, 20, 30, 40, 60, 100, 150)

_log = logging.getLogger(__name__)


@dataclass
class Explanation:
    earlier: Release | None  # the latest earlier month
    terms: dict[str, Terms] = field(default_factory=dict)
    notices: list[Notice] | None = None  # None if they cannot be read
    move: Move | None = None
    cited: str = ""  # the path of the announcement that gave the curve its UFR
    is_new: bool = False  # the earlier month lacks the curve or its VA
    is_cut_short: bool = False  # by a store that is down, or a damaged file that may be restored
    correction: Correction | None = None
    blend_weight: Decimal | None = None  # the share of a blend's second curve
    profile: PublisherProfile | None = None  # as the release was built with it


def explain(archive: Archive, shown: ShownCurve, before: list[Release]) -> Explanation:
    """The rates come from the database alone, so the page still shows them when the rest cannot be read."""
    release = shown.release
    told = Explanation(next((each for each in before if each.as_month < release.as_month), None))
    with _as_far_as_readable(told, release):
        told.terms = archive.terms(release)
        parameters = {row.parameter: row.value for row in archive.parameters(release, shown.curve, "base")}
        if "blend_weight" in parameters:
            told.blend_weight = Decimal(parameters["blend_weight"])
        told.notices = notices_of(archive, release, before)
        cited = archive.citation(release, shown.curve.partition("-")[0])
        if cited and cited.ufr_pct in told.terms[shown.curve].ufrs_pct.values():
            told.cited = replace(release, month=Year(cited.year), revision=cited.revision).path
        if told.earlier:
            was = archive.terms(told.earlier).get(shown.curve)
            told.is_new = was is None or (unshocked(shown.variant) == "va" and was.va_bp is None)
            told.move = move_of(archive, shown, told.earlier)
    for corrected in (each for each in before if each.month == release.month):
        with _as_far_as_readable(told, release):
            told.correction = archive.correction(release, corrected)
    with _as_far_as_readable(told, release):
        told.profile = archive.profile(release)
    return told


@contextmanager
def _as_far_as_readable(told: Explanation, release: Release) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        _log.error("%s: %s", release, refusal)
        told.is_cut_short = True


def unshocked(variant: str) -> str:
    return "va" if variant.startswith("va") else "base"


def move_of(archive: Archive, shown: ShownCurve, earlier: Release) -> Move | None:
    moves = archive.moves(shown.release, earlier, shown.curve)
    return next((move for move in moves if move.variant == unshocked(shown.variant)), None)


def stated(terms: Terms) -> dict[str, str]:
    """By heading."""
    return {
        "UFR": ufrs_in_words(terms).replace("-", "−") if terms.ufrs_pct else ABSENT,
        "VA": _with_unit(terms.va_bp, "bp"),
        "CRA": _with_unit(terms.cra_bp, "bp"),
        "Last liquid point": _with_unit(terms.last_liquid_point, "years"),
    }


def _with_unit(value: Decimal | None, unit: str) -> str:
    return ABSENT if value is None else f"{number(round(value, 2).normalize())}\xa0{unit}"


def move_chart(move: Move) -> Chart:
    years = _maturities(move)
    names = [str(each) for each in years]
    lines = [
        Line(sentence_case(cause), names, [move.parts_bp[cause][each - 1] for each in years], "bars")
        for cause in CAUSES
    ]
    lines.append(Line("Whole change", names, [move.total_bp[each - 1] for each in years], "points"))
    return Chart(f"{move.curve}: the change in the spot rate, by cause", MATURITY_AXIS, "Basis points", lines)


def move_table(move: Move) -> Table:
    columns = (move.total_bp, *(move.parts_bp[cause] for cause in CAUSES))
    rows: list[list[Cell]] = [
        [years, *(number(bp[years - 1], 1, signed=True) for bp in columns)] for years in _maturities(move)
    ]
    return Table(["Years", "Change", *map(sentence_case, CAUSES)], rows, "The change and its causes, in bp")


def _maturities(move: Move) -> list[int]:
    return [years for years in EXPLAINED_MATURITIES if years <= len(move.total_bp)]
