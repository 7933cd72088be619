"""The checks on a month's own inputs and curves. Their limits come from the rule book."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..curves.curve import Curve
from ..errors import MissingInput, NoConvergence, NonPositiveDiscount, Refusal
from ..market.calendars import Calendar, business_days_left
from ..market.rows import Adjustment, Quote, tenor_label
from ..market.selection import Prices
from ..series.ingredients import Ingredients
from ..series.rules import Fit, Limits
from ..series.variants import Variant
from ..ufr.rule import Reason, percent
from .findings import Check, Finding, Severity, against_limit

BLOCKING, WARNING = Severity.BLOCKING, Severity.WARNING
_SMALL_UFR_PCT = 0.1  # any UFR below 10%, written as a decimal

_CHECK_THAT_FAILED = {
    MissingInput: Check.INPUTS,
    NoConvergence: Check.CONVERGENCE,
    NonPositiveDiscount: Check.DISCOUNT_FACTORS,
}


def could_not_build(curve: str, refusal: Refusal) -> Finding:
    check = _CHECK_THAT_FAILED.get(type(refusal), Check.FIT)
    return Finding(check, BLOCKING, curve, str(refusal), 1, 0, "curves not built")


def check_inputs(name: str, ingredients: Ingredients, calendar: Calendar) -> Iterator[Finding]:
    rule, prices, adjustments = ingredients.rule, ingredients.prices, ingredients.adjustments
    message = "All required inputs are there."
    if adjustments.va_is_missing:
        message = f"Supply the adjustments for {rule.currency}; an empty va_bp says that it has no VA curve."
    yield against_limit(Check.INPUTS, BLOCKING, name, message, int(adjustments.va_is_missing), 0, "missing")
    yield _quote_day(name, ingredients, calendar)
    if rule.tenors:
        lacking = ", ".join(map(tenor_label, prices.missing_months))
        message = f"Built without {lacking}: no quote on {prices.day}." if lacking else "No tenor is missing."
        yield against_limit(
            Check.MISSING_TENORS, WARNING, name, message, len(prices.missing_months), 0, "tenors"
        )
    if len(prices.quotes) > 1:
        yield _outlier(name, prices, rule.limits.outlier_bp)
    if len(prices.quotes) > 2:
        yield _kink(name, prices.quotes, rule.limits.kink_bp)
    yield from _cra(name, ingredients)
    for decision in filter(None, ingredients.ufrs):
        if decision.rule_pct is not None:
            in_force, by_rule = percent(decision.ufr_pct), percent(decision.rule_pct)
            message = f"The UFR in force is {in_force}, and its rule and inputs give {by_rule}."
            gap_bp = float(abs(decision.ufr_pct - decision.rule_pct) * 100)
            yield against_limit(Check.UFR_RULE, BLOCKING, name, message, gap_bp, 0, "bp")
        if decision.reason is not Reason.AVERAGE and 0 < decision.ufr_pct < _SMALL_UFR_PCT:
            message = f"A UFR of {percent(decision.ufr_pct)} looks a hundred times too small: 3.3% is 3.3."
            yield against_limit(Check.UFR_UNIT, WARNING, name, message, 1, 0, "warnings")
    if rule.provisional:
        message = f"The rule is provisional: {rule.provisional}"
        yield against_limit(Check.PROVISIONAL, WARNING, name, message, 1, 0, "rules")


def check_curves(name: str, ingredients: Ingredients, variants: dict[str, Variant]) -> Iterator[Finding]:
    """Each curve of a blend answers for itself: a mix of two exact curves need not be exact."""
    rule, history = ingredients.rule, ingredients.history
    fitted = [variant.blended or (variant.curve,) for variant in variants.values() if variant.curve]
    for fit, curves in zip(rule.fits, zip(*fitted, strict=True), strict=True):
        yield from _check_fit(name, fit, curves, rule.limits)
    yield _discount_factors(name, variants)
    if (wanted := max(getattr(fit.options, "llfr_days", 1) for fit in rule.fits)) > 1:
        short = history.days_short
        message = f"The LLFR is the mean over {wanted - short} of the month's last {wanted} trading days."
        yield against_limit(Check.TRADING_DAYS, WARNING, name, message, short, 0, "days missing")
    # A slip on an earlier day reaches the curve too, through the LLFR or a moving average.
    earlier = {prices.day: prices for prices in history.given if prices.day != ingredients.prices.day}
    for day, prices in earlier.items():
        if len(prices.quotes) > 1:
            finding = _outlier(name, prices, rule.limits.outlier_bp)
            if finding.severity is BLOCKING:
                yield replace(finding, message=f"On {day}, which this curve also reads: {finding.message}")


def _check_fit(name: str, fit: Fit, curves: Sequence[Curve], limits: Limits) -> Iterator[Finding]:
    """`curves` are the variants that one method made, the base first."""
    if fit.implementation.exact and (
        errors := [c.repricing_error(c.fitted) for c in curves if c.fitted is not None]
    ):
        error = max(errors)
        message = f"The largest error in an input's price is {error:.0e} of that price."
        if error > limits.repricing_error:
            message += " Leave out instruments that nearly repeat others, or use a least-squares method."
        yield against_limit(Check.REPRICING, BLOCKING, name, message, error, limits.repricing_error)
    if (error_bp := curves[0].parameters.get("fit_error_bp")) is not None:
        message = f"The fit misses the market by {error_bp:.1f} bp (root mean square)."
        yield against_limit(Check.FIT, WARNING, name, message, error_bp, limits.fit_error_bp, "bp")
    for warning in dict.fromkeys(warning for curve in curves for warning in curve.warnings):
        yield against_limit(Check.FIT, WARNING, name, warning, 1, 0, "warnings")
    if "convergence_gap_bp" in curves[0].parameters:
        gap_bp = max(curve.parameters["convergence_gap_bp"] for curve in curves)
        # A rule that fixes alpha has chosen its own speed of convergence.
        failure = WARNING if getattr(fit.options, "alpha", None) else BLOCKING
        message = f"At the convergence point the forward rate is {gap_bp:.4f} bp from the UFR."
        yield against_limit(
            Check.CONVERGENCE, failure, name, message, gap_bp, limits.convergence_gap_bp, "bp"
        )


def _cra(name: str, ingredients: Ingredients) -> Iterator[Finding]:
    """The CRA in force, against whatever else says what it should be."""
    rule, adjustments = ingredients.rule, ingredients.adjustments
    if rule.cra_bp != "input":
        return
    others: list[tuple[str, float]] = [
        (f"the row for {row.country}, whose CRA is not used, has", row.cra_bp)
        for row in adjustments.rows
        if isinstance(row, Adjustment) and row.cra_bp is not None and row.cra_bp != adjustments.cra_bp
    ]
    if adjustments.derived_cra:
        others.append(("the fixings give", adjustments.derived_cra.cra_bp))
    if rule.instrument == "ois" and adjustments.cra_bp:
        others.append(("overnight-index swaps get", 0))
    for other, cra_bp in others:
        message = f"The CRA is {adjustments.cra_bp:g} bp, and {other} {cra_bp:g} bp."
        yield against_limit(Check.CRA, WARNING, name, message, abs(adjustments.cra_bp - cra_bp), 0, "bp")


def _quote_day(name: str, ingredients: Ingredients, calendar: Calendar) -> Finding:
    prices = ingredients.prices
    early = business_days_left(prices.day, calendar)
    message = f"The quote day, {prices.day}, is not before the month's last business day."
    if early:
        days = "1 business day" if early == 1 else f"{early} business days"
        message = f"The quote day, {prices.day}, is {days} before the month's last."
    limit = ingredients.rule.limits.business_days_early
    if prices.passed_over:
        message = f"Fell back to the quotes of {prices.day}, because {prices.passed_over[-1]} lacks too many."
        return Finding(
            Check.QUOTE_DAY, WARNING, name, message, len(prices.passed_over), 0, "days passed over"
        )
    return against_limit(Check.QUOTE_DAY, WARNING, name, message, early, limit, "business days")


@lru_cache(maxsize=1024)  # consecutive months share all but one month of a moving average's window
def _outlier(name: str, prices: Prices, limit_bp: float) -> Finding:
    """The quote that is furthest from the nearer of its neighbours."""
    quotes = prices.quotes
    steps_bp = [abs(right.rate_pct - left.rate_pct) * 100 for left, right in pairwise(quotes)]
    distances_bp = [min(pair) for pair in pairwise([steps_bp[0], *steps_bp, steps_bp[-1]])]
    # An outlier next to an end makes that end look as far out, so the inner quotes are judged first.
    inner = [index for index in range(1, len(quotes) - 1) if distances_bp[index] > limit_bp]
    worst = max(inner or range(len(quotes)), key=distances_bp.__getitem__)
    message = (
        f"{_named(quotes[worst])} is {distances_bp[worst]:,.0f} bp or more from each neighbouring tenor."
    )
    tenor = tenor_label(quotes[worst].tenor_months)
    return against_limit(Check.OUTLIER, BLOCKING, name, message, distances_bp[worst], limit_bp, "bp", tenor)


def _kink(name: str, quotes: list[Quote], limit_bp: float) -> Finding:
    """How far a quote lies outside the range of its two neighbours. A steep but smooth curve has no kink."""
    outside_bp = [
        max(
            min(left.rate_pct, right.rate_pct) - own.rate_pct,
            own.rate_pct - max(left.rate_pct, right.rate_pct),
            0,
        )
        * 100
        for left, own, right in zip(quotes, quotes[1:], quotes[2:], strict=False)
    ]
    worst_bp = max(outside_bp)
    message = "Every quote lies between its neighbours."
    if worst_bp:
        quote = quotes[outside_bp.index(worst_bp) + 1]
        message = f"{_named(quote)} makes a kink: it lies {worst_bp:.1f} bp outside its neighbours' range."
    return against_limit(Check.KINK, WARNING, name, message, worst_bp, limit_bp, "bp")


def _discount_factors(name: str, variants: dict[str, Variant]) -> Finding:
    """As printed: a factor that rounds to zero values nothing either."""
    factors = np.concatenate([variant.discount_factors for variant in variants.values()])
    not_positive = int((factors < 0.5e-12).sum())
    message = f"The smallest discount factor is {factors.min():.3g}."
    if not_positive:
        message += " That prints as zero. Check the inputs, or set fewer maturities."
    return against_limit(Check.DISCOUNT_FACTORS, BLOCKING, name, message, not_positive, 0, "not positive")


def _named(quote: Quote) -> str:
    return f"The {tenor_label(quote.tenor_months)} quote"
