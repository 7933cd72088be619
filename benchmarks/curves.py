"""One curve through the Python API, beside solvency2-data and QuantLib, on the bundled real quotes."""

import csv
from importlib.metadata import version
from math import log1p

import numpy as np
import QuantLib as ql  # noqa: N813
from solvency2_data.smith_wilson import smith_wilson
from timing import SAMPLE, best_of_both

from longcurve.core import fit_first_smoothing_point, fit_smith_wilson, par_swaps, zero_rates


def measure():
    """(work, our seconds, peer, its seconds)"""
    return [_smith_wilson(), _committee()]


def _rows(name):
    return list(csv.DictReader((SAMPLE / name).read_text().splitlines()))


def _smith_wilson():
    euro = _rows("eiopa-published.csv")[0]
    tenors, maturities = list(range(1, 21)), np.arange(1, 151)
    rates = [float(euro[str(tenor)]) for tenor in tenors]
    by_tenor = dict(zip(tenors, rates, strict=True))

    def ours():
        return fit_smith_wilson(zero_rates(tenors, rates), ufr=0.033, convergence_point=60).spot(maturities)

    def theirs():  # it stops at 120 years
        return smith_wilson("Zero", tenors, by_tenor, nrofcoup=1, cra=0, ufr=0.033, T2=60)

    np.testing.assert_allclose(ours()[:120], np.ravel(theirs())[1:121], rtol=0, atol=1e-8)
    our_seconds, their_seconds = best_of_both(ours, theirs)
    peer = f"solvency2-data {version('solvency2-data')}"
    return "Smith-Wilson: 20 zero rates, alpha search, 150 maturities", our_seconds, peer, their_seconds


def _committee():
    quotes = [row for row in _rows("committee-quotes.csv") if row["date"] == "2022-03-31"]
    tenors = [int(row["tenor"].removesuffix("Y")) for row in quotes]
    rates = [float(row["rate_pct"]) / 100 for row in quotes]
    ufr, maturities = 0.0126389, np.arange(1, 101)
    # No calendar and whole years, as in the method.
    today, years, calendar = ql.Date(15, 3, 2022), ql.SimpleDayCounter(), ql.NullCalendar()
    ql.Settings.instance().evaluationDate = today
    index = ql.IborIndex(
        "Annual", ql.Period(1, ql.Years), 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, years
    )

    def ours():
        return fit_first_smoothing_point(par_swaps(tenors, rates), ufr).spot(maturities)

    def theirs():
        helpers = [
            ql.SwapRateHelper(
                rate, ql.Period(tenor, ql.Years), calendar, ql.Annual, ql.Unadjusted, years, index
            )
            for tenor, rate in zip(tenors, rates, strict=True)
        ]
        market = ql.PiecewiseLogLinearDiscount(today, helpers, years)
        llfr = sum(
            weight * market.forwardRate(30, end, ql.Continuous).rate()
            for end, weight in ((40, 2 / 3), (50, 1 / 3))
        )
        levels = ql.makeQuoteHandle(llfr), ql.makeQuoteHandle(log1p(ufr))
        curve = ql.UltimateForwardTermStructure(
            ql.YieldTermStructureHandle(market), *levels, ql.Period(30, ql.Years), 0.02
        )
        return [curve.zeroRate(float(year), ql.Compounded, ql.Annual, True).rate() for year in maturities]

    np.testing.assert_allclose(ours(), theirs(), rtol=0, atol=1e-9)
    our_seconds, their_seconds = best_of_both(ours, theirs)
    return "Committee: 17 swaps, 100 maturities", our_seconds, f"QuantLib {ql.__version__}", their_seconds
