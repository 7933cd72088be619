"""What the least-squares methods share: which instruments count, and how their errors are measured."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import MissingInput
from ..market.bonds import FACE_VALUE
from ..market.instruments import TIME_TOLERANCE_YEARS, Floats, Instruments
from ..market.yields import Yields, yields_to_maturity

# Corporate bonds scatter by some 30 bp around any curve. An error far above that is a bad price.
POOR_FIT_BP = 50.0
OUTLIER_BP = 200.0


def liquid_part(
    instruments: Instruments, last_liquid_point: float | None, *, for_bonds: tuple[float, float]
) -> tuple[Instruments, float]:
    """The instruments to fit, and the last liquid point.

    `for_bonds` is the shortest maturity of a bond, and the last liquid point of bonds unless one is given.
    """
    if not instruments.bonds:
        liquid = instruments.up_to(last_liquid_point)
        return liquid, liquid.last_maturity
    shortest, last = for_bonds[0], for_bonds[1] if last_liquid_point is None else last_liquid_point
    liquid = instruments.keep(
        instruments.maturities >= shortest, f"under {shortest * 12:g} months to maturity"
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

    def yield_errors(self, integrated_forward: Callable[[Floats], Floats]) -> Floats:
        """Each instrument's yield in the market, less its yield at the model's price."""
        prices = self.instruments.cash_flows @ np.exp(-integrated_forward(self.instruments.times))
        return self.market.quoted - yields_to_maturity(self.instruments, prices).quoted

    def assess(
        self, integrated_forward: Callable[[Floats], Floats]
    ) -> tuple[dict[str, float], tuple[str, ...]]:
        """The fit's errors as published parameters, and a warning if they are large."""
        errors_bp = abs(self.yield_errors(integrated_forward)) * 10_000
        typical_bp, worst = root_mean_square(errors_bp), int(errors_bp.argmax())
        rows = {"fit_error_bp": typical_bp, "max_fit_error_bp": float(errors_bp[worst])}
        if typical_bp <= POOR_FIT_BP and errors_bp[worst] <= OUTLIER_BP:
            return rows, ()
        return rows, (
            f"The fit is poor: it misses the yields by {typical_bp:.0f} bp (root mean square), and that of "
            f"{self.instruments.labels[worst]} by {errors_bp[worst]:.0f} bp. Check that quote first.",
        )


def root_mean_square(values: Floats) -> float:
    return float(np.sqrt(values @ values / len(values)))
