"""The study of the long-term rate's threshold."""

from .search import REFERENCE_YEARS_BACK, THRESHOLDS_PCT, ThresholdOptions, study_threshold

__all__ = ["REFERENCE_YEARS_BACK", "THRESHOLDS_PCT", "ThresholdOptions", "study_threshold"]
