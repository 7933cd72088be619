"""The table of methods. A new method is one module and one entry here."""

from typing import Any

from ..errors import Refusal
from .bootstrapped.constant_forward import CONSTANT_FORWARD
from .bootstrapped.first_smoothing_point import FIRST_SMOOTHING_POINT
from .fitted.canadian_ufr import CANADIAN_UFR
from .fitted.exponential_spline import EXPONENTIAL_SPLINE
from .fitted.modified_nelson_siegel import ADJUSTED_NELSON_SIEGEL, MODIFIED_NELSON_SIEGEL
from .fitted.nelson_siegel import NELSON_SIEGEL, SVENSSON
from .shared.declaration import Method
from .short_rate_models.fong_vasicek.extension import FONG_VASICEK
from .short_rate_models.vasicek.extension import VASICEK
from .wilson.endogenous_ufr import ENDOGENOUS_UFR, POSITIVE_UFR, PRIOR_UFR
from .wilson.smith_wilson import SMITH_WILSON

_ALL: list[Method[Any]] = [
    SMITH_WILSON,
    FIRST_SMOOTHING_POINT,
    CONSTANT_FORWARD,
    NELSON_SIEGEL,
    SVENSSON,
    ADJUSTED_NELSON_SIEGEL,
    MODIFIED_NELSON_SIEGEL,
    EXPONENTIAL_SPLINE,
    CANADIAN_UFR,
    ENDOGENOUS_UFR,
    POSITIVE_UFR,
    PRIOR_UFR,
    VASICEK,
    FONG_VASICEK,
]
METHODS = {method.name: method for method in _ALL}


def method_named(name: str) -> Method[Any]:
    if name not in METHODS:
        raise Refusal(f"There is no method {name!r}. The methods are: {', '.join(METHODS)}.")
    return METHODS[name]
