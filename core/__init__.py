"""The domain, and the Python API. Nothing here touches a file, a database, a clock or the network."""

from .curves.constant_forward import fit_constant_forward
from .curves.curve import Curve
from .curves.first_smoothing_point import fit_first_smoothing_point
from .curves.nelson_siegel import fit_nelson_siegel, fit_svensson
from .curves.smith_wilson import fit_smith_wilson
from .errors import Refusal
from .market.bonds import bond_instruments
from .market.instruments import Instruments, from_payments, par_swaps, zero_rates
from .market.rows import Bond

__all__ = [
    "Bond",
    "Curve",
    "Instruments",
    "Refusal",
    "bond_instruments",
    "fit_constant_forward",
    "fit_first_smoothing_point",
    "fit_nelson_siegel",
    "fit_smith_wilson",
    "fit_svensson",
    "from_payments",
    "par_swaps",
    "zero_rates",
]
