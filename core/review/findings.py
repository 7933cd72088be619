"""What a check found."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self


class Doubt(str):
    """A reader's warning about a file. The string may give quotes and prices; `public` gives none."""

    public: str

    def __new__(cls, text: str, public: str | None = None) -> Self:
        """Without `public`, the text itself may be published."""
        doubt = super().__new__(cls, text)
        doubt.public = text if public is None else public
        return doubt


def public_text(warning: str) -> str:
    """A plain string, as earlier versions stored, may hold anything, so none of it is published."""
    return warning.public if isinstance(warning, Doubt) else "Reading this file raised a doubt."


class Severity(StrEnum):
    BLOCKING = "blocking"  # stops the release
    WARNING = "warning"  # needs the approver's note
    PASSED = "passed"


BLOCKING, WARNING = Severity.BLOCKING, Severity.WARNING


class Check(StrEnum):
    """Stores keep the values, and programs read the short names, so neither a value nor a name may change."""

    INPUTS = "required inputs"
    EXPERT_JUDGEMENT = "expert judgement"
    CARRIED_AGAIN = "carried forward again"
    UNUSED_JUDGEMENT = "unused judgement"
    OUTLIER = "outlying quote"
    SUSPECT_QUOTE = "suspect quote"
    SECOND_SOURCE = "second source"
    SHIFTED_CURVE = "move against other currencies"
    SHIFTED_ROWS = "rates off their tenors"
    EXCHANGED = "exchanged figures"
    QUOTE_LEVEL = "level of the quotes"
    FIT = "fit"
    REPRICING = "repricing"
    DISCOUNT_FACTORS = "positive discount factors"
    CONVERGENCE = "convergence"
    LONG_END = "plausible long end"
    UFR_RULE = "UFR against its rule"
    UFR_REVISED = "revised data behind the UFR"
    UFR_ANNOUNCEMENT = "UFR against its announcement"
    MISSING_TENORS = "missing tenors"
    UNUSED_QUOTES = "unused quotes"
    QUOTE_DAY = "quote day"
    TRADING_DAYS = "trading days averaged"
    UNCHANGED_QUOTES = "unchanged quotes"
    REPEATED_QUOTES = "an earlier month's quotes"
    UNCHANGED_ADJUSTMENTS = "unchanged adjustments"
    COPIED_QUOTES = "another currency's quotes"
    FLAT_QUOTES = "flat quotes"
    KINK = "kink"
    MONTHLY_MOVE = "monthly move"
    VA_MOVE = "move of the VA"
    VA_DIGITS = "digits of the VA"
    VA_RANGE = "size of the VA"
    VA_CURVES = "VA curves new or gone"
    BONDS_GONE = "bonds no longer priced"
    UFR_UNIT = "unit of the UFR"
    CRA = "CRA against the fixings"
    CRA_RANGE = "CRA within its corridor"
    CRA_MOVE = "move of the CRA"
    UFR_CHANGE = "changed UFR"
    RULE_CHANGE = "changed rule"
    SHORT_NOTICE = "notice of a rule change"
    PUBLISHED_MONTHS = "rule change in published months"
    PROVISIONAL = "provisional rule"
    INPUT_FILE = "input file"
    SPREAD_INPUTS = "inputs of the fundamental spreads"
    TRANSITIONS_AGE = "age of the transitions"
    SPREADS_GONE = "fundamental spreads gone"
    SPREAD_MOVE = "move of the long-term spreads"

    @property
    def short_name(self) -> str:
        """As `longcurve check` prints it, such as va-move."""
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Finding:
    check: Check
    severity: Severity
    curve: str  # empty where it concerns the whole release
    message: str  # is published, so it gives no quote or price, and no advice to the desk
    measured: float
    limit: float
    unit: str = ""
    tenor: str = ""  # of the suspect quote, such as 20Y; empty if it passed, or suspects no single quote
    private_message: str = ""  # the message with those, if there are any

    @property
    def full_message(self) -> str:
        """For the review pages, and for users who check their own files. Never for a published file."""
        return self.private_message or self.message

    def advising(self, advice: str) -> Self:
        """With a sentence for the desk, unless the check passed."""
        if self.severity is Severity.PASSED:
            return self
        return replace(self, private_message=f"{self.full_message} {advice}")

    def __str__(self) -> str:
        return f"{self.curve}: {self.message}" if self.curve else self.message


@dataclass(frozen=True)
class FindingGroup:
    """Findings of one kind and cause: they say the same thing of different curves."""

    findings: tuple[Finding, ...]

    @property
    def first(self) -> Finding:
        """It speaks for them all."""
        return self.findings[0]

    @property
    def curves(self) -> list[str]:
        """Empty where it concerns the whole release."""
        return list(dict.fromkeys(finding.curve for finding in self.findings if finding.curve))

    def __str__(self) -> str:
        """For the desk and the command line: it has the private text."""
        message = self.first.full_message
        return f"{', '.join(self.curves)}: {message}" if self.curves else message


def grouped(findings: Iterable[Finding], *severities: Severity) -> list[FindingGroup]:
    """As people read and count them, the worst first: those of the severities given, or else all."""
    groups: dict[tuple[Severity, Check, str], list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: list(Severity).index(finding.severity)):
        if finding.severity in (severities or tuple(Severity)):
            # Curves that share a wrong quote have the very same score, though it moves them differently.
            is_slip = finding.check is Check.SUSPECT_QUOTE and finding.tenor
            cause = f"{finding.tenor} {finding.measured}" if is_slip else finding.message
            groups.setdefault((finding.severity, finding.check, cause), []).append(finding)
    return [FindingGroup(tuple(own)) for own in groups.values()]


def against_limit(
    check: Check,
    failure: Severity,
    curve: str,
    message: str,
    measured: float,
    limit: float,
    unit: str = "",
    tenor: str = "",
) -> Finding:
    """Passes up to and including the limit. The message states the measurement, whichever way it went."""
    if measured <= limit * (1 + 1e-9):  # a gap of exactly the limit is rarely exact in floating point
        return Finding(check, Severity.PASSED, curve, message, measured, limit, unit)
    return Finding(check, failure, curve, message, measured, limit, unit, tenor)
