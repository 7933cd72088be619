"""The study of a pension fund with and without the Canadian UFR."""

from .each_month import study_canadian_ufr

__all__ = ["study_canadian_ufr"]
