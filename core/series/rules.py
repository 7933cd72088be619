"""The rules in force for one month: what a rule book resolves to, and what a release keeps."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..curves.bootstrapped.first_smoothing_point import FirstSmoothingPointOptions
from ..curves.methods import method_named
from ..curves.shared.declaration import Method
from ..curves.shared.shocks import MarketRateShocks, Shocks
from ..market.calendars import FORMER, BusinessCalendar, Calendar, ClosingDays
from ..market.credit_risk import CraRule, CraScaling
from ..market.data import BONDS, PRICED_FLOWS
from ..market.instruments import LONGEST_TENOR_YEARS
from ..market.selection import Selection
from ..months import Month, Year
from ..options import MonthField, Options, PeriodField
from ..ufr.decide import AnyUfrRule
from .spreads.rule import SpreadRule

SERIES_NAME = r"^[a-z][a-z0-9_-]{0,39}$"
CURRENCY = r"^[A-Z]{3}$"

Limit = Annotated[float, Field(ge=0)]
AdjustmentBp = Annotated[float, Field(ge=-1000, le=1000)]


def _is_unset(value: object) -> bool:
    """A key is stored only when it is set, so that rules which were stored without it keep their digests."""
    return value in (None, (), {})


def tenor_months(text: str) -> tuple[int, ...]:
    """Read `6M 1-10 12 15 20`: years, ranges of whole years, and months."""
    months: list[int] = []
    for word in text.replace(",", " ").split():
        match = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})|([0-9]{1,4})([MY]?)", word.upper())
        if match is None or (match[1] and int(match[1]) > int(match[2])):
            raise ValueError(f"{word!r} is not a tenor; write them as '6M 1-10 12 15 20'")
        if match[1]:
            months.extend(range(int(match[1]) * 12, int(match[2]) * 12 + 1, 12))
        else:
            months.append(int(match[3]) * (1 if match[4] == "M" else 12))
    if (
        not months
        or months != sorted(set(months))
        or not 0 < months[0] <= months[-1] <= LONGEST_TENOR_YEARS * 12
    ):
        raise ValueError(f"list each tenor once, shortest first, up to {LONGEST_TENOR_YEARS} years")
    return tuple(months)


def _tenors_text(value: Any) -> str:
    text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
    tenor_months(text)
    return text


_Tenors = Annotated[str, BeforeValidator(_tenors_text)]
_Instrument = Literal[
    "swap", "ois", "zero", "bond", "cash-flows", "par-annual", "par-semi-annual", "par-quarterly"
]


class Limits(Options):
    """What the checks hold their measurements against. common.toml explains each."""

    outlier_bp: Limit
    repricing_error: Limit
    convergence_gap_bp: Limit
    missing_tenors_pct: Limit
    business_days_early: Limit
    unchanged_quotes_pct: Limit
    kink_bp: Limit
    monthly_move_bp: Limit
    ufr_change_bp: Limit
    fit_error_bp: Limit
    # The defaults are for rules that were stored before these checks existed.
    slip_score: Limit = 4
    second_source_bp: Limit = 5
    flat_quotes_pct: Limit = 75
    cra_move_bp: Limit = 10
    va_move_bp: Limit = 25
    largest_va_bp: Limit = 200
    long_end_bp: Limit = 250
    lowest_long_rate_pct: float = -1
    shift_score: Limit = 2.25
    va_slip_bp: Limit = 7
    highest_quote_pct: float = 10
    lowest_quote_pct: float = -2
    long_end_drift_bp: Limit = 0


class Fit(Options):
    """A method with its parameters and its UFR rule."""

    method: str
    parameters: dict[str, Any] = Field(default_factory=dict)
    ufr: AnyUfrRule | None = None

    @property
    def implementation(self) -> Method[Any]:
        return method_named(self.method)

    @cached_property
    def options(self) -> Options:
        options: Options = self.implementation.options.read(self.parameters, self.method)
        return options

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.implementation.ufr == "required" and self.ufr is None:
            raise ValueError(f"{self.method} needs a UFR, which has no default: set ufr_pct, or a ufr rule")
        _ = self.options
        return self


class Blend(Fit):
    """A second curve on the same quotes, which takes `weight` of each annual spot rate."""

    weight: float = Field(gt=0, lt=1)


class CraMarket(Options):
    """What a borrowed or scaled CRA needs of another curve's rule, whether or not that curve is built."""

    quotes_of: str = Field(pattern=CURRENCY)
    source: str = Field("", pattern=r"^[a-z0-9_-]*$")
    instrument: _Instrument
    frequency: int | None = Field(None, ge=1, le=13)
    tenors: _Tenors | None = None
    missing_tenors_pct: Limit
    cra_bp: AdjustmentBp | Literal["input"]
    cra: CraRule

    @property
    def selection(self) -> Selection:
        """A scale reads the short tenors alone, so it can do without the last liquid point."""
        return Selection(
            currency=self.quotes_of,
            instrument=self.instrument,
            source=self.source,
            frequency=self.frequency or 1,
            tenor_months=tenor_months(self.tenors) if self.tenors else None,
            most_missing_pct=self.missing_tenors_pct,
            required_months=(),
        )


class CurveRule(Fit):
    currency: str = Field(pattern=CURRENCY)
    quotes_of: str | None = Field(None, pattern=CURRENCY)
    source: str = Field("", pattern=r"^[a-z0-9_-]*$")
    second_source: str | None = Field(None, pattern=r"^[a-z0-9_-]+$")  # to hold the quotes against
    instrument: _Instrument
    frequency: int | None = Field(None, ge=1, le=13)
    tenors: _Tenors | None = None
    country: str | None = Field(None, pattern=r"^[A-Z]{2}$")
    cra_bp: AdjustmentBp | Literal["input"]
    cra: CraRule
    currency_adjustment_bp: AdjustmentBp = 0
    va_bp: AdjustmentBp | Literal["input", "optional"] | None = None
    shocks: Shocks | None = None
    blend: Blend | None = None
    maturities: int = Field(ge=1, le=LONGEST_TENOR_YEARS)
    decimals: Annotated[int, Field(ge=2, le=10)] | Literal["unrounded"]
    limits: Limits
    provisional: str | None = None  # why the rule is not final
    reference: str = ""
    # The maturity beyond which the published rates should not be used. It moves no rate.
    fit_for_use_years: int | None = Field(None, ge=1, le=LONGEST_TENOR_YEARS, exclude_if=_is_unset)
    # For a CRA that is neither stated nor given by fixings: whose it borrows, or else how it is scaled.
    cra_of: str | None = Field(None, pattern=CURRENCY, exclude_if=_is_unset)
    cra_scaling: CraScaling | None = Field(None, exclude_if=_is_unset)
    cra_markets: dict[str, CraMarket] = Field(default_factory=dict, exclude_if=_is_unset)  # by curve

    @property
    def currencies_read(self) -> set[str]:
        """Its own, the one whose quotes it takes, and those behind a derived CRA."""
        behind_cra = (market.quotes_of for market in self.cra_markets.values())
        return {self.currency, self.selection.currency, *self.cra_markets, *behind_cra}

    @property
    def fits(self) -> list[Fit]:
        return [self, self.blend] if self.blend else [self]

    @cached_property
    def selection(self) -> Selection:
        tenors, reach = (tenor_months(self.tenors) if self.tenors else None), 0
        if tenors and (last_liquid_point := getattr(self.options, "last_liquid_point", None)):
            # A last liquid point beyond the listed tenors brings in the quotes up to it.
            reach = round(last_liquid_point * 12)
            tenors = tuple(tenor for tenor in tenors if tenor <= reach) or (reach,)
        # So do the tenors that a last liquid forward rate is read from.
        reach = max(reach, *(round(getattr(fit.options, "reach", 0) * 12) for fit in self.fits))
        weighted: tuple[int, ...] = ()
        options = self.options
        if isinstance(options, FirstSmoothingPointOptions) and (point := options.droppable_beyond):
            weighted = tuple(round(tenor * 12) for tenor in (point, *(options.llfr_weights or ())))
        return Selection(
            currency=self.quotes_of or self.currency,
            instrument=self.instrument,
            source=self.source,
            frequency=self.frequency or 1,
            tenor_months=tenors,
            reach_months=reach,
            most_missing_pct=self.limits.missing_tenors_pct,
            country=self.country,
            weighted_months=weighted,
            required_months=weighted[:1] or None,
        )

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if self.instrument in ("swap", "ois") and self.frequency is None:
            raise ValueError("frequency, the swaps' coupons a year, is missing")
        if self.instrument in (BONDS, PRICED_FLOWS) and (self.cra_bp or self.currency_adjustment_bp):
            raise ValueError("a CRA comes off quoted rates, so with prices cra_bp must be 0")
        if self.second_source and self.instrument in (BONDS, PRICED_FLOWS):
            raise ValueError("only quotes have a source, so prices cannot have a second_source")
        if self.second_source == self.source:
            raise ValueError(f"second_source must differ from the source, {self.source}")
        for fit in self.fits:
            if isinstance(self.shocks, MarketRateShocks) and not fit.implementation.vary:
                raise ValueError(f"{fit.method} cannot take shocks to the market's rates: set shocks as well")
        return self


class Series(Options):
    name: str = Field(pattern=SERIES_NAME)
    title: str
    follows: str  # whose method it is
    description: str = ""
    calendar: Calendar
    deadline_business_day: int = Field(ge=1, le=35)
    show_quotes: bool  # market data is often licensed
    workbook: bool  # whether term-structures.xlsx has EIOPA's layout, or else the plain one
    preview_of: MonthField | None = None  # until then, reports show the curves under that month's method
    lead: str | None = Field(None, pattern=CURRENCY, exclude_if=_is_unset)  # first in reports and pages
    closing_days: ClosingDays = Field((), exclude_if=_is_unset)

    @property
    def business_calendar(self) -> BusinessCalendar:
        """For quote days and deadlines. A CRA's trading days take no account of the closing days."""
        return BusinessCalendar(self.calendar, self.closing_days)

    def lead_first(self, curves: Iterable[str]) -> list[str]:
        """The order of reports and pages: the `lead` currency, then the rest as given.

        A country's curve, such as EUR-GR, goes with its currency.
        """
        return sorted(curves, key=lambda name: name[:3] != self.lead)


class MonthRules(Options):
    series: Series
    month: PeriodField  # an announcement has its January's rules, and its Year here: see `period`
    curves: dict[str, CurveRule]
    # Stated only where the calendar has changed and can move a figure, so that no other digest changes.
    cra_calendar: Calendar | None = Field(default=None, exclude_if=_is_unset)
    spreads: SpreadRule | None = Field(default=None, exclude_if=_is_unset)
    rules_of: MonthField | None = Field(default=None, exclude_if=_is_unset)  # in a preview or an impact

    @property
    def period(self) -> Month | Year:
        """For code that takes an announcement's rules as well as a month's."""
        return self.month

    @property
    def currencies_read(self) -> set[str]:
        return {each for rule in self.curves.values() for each in rule.currencies_read}

    @property
    def fixings_calendar(self) -> Calendar:
        """Whose business days a derived CRA averages over."""
        return self.cra_calendar or FORMER.get(self.series.calendar, self.series.calendar)

    def curves_only(self) -> Self:
        return self.model_copy(update={"spreads": None})

    def with_calendar_of(self, drafted: "MonthRules") -> Self:
        return reconciled(drafted, self)[1]  # type: ignore[return-value]


def reconciled(stored: MonthRules, today: MonthRules) -> tuple[MonthRules, MonthRules]:
    """A month's stored rules and today's, in forms that differ only where someone changed the rule book.

    The stored rules gain the keys that their version lacked. Today's keep the business days that the month
    was first drafted with. So an upgrade alone makes no correction.
    """
    is_from_before = stored.series.calendar == today.series.calendar and not stored.cra_calendar
    if is_from_before and any(rule.cra_bp == "input" for rule in stored.curves.values()):
        today = today.model_copy(update={"cra_calendar": None})
    return stored.with_new_keys_of(today), today
