"""What the least-squares methods share: which instruments count, and how their errors are measured."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import MissingInput, NonPositiveDiscount, Refusal
from ...market.bonds import FACE_VALUE, MOST_BONDS
from ...market.instruments import LONGEST_TENOR_YEARS, TIME_TOLERANCE_YEARS, Floats, Instruments
from ...market.yields import Yields, yields_to_maturity
from ..curve import Curve
from ..shared.remarks import with_warnings

# Corporate bonds scatter by some 25 bp around any curve. An error far above that is a bad price.
POOR_FIT_BP = 50.0
OUTLIER_BP = 200.0
WILD_FORWARD_BP = 500.0
HORIZON_YEARS = 150
MOST_PAYMENT_TIMES = 100_000


class BondMaturities(NamedTuple):
    shortest_months: int
    last_liquid_point: float  # unless another is given


GOVERNMENT_MATURITIES = BondMaturities(6, 20.0)  # Driessen, Nijman and Simon
CORPORATE_MATURITIES = BondMaturities(1, 10.0)  # Shen


def liquid_part(
    instruments: Instruments, last_liquid_point: float | None, bonds: BondMaturities = GOVERNMENT_MATURITIES
) -> tuple[Instruments, float]:
    """The instruments to fit, and the last liquid point. Each bond left out is listed."""
    if last_liquid_point is not None and not 0 < last_liquid_point <= LONGEST_TENOR_YEARS:
        raise Refusal(
            f"The last liquid point is above 0 and at most {LONGEST_TENOR_YEARS} years, not "
            f"{last_liquid_point:g}."
        )
    if not instruments.bonds:
        liquid = instruments.up_to(last_liquid_point)
        return liquid, liquid.last_maturity
    last, months = last_liquid_point or bonds.last_liquid_point, bonds.shortest_months
    liquid = instruments.keep(
        instruments.maturities >= months / 12, f"within {months} month{'s' * (months > 1)} of maturity"
    )
    within = liquid.maturities <= last + TIME_TOLERANCE_YEARS
    return liquid.keep(within, f"beyond the last liquid point of {last:g} years"), float(last)


@dataclass(frozen=True, eq=False)
class Objective:
    """Price errors over Macaulay duration (Driessen, Nijman and Simon, equation 2)."""

    instruments: Instruments
    market: Yields
    weights: Floats  # of each price error

    @classmethod
    def of(cls, instruments: Instruments) -> "Objective":
        if len(instruments) > MOST_BONDS or len(instruments.times) > MOST_PAYMENT_TIMES:
            raise Refusal(
                f"{len(instruments):,} instruments with {len(instruments.times):,} payment times are over "
                f"the limit for one fit: {MOST_BONDS:,} with {MOST_PAYMENT_TIMES:,}. Supply fewer."
            )
        market = yields_to_maturity(instruments)
        # Bonds share a face value. Anything else comes in any size, so its errors count per unit of price.
        size = FACE_VALUE if instruments.bonds else instruments.prices
        return cls(instruments, market, 1 / (size * market.durations))

    @property
    def of_zero_rates(self) -> bool:
        return self.instruments.rates is not None and not self.instruments.frequency

    def require(self, unknowns: int, method: str) -> None:
        if (count := self.distinct_maturities) < unknowns:
            raise MissingInput(
                f"Too few instruments: {method} has {unknowns} parameters to fit here, and needs at least as "
                f"many maturities up to the last liquid point, but there are {count}. Supply more, or fix "
                "a parameter."
            )

    @property
    def distinct_maturities(self) -> int:
        return len(set(self.instruments.maturities.tolist()))

    def assess(
        self, integrated_forward: Callable[[Floats], Floats], last_liquid_point: float
    ) -> tuple[dict[str, float], tuple[str, ...]]:
        """The fit's errors in yield terms as published parameters, and what makes it doubtful."""
        instruments, yields = self.instruments, self.market.continuous
        with np.errstate(all="ignore"):  # a price that overflows has no yield, and is refused for that
            prices = instruments.cash_flows @ np.exp(-integrated_forward(instruments.times))
        errors_bp = abs(self.market.quoted - yields_to_maturity(instruments, prices).quoted) * 10_000
        typical_bp, worst = root_mean_square(errors_bp), int(errors_bp.argmax())
        warnings = []
        if typical_bp > POOR_FIT_BP or errors_bp[worst] > OUTLIER_BP:
            warnings.append(
                f"The fit is poor: it misses the yields by {typical_bp:.0f} bp (root mean square), and that "
                f"of {instruments.labels[worst]} by {errors_bp[worst]:.0f} bp. Check that quote first."
            )
        if instruments.last_maturity < last_liquid_point / 2:
            warnings.append(
                f"The longest bond has {instruments.last_maturity:.1f} years to run, under half the last "
                f"liquid point of {last_liquid_point:g}. Supply longer bonds, or set last_liquid_point."
            )
        # A flexible curve can match every price and still swing where there is none.
        forwards = np.diff(integrated_forward(np.arange(0.0, instruments.last_maturity + 1)))
        strays = np.maximum(forwards - yields.max(), yields.min() - forwards)
        if strays.max() > WILD_FORWARD_BP / 10_000 + np.ptp(yields):
            warnings.append(
                f"The fit swings: its forward rate for year {strays.argmax() + 1} is "
                f"{forwards[strays.argmax()]:.1%} (continuous), far from every yield. Fit fewer parameters."
            )
        return {"fit_error_bp": typical_bp, "max_fit_error_bp": float(errors_bp[worst])}, tuple(warnings)


def with_extension_checked(curve: Curve) -> Curve:
    if fault := extension_fault(curve):
        return with_warnings(curve, f"{fault} Do not rely on the long rates; fit fewer parameters.")
    return curve


def extension_fault(curve: Curve) -> str | None:
    """Beyond the last liquid point: no rate at all, or a forward rate far from the market and any UFR."""
    last = curve.parameters["last_liquid_point"]
    years = last + np.arange(max(HORIZON_YEARS - last, 1) + 1)
    try:
        x = curve.integrated_forward(years)
    except NonPositiveDiscount as error:
        return str(error)
    forwards = np.diff(x)
    anchors = x[0] / last, curve.parameters.get("ufr_continuous_pct", x[0] / last * 100) / 100
    gaps = np.maximum(forwards - max(anchors), min(anchors) - forwards)
    if gaps.max() <= WILD_FORWARD_BP / 10_000:
        return None
    return (
        f"Beyond the last liquid point the forward rate runs to {forwards[gaps.argmax()]:.1%} (continuous), "
        "far from the market."
    )


def root_mean_square(values: Floats) -> float:
    return float(np.hypot.reduce(values) / np.sqrt(len(values)))
