"""Files of prices as market data, and as a run of days."""

from functools import cache

from longcurve.core.market.data import MarketData
from longcurve.core.studies.markets import HistoryOptions
from longcurve.infra.readers import read_paths


@cache
def market_data(*paths):
    return MarketData(row for file in read_paths(paths, {}) for row in file.rows)


def days_of(path, **settings):
    return [prices.instruments() for prices in HistoryOptions.read(settings, "test").days(market_data(path))]


def quietly(done, total):
    assert 0 < done <= total
