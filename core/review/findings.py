"""What a check found."""

from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    BLOCKING = "blocking"  # stops the release
    WARNING = "warning"  # needs the approver's note
    PASSED = "passed"


class Check(StrEnum):
    INPUTS = "required inputs"
    OUTLIER = "outlying quote"
    FIT = "fit"
    REPRICING = "repricing"
    DISCOUNT_FACTORS = "positive discount factors"
    CONVERGENCE = "convergence"
    UFR_RULE = "UFR against its rule"
    MISSING_TENORS = "missing tenors"
    QUOTE_DAY = "quote day"
    TRADING_DAYS = "trading days averaged"
    UNCHANGED_QUOTES = "unchanged quotes"
    KINK = "kink"
    MONTHLY_MOVE = "monthly move"
    VA_CURVES = "VA curves new or gone"
    BONDS_GONE = "bonds no longer priced"
    UFR_UNIT = "unit of the UFR"
    CRA = "CRA against the fixings"
    UFR_CHANGE = "changed UFR"
    RULE_CHANGE = "changed rule"
    PROVISIONAL = "provisional rule"
    INPUT_FILE = "input file"


@dataclass(frozen=True)
class Finding:
    check: Check
    severity: Severity
    curve: str  # empty where it concerns the whole release
    message: str
    measured: float
    limit: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.curve}: {self.message}" if self.curve else self.message


def against_limit(
    check: Check, failure: Severity, curve: str, message: str, measured: float, limit: float, unit: str = ""
) -> Finding:
    """Passes up to and including the limit. The message states the measurement, whichever way it went."""
    passed = measured <= limit * (1 + 1e-9)  # a gap of exactly the limit is rarely exact in floating point
    return Finding(check, Severity.PASSED if passed else failure, curve, message, measured, limit, unit)
