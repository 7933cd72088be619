"""What the words of a heading say: a unit of time, an amount of money, a currency, a scale."""

import re
from functools import lru_cache

from ....core.market.due_payments import CURRENCY_SIGNS
from ..cell_types import Cell, plain, text_of


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


CURRENCIES = word_set(
    "AED ARS AUD BGN BRL CAD CHF CLP CNH CNY COP CZK DKK EGP EUR GBP HKD HRK HUF IDR ILS INR ISK JPY KES "
    "KRW MXN MYR NGN NOK NZD PEN PHP PLN RON RUB SAR SEK SGD THB TRY TWD USD VND ZAR"
)
# In `EUSA10 BGN Curncy`, BGN says whose prices these are. It is not the lev.
PRICING_SOURCE = re.compile(r" [a-z]{3,4}(?= (curncy|index|govt)$)", re.IGNORECASE)
_CURRENCY_WORDS = {
    code.lower(): code for code in (*CURRENCIES, *CURRENCY_SIGNS) if code not in ("TRY", "PEN")
} | {
    "euro": "EUR",
    "euros": "EUR",
    "dollar": "$",
    "dollars": "$",
    "pounds": "GBP",
    "sterling": "GBP",
}
_PERIODS = {
    word: unit
    for unit, words in {
        "years": "year years yr yrs jaar jaren jahr jahre jahren année années ans kalenderjaar kalenderjahr",
        "half-years": "half halfyear halfyears semester semesters semestre halfjaar halbjahr",
        "quarters": "quarter quarters qtr qtrs kwartaal quartal trimestre",
        "months": "month months mth mths maand maanden monat monate monaten mois",
        "weeks": "week weeks wk",
        "days": "day days dagen tage jours",
    }.items()
    for word in words.split()
}
# With any other word, such as age, birth or accident, a period is not the time of a payment.
_OF_TIME = word_set(
    "time t term tenor maturity period projection proj calendar cal payment pay cash flow cashflow cf "
    "future policy plan due no nr number index end ending ahead from now in of to looptijd laufzeit"
)
_AMOUNTS = word_set(
    "amount amounts amt cashflow cashflows flow flows cf cfs payment payments payout payouts benefit "
    "benefits liability liabilities outgo outflow outflows claims pension pensions uitkering uitkeringen "
    "kasstroom kasstromen bedrag zahlung zahlungen betrag montant flux"
)
_AFTER_AMOUNTS = word_set("in net gross total expected projected nominal undiscounted due paid")
_NO_PAYMENT = word_set(
    "pv npv present discounted cumulative cum real number no count type kind date time first last next per"
)
_NO_MONEY = word_set("rate rates yield price factor df spot forward index birth dob age salary gdp pct bp")
_SCALES = word_set(
    "k m mn mm mln mio mil million millions bn bln mrd billion billions thousand thousands x s 000 000s 1 "
    "1000"
)
_BESIDE_AMOUNTS = {*_AFTER_AMOUNTS, *_SCALES, *_CURRENCY_WORDS}


@lru_cache(maxsize=4096)
def words_of(cell: Cell) -> tuple[str, ...]:
    """`NetCF_2 (€m)` has the words net, cf, 2, € and m."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\b[A-Z]{3})(?=[mk]\b)", " ", text_of(cell)[:200])
    return tuple(re.findall(r"[^\W\d_]+|\d+|[€$£¥]", plain(spaced)))


def period_named(heading: Cell) -> str | None:
    """The unit of a column of times: `Month` and `Time to payment (months)` give "months"."""
    words = words_of(heading)
    units = {_PERIODS[word] for word in words if word in _PERIODS}
    return min(units, key=list(_PERIODS.values())[::-1].index, default=None)  # the finest: "month of year"


def names_period(heading: Cell, unit: str | None = None) -> bool:
    """Whether it is a period and no more, as `Projection year` is and `Year of birth` is not."""
    own = period_named(heading)
    return own is not None and unit in (None, own) and set(words_of(heading)) <= {*_PERIODS, *_OF_TIME}


def names_amount(heading: Cell) -> bool:
    """Whether it ends in an amount, as `Net cash flow (EUR m)` does and `Benefit type` does not."""
    words = [word for word in words_of(heading) if word not in _BESIDE_AMOUNTS]
    return bool(words) and words[-1] in _AMOUNTS and _NO_PAYMENT.isdisjoint(words)


def may_head_payments(heading: Cell) -> bool:
    return ((_NO_PAYMENT | _NO_MONEY) - {"date", "time"}).isdisjoint(words_of(heading))


def currency_called(text: str) -> str:
    """The code or sign for which the whole text stands, if any."""
    return text.upper() if text.upper() in CURRENCIES else _CURRENCY_WORDS.get(text.lower(), "")


def currencies_named(heading: Cell) -> set[str]:
    """Codes, or failing those signs."""
    words = words_of(PRICING_SOURCE.sub("", text_of(heading)))
    named = {_CURRENCY_WORDS[word] for word in words if word in _CURRENCY_WORDS}
    return named - CURRENCY_SIGNS.keys() or named


def names_scale(heading: Cell) -> bool:
    return not (_SCALES - {"1", "s", "x"}).isdisjoint(words_of(heading))
