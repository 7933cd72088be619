"""Figures that changed places: they fit last month's far better once they are changed back."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from math import hypot, sqrt

from ...market.selection import Prices
from ...months import Month
from ...series.ingredients import Ingredients
from ..findings import WARNING, Check, Finding
from .slip_model import FEWEST_QUOTES, misfit

# benchmarks/slips.py measures what these catch, and how often they warn of a real month.
_TIMES_BETTER = 3  # than the figures as they were given
_RATES_TIMES_BETTER = 4  # two markets do cross
_LEAST_RATE_GAP_BP = 20
_LEAST_CRA_MOVE_BP = 2
_LEAST_MISFIT = 16  # in squared deviations


def check_exchanged_rates(pairs: Mapping[str, tuple[Prices, Prices]]) -> Iterator[Finding]:
    """`pairs` has last month's and this month's prices of each curve."""
    own = {name: pair for name, pair in pairs.items() if pair[1].selection.currency == name}
    rates = {name: (_rates_pct(old), _rates_pct(new)) for name, (old, new) in own.items()}
    for one, other in combinations(own, 2):
        (old, new), (others_old, others_new) = rates[one], rates[other]
        tenors = [tenor for tenor in new if tenor in old and tenor in others_old and tenor in others_new]
        since = Month.of(own[one][0].day)
        if len(tenors) < FEWEST_QUOTES or since != Month.of(own[other][0].day):
            continue
        # Exchanging two currencies turns the sign of the spread between them.
        spreads_pct = [(old[tenor] - others_old[tenor], new[tenor] - others_new[tenor]) for tenor in tenors]
        to_bp = 100 / sqrt(len(tenors) * Month.of(own[one][1].day).since(since))
        given_bp = hypot(*(now - was for was, now in spreads_pct)) * to_bp
        exchanged_bp = hypot(*(now + was for was, now in spreads_pct)) * to_bp
        if given_bp > max(_LEAST_RATE_GAP_BP, _RATES_TIMES_BETTER * exchanged_bp):
            message = f"The quotes of {one} and {other} look exchanged: each fits the other's of {since}."
            yield from (_warning(Check.EXCHANGED, name, message) for name in (one, other))


def check_exchanged_vas(pairs: Mapping[str, tuple[Ingredients, Ingredients]]) -> Iterator[Finding]:
    """`pairs` has last month's and this month's ingredients of each currency."""
    vas_bp = {
        name: (was, now, new.rule.limits.va_slip_bp)
        for old, new in pairs.values()
        for name, now in new.va_bp_by_curve.items()
        if now is not None and (was := old.va_bp_by_curve.get(name)) is not None
    }
    for one, other in combinations(vas_bp, 2):
        (was, now, least_bp), (others_was, others_now, _) = vas_bp[one], vas_bp[other]
        moves_bp = (now - was, others_now - others_was)
        if min(map(abs, moves_bp)) < least_bp or moves_bp[0] * moves_bp[1] >= 0:
            continue
        old_spread, new_spread = was - others_was, now - others_now
        if abs(new_spread - old_spread) > _TIMES_BETTER * abs(new_spread + old_spread):
            message = (
                f"The VAs of {one} and {other} look exchanged: they are {now:g} and {others_now:g} bp, "
                f"after {was:g} and {others_was:g} bp."
            )
            yield from (_warning(Check.EXCHANGED, name, message) for name in (one, other))


def check_cra_for_va(name: str, now: Ingredients, before: Ingredients, month: Month) -> Iterator[Finding]:
    """A CRA seldom moves, so the sign of an exchange is a VA that equals last month's CRA."""
    new, old = now.adjustments, before.adjustments
    if new.va_bp is None or old.va_bp is None or now.rule.cra_bp != "input":
        return
    if now.rule.instrument != before.rule.instrument:  # which changes the CRA
        return
    cra_move_bp, from_cra_bp = abs(new.cra_bp - old.cra_bp), abs(new.va_bp - old.cra_bp)
    fits_better = from_cra_bp + abs(new.cra_bp - old.va_bp) < cra_move_bp + abs(new.va_bp - old.va_bp)
    if fits_better and cra_move_bp >= _LEAST_CRA_MOVE_BP and 2 * from_cra_bp < cra_move_bp:
        message = (
            f"The CRA and the VA look exchanged: they are {new.cra_bp:g} and {new.va_bp:g} bp, after "
            f"{old.cra_bp:g} and {old.va_bp:g} bp in {month}."
        )
        yield _warning(Check.EXCHANGED, name, message)


def check_shifted_rows(name: str, old: Prices, new: Prices) -> Iterator[Finding]:
    """A column pasted one row too high or too low. The rate that it gains at one end is not judged."""
    before, now = _rates_pct(old), _rates_pct(new)
    if min(len(now), len(before)) < FEWEST_QUOTES or old.selection.instrument != new.selection.instrument:
        return
    tenors, rates, since = list(now), list(now.values()), Month.of(old.day)
    months = Month.of(new.day).since(since)
    but_last, but_first = slice(-1), slice(1, None)
    for side, judged, places in (("shorter", but_first, but_last), ("longer", but_last, but_first)):
        given, moved_back = (
            misfit(dict(zip(tenors[at], rates[judged], strict=True)), before, months)
            for at in (judged, places)
        )
        if given > _TIMES_BETTER * moved_back + _LEAST_MISFIT:
            message = (
                f"The rates look one row off their tenors: each fits {since} far better at the next {side} "
                "tenor."
            )
            yield _warning(Check.SHIFTED_ROWS, name, message)
            return


def _rates_pct(prices: Prices) -> dict[int, float]:
    return {quote.tenor_months: quote.rate_pct for quote in prices.quotes}


def _warning(check: Check, curve: str, message: str) -> Finding:
    return Finding(check, WARNING, curve, message, 1, 0, "warnings")
