"""A yearly UFR, against what its series has published and against the year before."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from ...market.macro import Macro
from ...series.yearly import AnnouncedUfr, YearlyUfr
from ...ufr.rule import Held, UfrDecision, percent
from ...ufr.step import StepRule
from ..findings import WARNING, Check, Finding, against_limit
from ..record import Record

# Both benchmarks are means over decades, so a move like this in one year points to a slip or a new target.
_BENCHMARK_MOVE_BP = 75


def check_published_ufr(name: str, year: int, decision: UfrDecision) -> Iterator[Finding]:
    for held in decision.held:
        if held.year == year and held.rule_pct is not None:
            advice = "To change it, publish a corrected announcement or supply an announced value."
            yield _revised(name, held).advising(advice)
    if cited := decision.announcement:
        message = f"The UFR is that of the announcement for {year}, revision {cited.revision}."
        if gap_bp := float(abs(decision.ufr_pct - cited.ufr_pct) * 100):
            message = (
                f"The UFR is {percent(decision.ufr_pct)}, but the announcement for {year} says "
                f"{percent(cited.ufr_pct)}."
            )
        finding = against_limit(Check.UFR_ANNOUNCEMENT, WARNING, name, message, gap_bp, 0, "bp")
        yield finding.advising("Correct the announcement too.")


def check_earlier_years(
    year: int, ufrs: Mapping[str, UfrDecision], published: Record | None
) -> Iterator[Finding]:
    """A revision of an earlier year's data is warned of once only, in the first release after it."""
    for name, decision in ufrs.items():
        news = [each for each in decision.held if each.year < year and each.rule_pct is not None]
        if news and published and not published.announced and (before := published.yearly_ufrs.get(name)):
            news = [each for each in news if each not in before.held]
        if news:
            yield _revised(name, news[-1])


def check_ufr_move(name: str, year: int, decision: UfrDecision, limit_bp: float) -> Iterator[Finding]:
    if (previous_pct := decision.previous_pct) is None:
        return
    message = f"The UFR is {percent(decision.ufr_pct)}, unchanged from {year - 1}."
    if change_bp := float(abs(decision.ufr_pct - previous_pct) * 100):
        message = f"The UFR changes from {percent(previous_pct)} to {percent(decision.ufr_pct)}."
    yield against_limit(Check.UFR_CHANGE, WARNING, name, message, change_bp, limit_bp, "bp")
    before_pct, now_pct = decision.history[-2].benchmark_pct, decision.benchmark_pct
    if before_pct is not None and now_pct is not None:
        message = f"The benchmark is {percent(now_pct)}, after {percent(before_pct)} for {year - 1}."
        move_bp = float(abs(now_pct - before_pct) * 100)
        yield against_limit(Check.UFR_CHANGE, WARNING, name, message, move_bp, _BENCHMARK_MOVE_BP, "bp")


def check_real_rate(name: str, year: int, ufr: YearlyUfr, macro: Macro) -> Iterator[Finding]:
    """A given expected real rate, against the raw series if they are there too."""
    if not isinstance(ufr.rule, StepRule):
        return
    given_pct = macro.value(ufr.area, "expected_real_rate_pct", year)
    derived = ufr.rule.real_rate.derivation(macro, ufr.area, year, ufr.rule.start_year)
    if given_pct is not None and derived:
        message = (
            f"The expected real rate is given as {percent(given_pct)}, and the raw series give "
            f"{percent(derived.rounded_pct)}."
        )
        gap_bp = float(abs(given_pct - derived.rounded_pct) * 100)
        yield against_limit(Check.UFR_RULE, WARNING, name, message, gap_bp, 0, "bp")


def check_restatement(
    announced: Iterable[AnnouncedUfr], published_pct: Mapping[str, Decimal]
) -> Iterator[Finding]:
    """An announcement, against the UFRs that are public for its year already."""
    for row in announced:
        if (was_pct := published_pct.get(row.curve, row.ufr_pct)) != row.ufr_pct:
            message = (
                f"It changes the UFR published for {row.year} from {percent(was_pct)} to "
                f"{percent(row.ufr_pct)}. The months published with that will need correcting."
            )
            gap_bp = float(abs(row.ufr_pct - was_pct) * 100)
            yield against_limit(Check.UFR_ANNOUNCEMENT, WARNING, row.curve, message, gap_bp, 0, "bp")


def _revised(name: str, held: Held) -> Finding:
    assert held.rule_pct is not None
    message = (
        f"The UFR published for {held.year}, {percent(held.ufr_pct)}, stands. The data and rule as they are "
        f"now would give {percent(held.rule_pct)}."
    )
    gap_bp = float(abs(held.ufr_pct - held.rule_pct) * 100)
    return against_limit(Check.UFR_REVISED, WARNING, name, message, gap_bp, 0, "bp")
