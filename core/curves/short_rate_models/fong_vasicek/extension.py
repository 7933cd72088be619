"""The market's curve, extended by the Fong-Vasicek model (Kasperski, section 3.3).

The short rate and its variance are those at which the model gives the market's 5- and 20-year yields.
"""

from collections.abc import Sequence
from functools import partial

from pydantic import Field

from ....errors import Refusal
from ....market.instruments import Instruments
from ...curve import Curve
from ...shared.declaration import Market, Method
from ..yields import ShortRateOptions, continuous_yields, extended_market, liquid_quotes, require_bounded
from .estimation import estimate_fong_vasicek
from .model import FongVasicekParameters, implied_states, integrated_forward


def fit_fong_vasicek(
    instruments: Instruments,
    parameters: FongVasicekParameters | None = None,
    *,
    month_ends: Sequence[Instruments] = (),
    last_liquid_point: float | None = None,
) -> Curve:
    """Without `parameters`, estimate them on `month_ends`."""
    liquid = liquid_quotes(instruments, last_liquid_point)
    yields = continuous_yields(liquid)
    warnings: Sequence[str] = ()
    estimated = {}
    if parameters is None:
        estimate = estimate_fong_vasicek(month_ends)
        parameters, warnings = estimate.parameters, estimate.warnings
        estimated = {"months_estimated": estimate.months, "log_likelihood": estimate.log_likelihood}
    _check(parameters)
    short_rate, variance = (state.item() for state in implied_states(parameters, yields[None]))
    if variance < 0:
        raise Refusal(
            f"With these parameters the 5- and 20-year yields imply a negative variance, {variance:.3g}. "
            "Give others, or have them estimated on a history that ends with this month."
        )
    rows = {
        **parameters._asdict(),
        "short_rate_continuous_pct": short_rate * 100,
        "variance": variance,
        **estimated,
    }
    x = partial(integrated_forward, parameters, short_rate, variance)
    return extended_market(FONG_VASICEK.name, liquid, x, rows, warnings)


def _check(p: FongVasicekParameters) -> None:
    require_bounded(p)
    if not (p.kappa1 > 0 and min(p.kappa2, p.theta2, p.v) >= 0 and abs(p.rho) <= 1):
        raise Refusal(
            "The Fong-Vasicek parameters must have kappa1 above 0, rho within -1 to 1, and "
            "kappa2, theta2 and v at least 0."
        )


class FongVasicekOptions(ShortRateOptions):
    kappa1: float | None = Field(None, gt=0)
    theta1: float | None = None
    kappa2: float | None = Field(None, ge=0)
    theta2: float | None = Field(None, ge=0)
    v: float | None = Field(None, ge=0)
    rho: float | None = Field(None, ge=-1, le=1)
    lambda1: float | None = None
    lambda2: float | None = None


def _fit(market: Market, options: FongVasicekOptions, ufr: float | None) -> Curve:
    point = options.last_liquid_point
    if options.estimates():
        return fit_fong_vasicek(
            market.instruments, month_ends=options.history(market), last_liquid_point=point
        )
    given = FongVasicekParameters(**options.model_parameters())
    return fit_fong_vasicek(market.instruments, given, last_liquid_point=point)


FONG_VASICEK = Method(
    "fong-vasicek",
    "Fong-Vasicek",
    FongVasicekOptions,
    _fit,
    ufr="none",
    exact=True,
    reads_month_ends=FongVasicekOptions.estimates,
)
