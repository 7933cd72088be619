"""Rates between the whole years, from the published files alone."""

import datetime as dt
import tarfile
from itertools import groupby

import numpy as np
import pytest

from longcurve.core import Refusal
from longcurve.core.market.tenors import step_times
from longcurve.core.series.any_maturity import fitted_curve, rates_at
from longcurve.core.series.figures import read_curves_csv, read_parameters_csv, round_half_away
from support import ROOT, SAMPLE, rows_of, run
from support.bond_markets import priced_bonds, svensson_yields
from support.dossiers import EIOPA, built, read_rows


def by_variant(points):
    return {key[1:]: list(own) for key, own in groupby(points, key=lambda point: point[:3])}


def assert_parameters_give_the_rates(points, parameters):
    fitted = [(own, curve) for own in by_variant(points).values() if (curve := fitted_curve(own, parameters))]
    assert len(fitted) == len({row[:3] for row in parameters}) > 0
    for own, curve in fitted:
        years = np.arange(1.0, len(own) + 1)
        assert round_half_away(curve.spot(years), 5).tolist() == [float(point.spot_rate) for point in own]
        forwards = [float(point.forward_rate) for point in own]
        assert curve.forward(years - 1, years) == pytest.approx(forwards, abs=6e-9)


def bonds(currency):
    rows = priced_bonds(lambda t: svensson_yields(t, (0.04, -0.01, 0.01), 2.0), currency=currency)
    return [bond._replace(id=f"DE{bond.id}") for bond in rows]


def of_2027():
    return [row._replace(date=dt.date(2027, 1, 29)) for row in read_rows(*EIOPA[:2]) if row.date.month == 6]


@pytest.mark.parametrize(
    ("series", "month", "rows", "settings"),
    [
        ("eiopa", "2026-06", lambda: read_rows(*EIOPA), {}),
        ("eiopa", "2027-01", of_2027, {"curve": "EUR", "ufr_pct": "3.3"}),
        ("committee", "2022-03", lambda: read_rows(SAMPLE / "committee-quotes.csv"), {"va_bp": "20"}),
        (
            "dnb",
            "2022-03",
            lambda: read_rows(SAMPLE / "committee-quotes.csv"),
            {"ufr_pct": "2", "va_bp": "9"},
        ),
        ("dnb", "2026-09", lambda: read_rows(SAMPLE / "dnb-quotes.csv"), {}),
        ("ltr", "2025-09", lambda: read_rows(SAMPLE / "treasury-quotes.csv"), {"ufr_pct": "4.5"}),
        ("bund", "2024-06", lambda: bonds("EUR"), {}),
        ("corporate", "2024-06", lambda: bonds("CAD"), {}),
    ],
)
def test_each_series_is_rebuilt_from_its_parameters(series, month, rows, settings):
    release = built(series, month, rows(), **settings)
    assert_parameters_give_the_rates(release.points, release.parameters)


def test_the_releases_of_the_first_format_are_rebuilt():
    with tarfile.open(ROOT / "tests" / "fixtures" / "store-0001.tar.xz") as store:
        names = [name for name in store.getnames() if "public/" in name and name.endswith("/curves.csv")]
        assert names
        for name in names:
            assert_parameters_give_the_rates(
                read_curves_csv(store.extractfile(name).read()),
                read_parameters_csv(store.extractfile(name.replace("curves.csv", "parameters.csv")).read()),
            )


@pytest.fixture(scope="module")
def euro():
    return built("eiopa", "2026-06", read_rows(*EIOPA), "EUR")


def test_between_years_the_rate_is_the_fitted_curve_s_rounded_as_the_series_rounds(euro):
    points, curve = by_variant(euro.points)["EUR", "va"], euro.curves["EUR"].variants["va"].curve
    rows = rates_at(points, euro.parameters, step_times("1M", 150))
    assert len(rows) == 1800
    assert [row[4:] for row in rows[11::12]] == [point[4:] for point in points]
    assert [row.maturity for row in rows[:12:5]] == ["0.083333333333", "0.5", "0.916666666667"]
    for row in rows[::7]:
        time = float(row.maturity)
        assert row.spot_rate == f"{curve.spot(time):.5f}"
        assert float(row.forward_rate) == pytest.approx(curve.forward(max(time - 1, 0), time), abs=6e-9)
        assert row.discount_factor == f"{(1 + float(row.spot_rate)) ** -time:.12f}"


def test_a_shock_to_printed_rates_holds_the_forward_rate_between_years(euro):
    points = by_variant(euro.points)["EUR", "shock_up"]
    quarter, between = rates_at(points, euro.parameters, ["3M", 12.5])
    assert quarter.spot_rate == points[0].spot_rate
    factor = (float(points[11].discount_factor) * float(points[12].discount_factor)) ** 0.5
    assert between.spot_rate == f"{factor ** (-1 / 12.5) - 1:.5f}"
    with pytest.raises(Refusal, match="at most 150 years"):
        rates_at(points, euro.parameters, [150.5])


@pytest.mark.parametrize("times", [[0], [-1], [201], ["nan"], ["soon"], [1e-30], np.ones(10_001)])
def test_impossible_maturities_are_refused(euro, times):
    with pytest.raises(Refusal):
        rates_at(by_variant(euro.points)["EUR", "base"], euro.parameters, times)


@pytest.mark.parametrize("step", ["0", "0M", "-1", "151Y", "0.001", "monthly", "nan", ""])
def test_impossible_steps_are_refused(step):
    with pytest.raises(Refusal):
        step_times(step, 150)


def test_the_curve_command_takes_a_step():
    command = ("curve", SAMPLE / "dnb-quotes.csv", "--series", "dnb", "--month", "2026-09")
    halves = rows_of(run(*command, "--step", "6M").stdout)
    assert [row["maturity"] for row in halves[:3]] == ["0.5", "1", "1.5"]
    assert halves[1::2] == rows_of(run(*command).stdout)
