"""The table of methods. A new method is one module and one entry here."""

from typing import Any

from ..errors import Refusal
from .constant_forward import CONSTANT_FORWARD
from .first_smoothing_point import FIRST_SMOOTHING_POINT
from .method import Method
from .nelson_siegel import NELSON_SIEGEL, SVENSSON
from .smith_wilson import SMITH_WILSON

_ALL: list[Method[Any]] = [
    SMITH_WILSON,
    FIRST_SMOOTHING_POINT,
    CONSTANT_FORWARD,
    NELSON_SIEGEL,
    SVENSSON,
]
METHODS = {method.name: method for method in _ALL}


def method_named(name: str) -> Method[Any]:
    if name not in METHODS:
        raise Refusal(f"There is no method {name!r}. The methods are: {', '.join(METHODS)}.")
    return METHODS[name]
