"""A clock that a test can move, for every module at once."""

import datetime as dt
from types import SimpleNamespace

import pytest

from longcurve.infra import clock as product_clock


class Clock:
    def __init__(self, patch):
        self.ahead = dt.timedelta()
        moved = SimpleNamespace(now=lambda zone: dt.datetime.now(zone) + self.ahead)
        patch(product_clock, "dt", SimpleNamespace(UTC=dt.UTC, datetime=moved))

    def pass_days(self, days):
        self.ahead += dt.timedelta(days=days)

    def set_day(self, *day):
        self.ahead = dt.datetime(*day, 12, tzinfo=dt.UTC) - dt.datetime.now(dt.UTC)


def tomorrow():
    return product_clock.now() + dt.timedelta(days=1)


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch.setattr)
