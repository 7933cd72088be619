"""The fitted curves."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...curves.curve import Curve
from ...errors import MissingInput, NoConvergence, NonPositiveDiscount, Refusal
from ...series.ingredients import Ingredients
from ...series.rules import Fit, Limits
from ...series.variants import Variant
from ..findings import BLOCKING, WARNING, Check, Finding, against_limit
from .long_end import check_long_end
from .quote_levels import fault_among
from .unused_quotes import check_unused_quotes

_CHECK_THAT_FAILED = {
    MissingInput: Check.INPUTS,
    NoConvergence: Check.CONVERGENCE,
    NonPositiveDiscount: Check.DISCOUNT_FACTORS,
}


def could_not_build(curve: str, refusal: Refusal) -> Finding:
    check = _CHECK_THAT_FAILED.get(type(refusal), Check.FIT)
    return Finding(check, BLOCKING, curve, str(refusal), 1, 0, "curves not built")


def check_curves(name: str, ingredients: Ingredients, variants: dict[str, Variant]) -> Iterator[Finding]:
    """Each curve of a blend answers for itself: a mix of two exact curves need not be exact."""
    rule, history = ingredients.rule, ingredients.history
    fitted = [variant.blended or (variant.curve,) for variant in variants.values() if variant.curve]
    for fit, curves in zip(rule.fits, zip(*fitted, strict=True), strict=True):
        yield from _check_fit(name, fit, curves, rule.limits)
    yield _discount_factors(name, variants)
    if name == rule.currency and (base := variants["base"].curve):  # a country's is its currency's
        yield from check_unused_quotes(name, ingredients, base)
        yield from check_long_end(name, ingredients, variants["base"])
    if (wanted := max(getattr(fit.options, "llfr_days", 1) for fit in rule.fits)) > 1:
        short = history.days_short
        message = f"The LLFR is the mean over {wanted - short} of the month's last {wanted} trading days."
        yield against_limit(Check.TRADING_DAYS, WARNING, name, message, short, 0, "days missing")
    # A slip on an earlier day reaches the curve too, through the LLFR or a moving average.
    earlier = {prices.day: prices for prices in history.given if prices.day != ingredients.prices.day}
    for day, prices in earlier.items():
        if fault := fault_among(name, prices, rule.limits.outlier_bp, rule.limits.kink_bp):
            yield replace(fault, message=f"On {day}, which this curve also reads: {fault.message}")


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


def _discount_factors(name: str, variants: dict[str, Variant]) -> Finding:
    """As printed: a factor that rounds to zero values nothing either."""
    factors = np.concatenate([variant.discount_factors for variant in variants.values()])
    not_positive = int((factors < 0.5e-12).sum())
    message = f"The smallest discount factor is {factors.min():.3g}."
    if not_positive:
        message += " That prints as zero. Check the inputs, or set fewer maturities."
    return against_limit(Check.DISCOUNT_FACTORS, BLOCKING, name, message, not_positive, 0, "not positive")
