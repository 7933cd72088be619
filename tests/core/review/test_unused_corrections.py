import datetime as dt

import pytest

from longcurve.core.market.rows import Adjustment, Quote
from longcurve.core.months import Month
from longcurve.core.review.unused_corrections import Delivery, unused_corrections

AT = dt.datetime(2026, 11, 2, tzinfo=dt.UTC)


def quotes(day=30, source="dutch", years=range(1, 11), moved=()):
    return [
        Quote(dt.date(2026, 10, day), "EUR", "swap", 12 * n, source, 3 + 0.1 * (n in moved)) for n in years
    ]


def adjustment(day, va_bp, source=""):
    return Adjustment(dt.date(2026, 10, day), "EUR", "", 10, va_bp, source)


IN_USE = [*quotes(), adjustment(30, 14)]


def found(later, sequence=2):
    deliveries = dict.fromkeys(IN_USE, Delivery(1, AT)) | dict.fromkeys(later, Delivery(sequence, AT))
    return [str(each) for each in unused_corrections(Month(2026, 10), set(IN_USE), deliveries)]


@pytest.mark.parametrize(
    ("later", "why"),
    [
        (quotes(31, years=[5], moved=[5]), "It is dated 2026-10-31, but the row in use is dated 2026-10-30"),
        (quotes(29, years=[5], moved=[5]), "It is dated 2026-10-29"),
        (
            quotes(source="", years=[5], moved=[5]),
            "It has no source, but the row in use has the source dutch",
        ),
        (quotes(source="duch", years=[5], moved=[5]), "It has the source duch"),
        (quotes(source="", moved=[5]), "It has no source"),  # the whole file again, with one quote mended
        ([adjustment(1, 41)], "It is dated 2026-10-01"),
    ],
)
def test_a_row_that_looks_like_a_correction(later, why):
    [sentence] = found(later)
    assert why in sentence
    assert found(later, sequence=1) == []  # a file does not correct itself


@pytest.mark.parametrize(
    "later",
    [
        quotes(31, years=[5]),  # the same value
        quotes(15, years=[5], moved=[5]),  # history
        quotes(29, moved=range(11)),  # another day's curve
        quotes(source="", moved=range(11)),  # another series' quotes
        quotes(source="vendor", moved=[5]),  # another vendor's, which mostly agree
        quotes(31, years=[11], moved=[11]),  # a tenor that is not in use
        [adjustment(30, 41, "pra")],
    ],
)
def test_other_data_is_no_correction(later):
    assert found(later) == []
