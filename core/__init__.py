"""The domain, and the Python API. Nothing here touches a file, a database, a clock or the network."""

from .curves.constant_forward import fit_constant_forward
from .curves.curve import Curve
from .curves.first_smoothing_point import fit_first_smoothing_point
from .curves.smith_wilson import fit_smith_wilson
from .errors import Refusal
from .market.instruments import Instruments, from_payments, par_swaps, zero_rates

__all__ = [
    "Curve",
    "Instruments",
    "Refusal",
    "fit_constant_forward",
    "fit_first_smoothing_point",
    "fit_smith_wilson",
    "from_payments",
    "par_swaps",
    "zero_rates",
]
