"""The kinds of input file: their columns, the headings that these go by, and what they may hold."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from operator import attrgetter
from typing import Any, Literal

from ...core.market.instruments import LONGEST_TENOR_YEARS
from ...core.market.rows import (
    KEY_LENGTH,
    Adjustment,
    Bond,
    DefaultProbability,
    Judgement,
    LongTermSpread,
    MacroValue,
    Payment,
    PricedFlow,
    Quote,
    Transition,
)
from .cell_types import BadCell, Cell, plain, text_of
from .cells_to_values import tenors_and_codes
from .cells_to_values.heading_words import names_amount, names_period
from .cells_to_values.numerals import unit_named


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    unit: str | None = None  # the one that a rate is stored in
    above_low: bool = False

    def allows(self, value: float) -> bool:
        return self.low < value <= self.high or (value == self.low and not self.above_low)

    def checked(self, value: float) -> float:
        if self.allows(value):
            return value + 0.0  # never minus zero
        if self.unit:
            sign = {"pct": "%", "bp": " bp"}.get(self.unit, "")
            span = f"{self.low:g}{sign} to {self.high:g}{sign}"
            raise BadCell(f"reads as {value:g}{sign}, outside {span}: likely a mix-up of units")
        if value > self.high:
            raise BadCell(f"is above {self.high:g}, the most that this column takes")
        raise BadCell(f"must be {'above' if self.above_low else 'at least'} {self.low:g}")


@dataclass(frozen=True)
class Field:
    name: str
    holds: Number | Callable[[Cell], Any] | Literal["date", "tenor"]
    headings: str = ""  # further everyday headings, without their spaces and units
    optional: bool = False  # the file need not have the column
    if_empty: Literal["refuse", "skip", "", None] = "refuse"  # "skip" counts the row as missing
    fits: Callable[[Cell], bool] | None = None  # knows the headings that are too many to list

    @property
    def stem(self) -> str:
        return stem_of(self.name)


@dataclass(frozen=True)
class Layout:
    kind: str
    row_type: Any
    key_length: int
    fields: tuple[Field, ...]  # in the order of the row type
    one_of: tuple[str, ...] = ()  # a file needs at least one of these

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    def field_headed(self, heading: Cell) -> Field | None:
        if not (heading and isinstance(heading, str)):
            return None
        fitting = (field for field in self.fields if field.fits and field.fits(heading))
        return next(fitting, None) or self.by_stem.get(stem_of(heading))

    @cached_property
    def key_fields(self) -> list[str]:
        return [
            name for at, name in enumerate(self.row_type._fields) if at < self.key_length or name == "source"
        ]

    @cached_property
    def key_of(self) -> Callable[[Any], tuple[Any, ...]]:
        getter = attrgetter(*self.key_fields)
        return getter if len(self.key_fields) > 1 else lambda row: (getter(row),)

    @cached_property
    def by_stem(self) -> dict[str, Field]:
        return {stem: field for field in self.fields for stem in (field.stem, *field.headings.split())}


_HUGE = 1e18
_RATE = Number(-10, 100, "pct")
_PRICE = Number(0, 1000, above_low=True)
_SIZE = Number(0, _HUGE)

DATE = Field(
    "date",
    "date",
    "asof asofdate quotedate tradedate valuationdate referencedate observationdate pricedate businessdate "
    "closeofbusinessdate reportingdate curvedate timestamp datetime dates datum stichtag peildatum periode",
)
_CURRENCY = Field(
    "currency", tenors_and_codes.parse_currency, "ccy cur curr crncy currencycode valuta währung devise"
)
_ID = Field(
    "id", tenors_and_codes.parse_name, "isin cusip bondid bond identifier securityid security instrumentid"
)
_TIME = Field("time", Number(0, LONGEST_TENOR_YEARS), "t year years term maturity paymenttime")
_AMOUNT = Field("amount", Number(-_HUGE, _HUGE), "cashflow cashflows payment payments cf liability benefits")
_FREQUENCY_HEADINGS = "couponfrequency freq couponsperyear paymentsperyear paymentfrequency cpnfreq"


def _optional(name: str, holds: Number | Callable[[Cell], Any], headings: str = "") -> Field:
    return Field(name, holds, headings, optional=True, if_empty=None)


QUOTES = Layout(
    "quotes",
    Quote,
    KEY_LENGTH[Quote],
    (
        DATE,
        _CURRENCY,
        Field("instrument", tenors_and_codes.parse_instrument, "instrumenttype type product ratetype"),
        Field(
            "tenor",
            "tenor",
            "maturity term tenors maturities years months timetomaturity yearstomaturity termtomaturity "
            "looptijd laufzeit restlaufzeit maturité",
        ),
        Field("source", tenors_and_codes.parse_source, optional=True, if_empty=""),
        Field(
            "rate_pct",
            _RATE,
            "rates quote mid midrate yield value swaprate parrate zerorate spotrate interestrate "
            "paryield parswaprate zerocouponrate zerocouponyield zeroyield "
            "rente swaprente zins zinssatz swapsatz taux",
            if_empty="skip",
        ),
        _optional("compounding", tenors_and_codes.parse_compounding, "compoundingconvention"),
        # Only par yields keep it, and a swap's may be anything.
        _optional("frequency", text_of, _FREQUENCY_HEADINGS),
    ),
)
# No input, but what `value` and `compare` take. Its last column may also hold discount factors.
CURVES = Layout(
    "curves",
    None,
    0,
    (
        DATE,
        _CURRENCY,
        Field("curve", tenors_and_codes.parse_curve_name, if_empty=""),
        Field("variant", tenors_and_codes.parse_variant, if_empty=""),
        replace(QUOTES.field("instrument"), holds=text_of),
        QUOTES.field("compounding"),
        QUOTES.field("tenor"),
        Field("rate_pct", Number(-90, 100, "pct"), "spotrate forwardrate discountfactor", if_empty="skip"),
    ),
)
ADJUSTMENTS = Layout(
    "adjustments",
    Adjustment,
    KEY_LENGTH[Adjustment],
    (
        DATE,
        _CURRENCY,
        Field("country", tenors_and_codes.parse_country, "countrycode", optional=True, if_empty=""),
        _optional("cra_bp", Number(0, 200, "bp"), "creditriskadjustment"),
        _optional("va_bp", Number(-500, 1000, "bp"), "volatilityadjustment"),
        QUOTES.field("source"),
        _optional("risk_corrected_spread_bp", Number(-500, 2000, "bp"), "rcs"),
        _optional("debt_share_pct", Number(0, 100, "pct")),
    ),
    one_of=("cra_bp", "va_bp", "risk_corrected_spread_bp"),
)
JUDGEMENTS = Layout(
    "judgements",
    Judgement,
    KEY_LENGTH[Judgement],
    (
        DATE,
        _CURRENCY,
        Field("series", tenors_and_codes.parse_series, optional=True, if_empty=""),
        _optional("tenor", tenors_and_codes.parse_tenor, "maturity term"),
        Field("action", tenors_and_codes.parse_action),
        _optional("rate_pct", _RATE),
        Field("reason", tenors_and_codes.parse_reason),
    ),
)
BONDS = Layout(
    "bonds",
    Bond,
    KEY_LENGTH[Bond],
    (
        DATE,
        _CURRENCY,
        _ID,
        Field("coupon_pct", Number(0, 100, "pct"), "couponrate cpn", if_empty=None),  # a bill has none
        Field("maturity", "date", "maturitydate redemptiondate"),
        Field(
            "frequency",
            tenors_and_codes.parse_frequency,
            _FREQUENCY_HEADINGS,
            if_empty=None,
        ),
        _optional("dirty_price", _PRICE, "dirty fullprice"),
        _optional("clean_price", _PRICE, "clean"),
        _optional("yield_pct", _RATE, "ytm yieldtomaturity"),
        _optional("issuer", tenors_and_codes.parse_name, "issuername"),
        _optional("outstanding", _SIZE, "amountoutstanding outstandingamount"),
        _optional("volume", _SIZE, "tradingvolume tradedvolume"),
        _optional("callable", tenors_and_codes.parse_flag, "iscallable"),
    ),
    one_of=("dirty_price", "clean_price", "yield_pct"),
)
PRICED_FLOWS = Layout(
    "priced_flows",
    PricedFlow,
    KEY_LENGTH[PricedFlow],
    (
        DATE,
        _CURRENCY,
        _ID,
        replace(_TIME, holds=Number(0, LONGEST_TENOR_YEARS, above_low=True)),
        Field("price", Number(0, _HUGE, above_low=True), "dirtyprice"),
        _AMOUNT,
    ),
)
# What a value may be depends on its indicator, so it is checked row by row.
MACRO_VALUE = Field("value", Number(-_HUGE, _HUGE), "obsvalue", if_empty="skip")
MACRO = Layout(
    "macro",
    MacroValue,
    KEY_LENGTH[MacroValue],
    (
        Field("year", tenors_and_codes.parse_year),
        Field("area", tenors_and_codes.parse_area, "country region currency"),
        Field("indicator", tenors_and_codes.parse_indicator, "series variable"),
        MACRO_VALUE,
    ),
)
_STEP = Field("cqs", tenors_and_codes.parse_step, "creditqualitystep step from fromcqs")
_SECTOR = Field("sector", tenors_and_codes.parse_corporate_sector)
_MATURITY = Field("maturity", tenors_and_codes.parse_spread_maturity, "tenor term years")
LONG_TERM_SPREADS = Layout(
    "long_term_spreads",
    LongTermSpread,
    KEY_LENGTH[LongTermSpread],
    (
        DATE,
        Field("area", tenors_and_codes.parse_issuers_area, "country currency"),
        Field("sector", tenors_and_codes.parse_sector),
        replace(_STEP, optional=True, if_empty=None),
        _MATURITY,
        Field(
            "spread_pct",
            Number(-20, 50, "pct"),
            "ltas longtermspread longtermspreads longtermaveragespread averagespread value rate",
            if_empty="skip",
        ),
    ),
)
TRANSITIONS = Layout(
    "transitions",
    Transition,
    KEY_LENGTH[Transition],
    (DATE, _SECTOR, _STEP, *(Field(name, Number(0, 100, "pct")) for name in Transition._fields[3:])),
)
DEFAULT_PROBABILITIES = Layout(
    "default_probabilities",
    DefaultProbability,
    KEY_LENGTH[DefaultProbability],
    (
        DATE,
        _SECTOR,
        _STEP,
        _MATURITY,
        Field("default_probability", Number(0, 1, "decimal"), "probability probabilityofdefault pd value"),
    ),
)
SPREAD_LAYOUTS = (LONG_TERM_SPREADS, TRANSITIONS, DEFAULT_PROBABILITIES)
LIABILITIES = Layout(
    "liabilities", Payment, 1, (replace(_TIME, fits=names_period), replace(_AMOUNT, fits=names_amount))
)
# How a file is read once it is known to hold liabilities. Which of its times counts depends on their cells.
_WHEN = (
    replace(_TIME, headings="t term tenor maturity paymenttime timetopayment", optional=True),
    Field(
        "date",
        "date",
        "paymentdate paydate duedate cashflowdate cfdate enddate periodend dates datum",
        optional=True,
    ),
    *(
        Field(unit[:-1], _TIME.holds, optional=True, fits=partial(names_period, unit=unit))
        for unit in tenors_and_codes.PERIODS_A_YEAR
    ),
)
PAYMENTS = replace(
    LIABILITIES,
    fields=(*_WHEN, LIABILITIES.field("amount"), replace(_CURRENCY, optional=True, if_empty=None)),
    one_of=tuple(field.name for field in _WHEN),
)

LAYOUTS = (QUOTES, ADJUSTMENTS, BONDS, PRICED_FLOWS, MACRO, LIABILITIES, *SPREAD_LAYOUTS, JUDGEMENTS)
FIELDS: Mapping[str, Field] = {
    field.name: field for layout in (CURVES, PAYMENTS, *LAYOUTS) for field in layout.fields
} | {"area": MACRO.field("area"), "tenor": QUOTES.field("tenor"), "maturity": BONDS.field("maturity")}

_LONGEST_HEADING = 80
_CAMEL_UNIT = re.compile(r"(?<=[a-z])(?=(Pct|Bps?|Decimal)$)")
_UNIT_SUFFIX = re.compile(
    r"(?<=.)(?:[ _,-]+(?:in[ _])?(pct|per ?cent|bps?|basis points|decimals?|years?|months?)"
    r"| ?(?:in )?(%)(?: p\.a\.)?)$"
)
# Brackets may hold a currency or a form of date, which change nothing. Others, such as a scale, might.
_HARMLESS = re.compile(r"[a-z]{3}|[€$£¥]|[dmy/. -]{6,10}|mid|per 100")
_NOT_HARMLESS = ("mln", "mio", "mil", "bln", "mrd", "bid", "ask")
_TIME_UNITS = dict.fromkeys(["y", "yrs", "year", "years"], "years") | {
    word: unit for unit in ("quarters", "months", "weeks", "days") for word in (unit, unit[:-1])
}


def any_unit_named(cell: Cell) -> str | None:
    return unit_named(cell) or _TIME_UNITS.get(plain(cell).strip("()[] ").removeprefix("in "))


def without_unit(cell: Cell) -> tuple[str, str | None]:
    """A heading and its unit: "Swap rate (%)" is ("swap rate", "pct")."""
    text, unit = (
        " ".join(plain(_CAMEL_UNIT.sub("_", text_of(cell)))[:_LONGEST_HEADING].split()).rstrip(":*"),
        None,
    )
    if bracketed := re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]", text):
        unit = any_unit_named(bracketed[2])
        if unit or (_HARMLESS.fullmatch(bracketed[2]) and bracketed[2] not in _NOT_HARMLESS):
            text = bracketed[1]
    if suffix := _UNIT_SUFFIX.search(text):
        text, unit = text[: suffix.start()], unit or any_unit_named(suffix[1] or suffix[2])
    return text, unit or ("months" if text == "months" else None)


@lru_cache(maxsize=4096)
def stem_of(heading: Cell) -> str:
    """What is left of a heading without its unit, spaces and punctuation."""
    return re.sub(r"[\W_]", "", without_unit(heading)[0])


_STEMS = {stem for layout in LAYOUTS for stem in layout.by_stem}


def is_heading(cell: Cell) -> bool:
    return stem_of(cell) in _STEMS or PAYMENTS.field_headed(cell) is not None
