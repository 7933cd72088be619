"""The study of Nelson-Siegel curves and long bonds."""

from .each_day import BondFitOptions, study_bond_fit
from .exhibits import MEASURES
from .long_bonds import ADJUSTED, MODIFIED, PLAIN, TAU_MULTIPLES

__all__ = ["ADJUSTED", "MEASURES", "MODIFIED", "PLAIN", "TAU_MULTIPLES", "BondFitOptions", "study_bond_fit"]
