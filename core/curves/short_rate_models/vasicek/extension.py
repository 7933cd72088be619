"""The market's curve, extended by the Vasicek model (Kasperski, equation 18).

The short rate is the one at which the model gives the market's yield at the last liquid point.
"""

from collections.abc import Sequence
from functools import partial

from pydantic import Field

from ....errors import Refusal
from ....market.instruments import Instruments
from ...curve import Curve
from ...shared.declaration import Market, Method
from ..yields import ShortRateOptions, continuous_yields, extended_market, liquid_quotes, require_bounded
from .estimation import LOWEST_KAPPA, estimate_merton, estimate_vasicek
from .model import VasicekParameters, implied_short_rate, vasicek_x


def fit_vasicek(
    instruments: Instruments,
    parameters: VasicekParameters | None = None,
    *,
    month_ends: Sequence[Instruments] = (),
    last_liquid_point: float | None = None,
) -> Curve:
    """Without `parameters`, estimate them on `month_ends`, with kappa held at 0 or more."""
    liquid = liquid_quotes(instruments, last_liquid_point)
    warnings, estimated = [], {}
    if parameters is None:
        parameters, estimated = estimate_vasicek(month_ends).parameters, {"months_estimated": len(month_ends)}
        if parameters.kappa < 0:
            warnings.append(
                f"{no_long_run_rate(parameters.kappa)} Long yields would explode, so the curve holds kappa "
                "on its bound of 0."
            )
            parameters = estimate_merton(month_ends)
    else:
        require_bounded(parameters)
        if parameters.sigma2 < 0 or parameters.kappa < LOWEST_KAPPA:
            raise Refusal(f"The parameter sigma2 must be at least 0, and kappa at least {LOWEST_KAPPA}.")
        if parameters.long_run_rate is None:
            warnings.append(no_long_run_rate(parameters.kappa))

    short_rate = implied_short_rate(
        parameters, liquid.last_maturity, continuous_yields(liquid, liquid.maturities[-1:])[0]
    )

    x = partial(vasicek_x, parameters, short_rate)
    rows = {
        "kappa": parameters.kappa,
        "sigma2": parameters.sigma2,
        "lambda": parameters.drift,
        "short_rate_continuous_pct": short_rate * 100,
        **estimated,
    }
    if parameters.long_run_rate is not None:
        rows["long_run_continuous_pct"] = parameters.long_run_rate * 100
    return extended_market(VASICEK.name, liquid, x, rows, warnings)


def no_long_run_rate(kappa: float) -> str:
    sign = "negative" if kappa < 0 else "not positive"
    return f"Vasicek's kappa is {sign}, {kappa:.3g}: rates do not revert, and no long-run rate exists."


class VasicekOptions(ShortRateOptions):
    kappa: float | None = Field(None, ge=LOWEST_KAPPA)
    sigma2: float | None = Field(None, ge=0)
    drift: float | None = Field(None, alias="lambda")


def _fit(market: Market, options: VasicekOptions, ufr: float | None) -> Curve:
    point = options.last_liquid_point
    if options.estimates():
        return fit_vasicek(market.instruments, month_ends=options.history(market), last_liquid_point=point)
    given = VasicekParameters(**options.model_dump(include=set(VasicekParameters._fields)))
    return fit_vasicek(market.instruments, given, last_liquid_point=point)


VASICEK = Method(
    "vasicek",
    "Vasicek",
    VasicekOptions,
    _fit,
    ufr="none",
    exact=True,
    reads_month_ends=VasicekOptions.estimates,
)
