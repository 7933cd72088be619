"""Whether a curve stays believable beyond its market, whatever the method."""

from collections.abc import Iterator

import numpy as np

from ...market.instruments import Floats
from ...series.ingredients import Ingredients
from ...series.variants import Variant
from ..findings import WARNING, Check, Finding, against_limit

_SHORTEST_LONG_YEARS = 20  # shorter rates have been well below zero
_HIGHEST_CREDIBLE_UFR_PCT = 10


def check_long_end(name: str, ingredients: Ingredients, base: Variant) -> Iterator[Finding]:
    """Long rates lie near the range from the last liquid rate to the UFR, and not far below zero.

    Rates beyond the maturity that the rule calls fit for use are not judged.
    """
    assert base.curve is not None
    limits, rates_pct = ingredients.rule.limits, base.spot_rates[: ingredients.rule.fit_for_use_years] * 100
    liquid_years = max(int(base.curve.parameters["last_liquid_point"]), 1)
    start = max(liquid_years, _SHORTEST_LONG_YEARS)
    if len(rates_pct) <= start:
        return
    # A UFR that the fit itself came up with vouches for nothing.
    ufrs_pct = [min(float(ufr.ufr_pct), _HIGHEST_CREDIBLE_UFR_PCT) for ufr in ingredients.ufrs if ufr]
    anchors_pct = [rates_pct[liquid_years - 1], *ufrs_pct]
    long_pct: Floats = rates_pct[start:]

    def rate_at(index: np.intp) -> str:
        return f"The {start + index + 1}-year rate is {long_pct[index]:.2f}%"

    if (below_bp := (limits.lowest_long_rate_pct - long_pct.min()) * 100) > 0:
        message = f"{rate_at(long_pct.argmin())}, which is implausibly low."
        unit = f"bp below {limits.lowest_long_rate_pct:g}%"
        finding = against_limit(Check.LONG_END, WARNING, name, message, float(below_bp), 0, unit)
        yield finding.advising("Check the quotes and the method.")
        return
    outside_bp = np.maximum(min(anchors_pct) - long_pct, long_pct - max(anchors_pct)) * 100
    worst_bp = max(float(outside_bp.max()), 0)
    message = "No long rate strays from the last liquid rate and any UFR."
    if worst_bp:
        side = "above" if long_pct[outside_bp.argmax()] > max(anchors_pct) else "below"
        anchors = "both the last liquid rate and the UFR" if ufrs_pct else "the last liquid rate"
        if any(ufr and ufr.ufr_pct > _HIGHEST_CREDIBLE_UFR_PCT for ufr in ingredients.ufrs):
            anchors = "both the last liquid rate and any credible UFR"
        message = f"{rate_at(outside_bp.argmax())}, {worst_bp:,.0f} bp {side} {anchors}."
    if worst_bp > (limit_bp := limits.long_end_bp + limits.long_end_drift_bp):
        message += " That is implausible."
    finding = against_limit(Check.LONG_END, WARNING, name, message, worst_bp, limit_bp, "bp")
    yield finding.advising("Check the last quotes, any UFR, and the method.")
