"""A series with a past: a curve that ends, a correction, a new UFR, a new method, and an embargoed month."""

import datetime as dt
from types import SimpleNamespace

import pytest

from longcurve.core.months import Month
from longcurve.infra.clock import now
from longcurve.infra.store import open_store
from support import SAMPLE
from support.releases import draft, published, sign_off, supply
from support.web import MARKUP, serving, without_reports

BOOK = f"""
extends = "eiopa"
only = ["EUR"]
workbook = false
[curves.EUR]
tenors = "1-10 12 15 20"
[[curves.EUR.changes]]
from = "2022-02"
provisional = 'Not final {MARKUP}.'
method = "first-smoothing-point"
first-smoothing-point = {{ first_smoothing_point = 20, alpha = 0.11 }}
"""
ADJUSTMENTS = b"""date,currency,country,cra_bp,va_bp
2021-11-30,EUR,,10,6
2021-11-30,EUR,GR,10,21
2021-12-31,EUR,,10,30
2022-01-31,EUR,,11,8
2022-02-28,EUR,,10,
2022-03-31,EUR,,10,17
"""


@pytest.fixture(scope="module")
def past(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "series").mkdir()
    (home / "series" / "own.toml").write_text(BOOK)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGCURVE_HOME", str(home))
        without_reports(patch)
        with open_store() as store:
            for name in ("macro.csv", "committee-quotes.csv"):
                supply(store, (SAMPLE / name).read_bytes(), name)
            supply(store, ADJUSTMENTS, "adjustments.csv")
            # December goes first, as when earlier months are filled in afterwards.
            releases = [published(store, Month(2021, month), "own") for month in (12, 11)]
            supply(store, b"date,currency,cra_bp,va_bp\n2021-12-31,EUR,10,3\n", "mended.csv")
            releases += [published(store, Month(2021, 12).plus(later), "own") for later in range(3)]
            draft(store, Month(2022, 3), "own")
            sign_off(store, Month(2022, 3), "own", at=now() + dt.timedelta(days=1))
            with serving() as service:
                yield SimpleNamespace(
                    get=service.visitor().get,
                    service=service,
                    home=home,
                    releases={release.path: release for release in releases},
                    file=lambda key: (home / "public/own" / key).read_text(),
                )
