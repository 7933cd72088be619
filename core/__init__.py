"""The domain, and the Python API. Nothing here touches a file, a database, a clock or the network."""

from .curves.canadian_ufr import fit_canadian_ufr
from .curves.constant_forward import fit_constant_forward
from .curves.curve import Curve
from .curves.endogenous_ufr import fit_endogenous_ufr, fit_positive_ufr, fit_prior_ufr
from .curves.exponential_spline import fit_exponential_spline
from .curves.first_smoothing_point import fit_first_smoothing_point
from .curves.fong_vasicek import fit_fong_vasicek
from .curves.fong_vasicek_model import FongVasicekParameters
from .curves.modified_nelson_siegel import fit_adjusted_nelson_siegel, fit_modified_nelson_siegel
from .curves.nelson_siegel import fit_nelson_siegel, fit_svensson
from .curves.smith_wilson import fit_smith_wilson
from .curves.vasicek import fit_vasicek
from .curves.vasicek_model import VasicekParameters
from .errors import Refusal
from .liabilities import MODEL_FUNDS, value_liabilities
from .market.bonds import bond_instruments
from .market.instruments import Instruments, from_payments, par_swaps, zero_rates
from .market.rows import Bond, Payment

__all__ = [
    "MODEL_FUNDS",
    "Bond",
    "Curve",
    "FongVasicekParameters",
    "Instruments",
    "Payment",
    "Refusal",
    "VasicekParameters",
    "bond_instruments",
    "fit_adjusted_nelson_siegel",
    "fit_canadian_ufr",
    "fit_constant_forward",
    "fit_endogenous_ufr",
    "fit_exponential_spline",
    "fit_first_smoothing_point",
    "fit_fong_vasicek",
    "fit_modified_nelson_siegel",
    "fit_nelson_siegel",
    "fit_positive_ufr",
    "fit_prior_ufr",
    "fit_smith_wilson",
    "fit_svensson",
    "fit_vasicek",
    "from_payments",
    "par_swaps",
    "value_liabilities",
    "zero_rates",
]
