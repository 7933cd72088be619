"""The Canadian UFR, and the exponential spline that it extends."""

import datetime as dt
from math import log1p

import numpy as np
import pytest
from scipy.integrate import quad

from longcurve.core import (
    Refusal,
    bond_instruments,
    fit_canadian_ufr,
    fit_exponential_spline,
    fit_nelson_siegel,
    par_swaps,
)
from longcurve.core.errors import NonPositiveDiscount
from longcurve.core.liabilities import MODEL_FUNDS, value_liabilities
from support.bond_markets import DAY, priced_bonds, reference_bonds
from support.dossiers import built

UFR = 0.047
FITS = pytest.mark.parametrize("fit", ["nelson-siegel", "exponential-spline"])


def spline_discount(times, coefficients):
    return sum(c * np.exp(-term * 0.05 * times) for term, c in enumerate(coefficients, start=1))


def coefficients_of(curve):
    return [value for name, value in curve.parameters.items() if name.startswith("c_")]


def spline_bonds(coefficients=(1.3, -0.5, 0.2)):
    return priced_bonds(lambda times: -np.log(spline_discount(times, coefficients)) / times, years=12)


def corporates():
    return bond_instruments(reference_bonds("canadian-corporates")["2023-01-31"])


def test_the_spline_finds_its_own_terms_and_coefficients():
    curve = fit_exponential_spline(bond_instruments(spline_bonds()))
    assert coefficients_of(curve) == pytest.approx([1.3, -0.5, 0.2])
    times = np.array([0, 3.3, 150])
    assert curve.discount(times) == pytest.approx(spline_discount(times, coefficients_of(curve)))
    assert (curve.parameters["last_liquid_point"], curve.warnings) == (10, ())


@pytest.mark.parametrize("rates", [[0.03] * 10, [-0.005] * 10, np.linspace(0.06, 0.03, 10)])
@FITS
def test_flat_negative_and_inverted_markets_reach_the_ufr(rates, fit):
    curve = fit_canadian_ufr(par_swaps(range(1, 11), rates), UFR, fit=fit)
    assert curve.parameters["max_fit_error_bp"] < 5
    assert curve.forward(400, 401) == pytest.approx(UFR, abs=1e-8)


def test_a_spline_that_turns_negative_holds_its_forward_rate_and_says_so():
    bonds = bond_instruments(spline_bonds((-0.5, 3.0, -1.5)))
    extended, held = fit_exponential_spline(bonds, hold_forward=False), fit_exponential_spline(bonds)
    assert "negative at 34 years" in extended.warnings[-1]
    with pytest.raises(NonPositiveDiscount, match="at 34 years"):
        extended.spot(np.arange(1, 151))
    assert "negative at 34 years" in held.warnings[-1]
    assert held.spot([1, 10]) == pytest.approx(extended.spot([1, 10]))
    assert held.forward(10, 150) == pytest.approx(extended.forward(5, 10))
    asked = fit_exponential_spline(bonds, hold_forward=True)
    assert (asked.spot(150), asked.warnings) == (held.spot(150), held.warnings[:-1])


def test_the_spline_gives_a_usable_curve_on_every_day_of_the_french_bonds():
    for day, bonds in reference_bonds("french-bonds-daily").items():
        rates = fit_exponential_spline(bond_instruments(bonds)).spot(np.arange(1, 151))
        assert 0.02 < rates.min() < rates.max() < 0.10, day


def test_the_path_is_equation_1_and_meets_the_fit_at_the_last_liquid_point():
    bonds = bond_instruments(spline_bonds())
    market, curve = fit_exponential_spline(bonds), fit_canadian_ufr(bonds, UFR, fit="exponential-spline")
    b2, b3 = curve.parameters["path_b2_pct"] / 100, curve.parameters["path_b3_pct"] / 100

    def discount(time):
        return np.exp(-quad(lambda t: log1p(UFR) + (b2 + b3 * t) * np.exp(-0.06 * t), 0, time)[0])

    assert [discount(9), discount(10)] == pytest.approx(market.discount([9, 10]))
    assert curve.discount([0.5, 9.5]) == pytest.approx(market.discount([0.5, 9.5]))
    assert curve.discount([10.001, 35, 120]) == pytest.approx([discount(10.001), discount(35), discount(120)])


@FITS
def test_each_bond_left_out_has_its_reason(fit):
    bonds = spline_bonds()
    kept = [
        bonds[0]._replace(id="three months", maturity=DAY + dt.timedelta(91), dirty_price=None, yield_pct=4),
        bonds[8]._replace(id="cheap", callable=False, outstanding=100e6),
    ]
    assert kept[1].dirty_price < 90  # the last filter is on yield less coupon, not on price
    dropped = {
        "matured": bonds[0]._replace(id="matured", maturity=DAY),
        "within 1 month": bonds[0]._replace(id="days", maturity=DAY + dt.timedelta(20)),
        "callable": bonds[3]._replace(id="call", callable=True),
        "100,000,000 outstanding": bonds[3]._replace(id="small", outstanding=99e6),
        "500 bp": bonds[3]._replace(id="distressed", dirty_price=None, yield_pct=bonds[3].coupon_pct + 5.01),
        "beyond the last liquid point": bonds[10],
    }
    fitted = fit_canadian_ufr(bond_instruments([*bonds[:10], *kept, *dropped.values()]), UFR, fit=fit).fitted
    assert set(fitted.ids) == {bond.id for bond in [*bonds[:10], *kept]}
    for reason, bond in dropped.items():
        assert reason in dict(fitted.left_out)[bond.id]


def test_canadian_corporates_take_four_terms_and_nine_swing():
    assert fit_exponential_spline(corporates()).parameters["terms"] == 4
    nine = fit_exponential_spline(corporates(), terms=9)
    assert log1p(nine.forward(9.9999, 10)) == pytest.approx(-0.18, abs=0.005)
    assert "swings" in nine.warnings[0]


def test_the_ufr_makes_a_liability_depend_far_less_on_the_fit():
    def value(curve):
        return value_liabilities(MODEL_FUNDS["steady"], curve).present_value

    bonds = corporates()
    # From the coefficients, since this extension has negative discount factors, which no curve gives out.
    spline = spline_discount(np.arange(1, 61), coefficients_of(fit_exponential_spline(bonds))).mean() * 100
    assert [value(fit_nelson_siegel(bonds, last_liquid_point=10)), spline] == pytest.approx([28, 20], abs=0.3)
    with_ufr = [
        value(fit_canadian_ufr(bonds, UFR, fit=fit)) for fit in ("nelson-siegel", "exponential-spline")
    ]
    assert with_ufr == pytest.approx([28, 27], abs=0.3)


def corporate_rates(bonds, **overrides):
    month = built("corporate", str(bonds[0].date)[:7], bonds, **overrides)
    return month.curves["CAD"].variants["base"].spot_rates


def test_no_single_bond_moves_the_corporate_series():
    bonds = reference_bonds("canadian-corporates")["2023-01-31"]
    rates = corporate_rates(bonds)
    assert rates[29] == pytest.approx(0.0502, abs=5e-5)
    moves = [corporate_rates(bonds[:at] + bonds[at + 1 :]) - rates for at in range(len(bonds))]
    assert abs(np.array(moves)).max() < 0.0017
    # With the number of terms chosen by the fit, as the series once had it, one bond is worth 195 bp.
    with_it, without = (
        fit_canadian_ufr(bond_instruments(own), UFR, fit="exponential-spline").spot(30)
        for own in (bonds, [bond for bond in bonds if bond.id != "CA29251ZAK36"])
    )
    assert (with_it, without) == pytest.approx((0.0653, 0.0458), abs=5e-5)


def test_the_corporate_series_has_three_terms_which_another_fit_leaves_behind():
    bonds = [bond._replace(currency="CAD") for bond in spline_bonds((1.6, -1.2, 0.9, -0.3))]
    assert fit_exponential_spline(bond_instruments(bonds)).parameters["terms"] > 3
    three = fit_canadian_ufr(bond_instruments(bonds), UFR, fit="exponential-spline", terms=3)
    other = fit_canadian_ufr(bond_instruments(bonds), UFR)
    assert corporate_rates(bonds)[29] == pytest.approx(three.spot(30), abs=5e-6)
    assert corporate_rates(bonds, fit="nelson-siegel")[29] == pytest.approx(other.spot(30), abs=5e-6)


@pytest.mark.parametrize(
    ("settings", "error_bp"),
    [({"fit": "nelson-siegel"}, 20), ({"fit": "exponential-spline", "terms": 3}, 25)],
)
def test_the_french_bonds_give_a_steady_curve_day_after_day(settings, error_bp):
    rates = []
    for day, bonds in sorted(reference_bonds("french-bonds-daily").items()):
        curve = fit_canadian_ufr(bond_instruments(bonds), UFR, **settings)
        assert curve.parameters["fit_error_bp"] < error_bp, day
        rates.append(curve.spot([30, 120]))
        assert rates[-1][1] == pytest.approx(UFR, abs=0.0065), day
    assert abs(np.diff(rates, axis=0)).max() < 0.0035


def test_a_spline_that_chooses_its_terms_warns_of_its_wildest_curves():
    for day, bonds in reference_bonds("french-bonds-daily").items():
        curve = fit_canadian_ufr(bond_instruments(bonds), UFR, fit="exponential-spline")
        assert curve.parameters["fit_error_bp"] < 20, day
        assert 0.02 < curve.spot(120) < 0.08 or "long rates" in curve.warnings[-1], day


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"speed": 0}, "The speed is from"),
        ({"last_liquid_point": 1}, "beyond 1 year"),
        ({"last_liquid_point": 2}, "Too few instruments"),
        ({"terms": 4}, "takes terms and decay"),
        ({"fit": "exponential-spline", "terms": 10}, "2 to 9 terms"),
        ({"fit": "exponential-spline", "decay": 5}, "0.05 for 5%"),
        ({"widest_yield_gap_bp": 0.001}, "No instrument is left"),
    ],
)
def test_impossible_settings_are_refused(settings, cause):
    with pytest.raises(Refusal, match=cause):
        fit_canadian_ufr(bond_instruments(spline_bonds()), UFR, **settings)
