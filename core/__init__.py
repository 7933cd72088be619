"""The domain, and the Python API. Nothing here touches a file, a database, a clock or the network."""

from .curves.bootstrapped.constant_forward import fit_constant_forward
from .curves.bootstrapped.first_smoothing_point import fit_first_smoothing_point
from .curves.curve import Curve
from .curves.fitted.canadian_ufr import fit_canadian_ufr
from .curves.fitted.exponential_spline import fit_exponential_spline
from .curves.fitted.modified_nelson_siegel import fit_adjusted_nelson_siegel, fit_modified_nelson_siegel
from .curves.fitted.nelson_siegel import fit_nelson_siegel, fit_svensson
from .curves.rebuilding import curve_from_parameters
from .curves.short_rate_models.fong_vasicek.extension import fit_fong_vasicek
from .curves.short_rate_models.fong_vasicek.model import FongVasicekParameters
from .curves.short_rate_models.vasicek.extension import fit_vasicek
from .curves.short_rate_models.vasicek.model import VasicekParameters
from .curves.wilson.endogenous_ufr import fit_endogenous_ufr, fit_positive_ufr, fit_prior_ufr
from .curves.wilson.smith_wilson import fit_smith_wilson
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
    "curve_from_parameters",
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
