"""Longcurve: regulatory discount curves, from market files to reviewed publications.

import longcurve as lc

curve = lc.connect("https://curves.example.org").curve("eiopa", "2026-06", "EUR")
lc.value(cash_flows, curve).present_value
"""

import importlib
import sys

from ._moved import OldPaths

# First, so that a file left behind by an earlier install cannot answer for an old path.
sys.meta_path.insert(0, OldPaths())

# Every command imports this module, so each name is fetched on first use: pandas alone takes half a second.
_MODULES = {
    "Curve": "core",
    "Payment": "core",
    "Refusal": "core.errors",
    "build_curves": "app.python.month",
    "connect": "app.python.site",
    "impact": "app.python.impact",
    "insurer_va": "app.python.valuing",
    "key_rates": "app.python.valuing",
    "read_curve": "app.python.valuing",
    "value": "app.python.valuing",
}
__all__ = [
    "Curve",
    "Payment",
    "Refusal",
    "build_curves",
    "connect",
    "impact",
    "insurer_va",
    "key_rates",
    "read_curve",
    "value",
]

TYPE_CHECKING = False  # which type checkers take as true, without the import of `typing`
if TYPE_CHECKING:
    from .app.python.impact import impact
    from .app.python.month import build_curves
    from .app.python.site import connect
    from .app.python.valuing import insurer_va, key_rates, read_curve, value
    from .core import Curve, Payment, Refusal
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
