"""Two publications' spot rates, side by side."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

CurveKey = tuple[dt.date, str, str]


class PublishedCurve(NamedTuple):
    """Spot rates as a file gives them: annually compounded decimals, by rising maturity in years."""

    date: dt.date
    curve: str
    variant: str
    maturities: tuple[float, ...]
    spot_rates: tuple[float, ...]

    @property
    def key(self) -> CurveKey:
        return self.date, self.curve, self.variant


class Difference(NamedTuple):
    """Where one curve's two versions are furthest apart; of equal gaps, at the shortest maturity."""

    date: dt.date
    curve: str
    variant: str
    max_difference_bp: float
    at_maturity: float
    ours: float
    theirs: float
    rates_compared: int
    rates_differing: int


class Comparison(NamedTuple):
    differences: list[Difference]  # one for each curve that has a maturity on both sides
    only_ours: list[CurveKey]
    only_theirs: list[CurveKey]
    partly: list[CurveKey]  # compared, but one side has maturities that the other lacks


def compare_curves(ours: Sequence[PublishedCurve], theirs: Sequence[PublishedCurve]) -> Comparison:
    others = {curve.key: curve for curve in theirs}
    pairs = (_difference(curve, others[curve.key]) for curve in ours if curve.key in others)
    differences = [difference for difference in pairs if difference]
    shared = {difference[:3] for difference in differences}
    return Comparison(
        differences,
        [curve.key for curve in ours if curve.key not in shared],
        [curve.key for curve in theirs if curve.key not in shared],
        [
            curve.key
            for curve in ours
            if curve.key in shared and curve.maturities != others[curve.key].maturities
        ],
    )


def _difference(ours: PublishedCurve, theirs: PublishedCurve) -> Difference | None:
    their_rates = dict(zip(theirs.maturities, theirs.spot_rates, strict=True))
    # Rounded, so that one unit in the fifth decimal is 0.1 bp exactly and not a hair more.
    gaps = [
        (round(abs(rate - their_rates[maturity]) * 10_000, 8), maturity, rate, their_rates[maturity])
        for maturity, rate in zip(ours.maturities, ours.spot_rates, strict=True)
        if maturity in their_rates
    ]
    if not gaps:
        return None
    widest = max(gaps, key=lambda gap: gap[0])
    return Difference(*ours.key, *widest, len(gaps), sum(gap[0] > 0 for gap in gaps))
