"""What a heading or a title says of a curve's figures."""

import re

from ....core.curve_forms import CurveForm
from .heading_words import CURRENCIES, word_set, words_of
from .tenors_and_codes import looks_like_tenor

NO_CURVE = "quotes"  # par rates, prices and the like
_FORMS = {
    CurveForm.SPOT: r"\b(spots?(?! ?(start|swap))|zeros?(?!.*price)|zc|sr)\b|spotrate|zerorate|nullkupon",
    CurveForm.FORWARD: r"(?<!ultimate )(?<!liquid )\b(forward|fwd|termijnrente|terminzins)",
    CurveForm.DISCOUNT: r"\b(dfs?|factors?|discountfactors?|zero.*price|dis[ck]ont\w*fa[ck]tor\w*)\b",
}
_QUOTES = re.compile(r"\b(swap\w*|par|parrate|irs|ytm|cmt|curncy|govt|price|spreads?|inflation|vol)\b")
# Of another period than a year, as in "3M forward" or "5-year forward".
OTHER_FORWARDS = re.compile(
    r"instantaneous|\b(monthly|quarterly|(?!12)\w+ (m|months?)|(?!1 |one)(\d+|two|five|ten) (y|yrs?|years?)) "
    r"(forward|fwd)"
)
_BESIDE_TENORS = word_set("y yr yrs year years m mo month months w x t r rate rates yield rfr pct bp in")
COMPOUNDINGS = {
    "other": re.compile(r"\b(semi ?annual|quarter|month)(ly)? compound"),
    "continuous": re.compile(r"\b(continuous|continuously|cont|cc|stetig\w*|continu)\b"),
    "annual": re.compile(r"(?<!semi )\bannual(ly)? compound"),
}


def spelled(text: str) -> str:
    """In lower case, with one space between its words and numbers."""
    return " ".join(word for part in text.split() for word in words_of(part))


def forms_named(text: str) -> set[str]:
    """A zero rate may well come from swaps, so only a text that names no form can mean quotes."""
    words = spelled(text)
    named: set[str] = {form for form, pattern in _FORMS.items() if re.search(pattern, words)}
    return named or ({NO_CURVE} if _QUOTES.search(words) else set())


def is_ticker(code: str) -> bool:
    """Whether it says more than a tenor, a currency and "rate". Most tickers stand for par rates."""
    words = {word for word in spelled(code).split() if word.isalpha() and word.upper() not in CURRENCIES}
    return not (looks_like_tenor(code) or words <= _BESIDE_TENORS)
