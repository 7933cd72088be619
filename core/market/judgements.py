"""What an expert's judgements make of one day's quotes."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .rows import CARRY_FORWARD, REPLACE, Judgement, Quote, Row


class Judged(NamedTuple):
    """One judgement, as it was applied."""

    judgement: Judgement
    displaced: Quote | None  # the quote that the day had at that tenor
    quote: Quote | None  # the quote used in its place. A carried quote keeps its own date
    earlier_rows: tuple[Row, ...] = ()  # the input rows of earlier months that it carries forward


# From a tenor to the latest earlier month's quote, and the input rows behind that quote.
_EarlierQuote = Callable[[int], tuple[Quote, tuple[Row, ...]]]


def judge_quotes(
    judgements: Iterable[Judgement],
    quotes: Sequence[Quote],
    day: dt.date,
    instrument: str,
    earlier_quote: _EarlierQuote,
) -> tuple[list[Quote], list[Judged]]:
    """The day's quotes once each judgement on a single tenor is applied."""
    by_tenor, applied = {quote.tenor_months: quote for quote in quotes}, []
    for judgement in judgements:
        tenor = judgement.tenor_months
        own = Judged(judgement, by_tenor.pop(tenor, None), None)
        if judgement.action == REPLACE:
            assert judgement.rate_pct is not None
            source = quotes[0].source if quotes else ""
            own = own._replace(
                quote=Quote(day, judgement.currency, instrument, tenor, source, judgement.rate_pct)
            )
        elif judgement.action == CARRY_FORWARD:
            own = Judged(judgement, own.displaced, *earlier_quote(tenor))
        if own.quote:
            by_tenor[tenor] = own.quote
        applied.append(own)
    return list(by_tenor.values()), applied
