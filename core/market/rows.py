"""One type per kind of input row. The fields of `key_fields` identify a row; the rest are its value."""

import datetime as dt
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

# A government's par yields, with their coupons a year. A rule book states those of a swap.
PAR_YIELDS = {"par-annual": 1, "par-semi-annual": 2, "par-quarterly": 4}
INSTRUMENTS = ("swap", "ois", "zero", "ibor", *PAR_YIELDS)
# The sources that the readers give to a publisher's distinct curves, which would otherwise share their keys.
PUBLISHERS_CURVES = ("boe-gilts", "boe-ois", "ecb-aaa", "ecb-all")
INDICATORS = (
    "expected_real_rate_pct",
    "expected_inflation_pct",
    "announced_ufr_pct",
    "short_rate_pct",
    "inflation_pct",
    "inflation_target_pct",
    "nominal_gdp",
    "benchmark_growth_pct",
)
CORPORATE_SECTORS, GOVERNMENT, BASIC_RATE = ("financial", "non-financial"), "government", "basic-rate"
ACTIONS = REPLACE, DROP, CARRY_FORWARD = ("replace", "drop", "carry-forward")
STEPS = range(7)  # of credit quality, from the best
SPREAD_MATURITIES = range(1, 31)


class Quote(NamedTuple):
    date: dt.date
    currency: str
    instrument: str
    tenor_months: int
    source: str  # empty when unlabelled
    rate_pct: float  # a zero rate is annually compounded


class Adjustment(NamedTuple):
    date: dt.date
    currency: str
    country: str  # empty unless the country has a VA of its own
    cra_bp: float | None  # None: not stated, so derive it
    va_bp: float | None  # None: no VA curve
    source: str = ""  # empty when unlabelled. It is part of the key
    risk_corrected_spread_bp: float | None = None  # from which an insurer works out its own VA
    debt_share_pct: float | None = None  # of a country: bonds, as a share of its insurers' assets


class Bond(NamedTuple):
    """A bond's price on one day, per 100 of face value. At least one price or the yield is given."""

    date: dt.date
    currency: str
    id: str
    coupon_pct: float
    maturity: dt.date
    frequency: int
    dirty_price: float | None = None
    clean_price: float | None = None
    yield_pct: float | None = None
    issuer: str | None = None
    outstanding: float | None = None
    volume: float | None = None
    callable: bool | None = None


class PricedFlow(NamedTuple):
    """One payment of an instrument, with the price of the whole instrument."""

    date: dt.date
    currency: str
    id: str
    time: float
    price: float
    amount: float


class MacroValue(NamedTuple):
    year: int
    area: str  # upper case, or "all"
    indicator: str
    value: Decimal


class LongTermSpread(NamedTuple):
    """A long-term average, over the risk-free rate. That of a `basic-rate` is over the euro's."""

    date: dt.date
    area: str  # a currency; of a government, its country or EUR
    sector: str
    cqs: int | None  # the credit quality step, which only a corporate sector has
    maturity: int
    spread_pct: float


class Transition(NamedTuple):
    """Where the bonds of one credit quality step are a year later."""

    date: dt.date
    sector: str
    cqs: int
    to_0_pct: float
    to_1_pct: float
    to_2_pct: float
    to_3_pct: float
    to_4_pct: float
    to_5_pct: float
    to_6_pct: float
    to_default_pct: float


class DefaultProbability(NamedTuple):
    date: dt.date
    sector: str
    cqs: int
    maturity: int
    default_probability: float


class Judgement(NamedTuple):
    """An expert's decision on a currency's quotes, for one month."""

    date: dt.date  # the month's last day
    currency: str
    series: str  # empty: it holds for every series
    tenor_months: int  # 0: all of the currency's quotes, which can only be carried forward
    action: str
    rate_pct: float | None  # in place of the quote
    reason: str  # is published


class Payment(NamedTuple):
    """A liability: an amount due after `time` years."""

    time: float
    amount: float


SpreadInput = LongTermSpread | Transition | DefaultProbability
SpreadPlace = tuple[str, str, int | None, int]  # a long-term spread's key, without its date
Row = Quote | Adjustment | Bond | PricedFlow | MacroValue | SpreadInput | Judgement

KINDS: dict[str, type[Row]] = {
    "quotes": Quote,
    "adjustments": Adjustment,
    "bonds": Bond,
    "priced_flows": PricedFlow,
    "macro": MacroValue,
    "long_term_spreads": LongTermSpread,
    "transitions": Transition,
    "default_probabilities": DefaultProbability,
    "judgements": Judgement,
}
# How many leading fields are part of the key. A row's `source` is part of it wherever it stands.
KEY_LENGTH: dict[type[Row], int] = {
    Quote: 5,
    Adjustment: 3,
    Bond: 3,
    PricedFlow: 4,
    MacroValue: 3,
    LongTermSpread: 5,
    Transition: 3,
    DefaultProbability: 4,
    Judgement: 4,
}


def key_fields(kind: type[Row]) -> tuple[str, ...]:
    return tuple(name for at, name in enumerate(kind._fields) if at < KEY_LENGTH[kind] or name == "source")


_KEYS = {kind: itemgetter(*map(kind._fields.index, key_fields(kind))) for kind in KEY_LENGTH}


def key_of(row: Row) -> tuple[Any, ...]:
    key: tuple[Any, ...] = _KEYS[type(row)](row)
    return key


def tenor_label(tenor_months: int) -> str:
    return f"{tenor_months // 12}Y" if tenor_months % 12 == 0 else f"{tenor_months}M"
