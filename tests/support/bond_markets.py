"""Bonds and zero rates for the least-squares methods' tests: real ones, and ones priced on a known curve."""

import datetime as dt
from functools import cache

import numpy as np

from longcurve.core import Bond, bond_instruments, zero_rates
from longcurve.infra.readers import read_paths
from support import reference

DAY = dt.date(2024, 6, 28)


@cache
def rows_by_day(path):
    days = {}
    for row in read_paths([path], {})[0].rows:
        days.setdefault(str(row.date), []).append(row)
    return days


def reference_bonds(name):
    return rows_by_day(reference(f"bonds/{name}.csv"))


def zero_curves(path):
    return [
        zero_rates(
            [row.tenor_months / 12 for row in rows], [row.rate_pct / 100 for row in rows], date=rows[0].date
        )
        for rows in rows_by_day(path).values()
    ]


def svensson_yields(times, betas, tau, second_tau=1.0):
    """Continuous, and written apart from the product's. Three betas make it Nelson-Siegel."""
    level, slope, hump, second_hump = (*betas, 0)[:4]
    first, second = (
        (1 - np.exp(-times / tau)) * tau / times,
        (1 - np.exp(-times / second_tau)) * second_tau / times,
    )
    humps = hump * (first - np.exp(-times / tau)) + second_hump * (second - np.exp(-times / second_tau))
    return level + slope * first + humps


def priced_bonds(zero_yields, day=DAY, years=30, currency="EUR"):
    """A bond for each year, priced exactly on the continuous `zero_yields(times)`."""
    terms = [
        Bond(
            day,
            currency,
            f"B{year:02d}",
            1.0 + year % 4,
            day + dt.timedelta(365 * year - 40),
            1 + year % 2,
            100,
        )
        for year in range(1, years + 1)
    ]
    flows = bond_instruments(terms)
    prices = flows.cash_flows @ np.exp(-zero_yields(flows.times) * flows.times)
    return [bond._replace(dirty_price=price) for bond, price in zip(terms, prices.tolist(), strict=True)]
