"""The table of methods. A new method is one module and one entry here."""

from typing import Any

from ..errors import Refusal
from .canadian_ufr import CANADIAN_UFR
from .constant_forward import CONSTANT_FORWARD
from .endogenous_ufr import ENDOGENOUS_UFR, POSITIVE_UFR, PRIOR_UFR
from .exponential_spline import EXPONENTIAL_SPLINE
from .first_smoothing_point import FIRST_SMOOTHING_POINT
from .fong_vasicek import FONG_VASICEK
from .method import Method
from .modified_nelson_siegel import ADJUSTED_NELSON_SIEGEL, MODIFIED_NELSON_SIEGEL
from .nelson_siegel import NELSON_SIEGEL, SVENSSON
from .smith_wilson import SMITH_WILSON
from .vasicek import VASICEK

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
