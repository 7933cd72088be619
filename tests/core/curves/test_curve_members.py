"""What every `Curve` offers, whatever its method."""

import copy

import numpy as np
import pytest

from longcurve.core import Refusal, fit_smith_wilson, par_swaps
from longcurve.core.liabilities import curve_from_spot_rates

TENORS, RATES = [1, 2, 5, 10, 20], [0.0259, 0.0261, 0.0263, 0.0283, 0.0305]
CURVE = fit_smith_wilson(par_swaps(TENORS, RATES), ufr=0.033)


def test_tenors_may_be_written_out():
    written = fit_smith_wilson(par_swaps(["12M", "2y", " 5Y", "10Y", 20], RATES), ufr=0.033)
    assert written.spot("10Y") == CURVE.spot(10)
    assert written.discount(["6M", "1Y6M", "12.5"]).tolist() == CURVE.discount([0.5, 1.5, 12.5]).tolist()
    assert written.forward("30Y", "31Y") == CURVE.forward(30, 31)


@pytest.mark.parametrize("time", ["ten", "", "10X", "-1Y", None, np.datetime64("2030-01-01"), [1, [2, 3]]])
def test_what_is_no_time_is_refused(time):
    with pytest.raises(Refusal):
        CURVE.spot(time)


@pytest.mark.parametrize("frequency", [1, 2, 4])
def test_par_rates_are_the_quotes_that_were_fitted(frequency):
    curve = fit_smith_wilson(par_swaps(TENORS, RATES, frequency), ufr=0.033)
    assert curve.par_rate([20, 1, 20], frequency) == pytest.approx([0.0305, 0.0259, 0.0305], abs=1e-12)
    assert curve.par_rate("5Y", frequency) == pytest.approx(0.0263, abs=1e-12)
    with pytest.raises(Refusal, match="whole number of coupons"):
        curve.par_rate(1.1, frequency)


def test_a_parallel_shift_moves_every_spot_rate_and_claims_no_ufr():
    times, shifted = [0.25, 12.5, 150], copy.deepcopy(CURVE.shifted(-50))
    assert shifted.spot(times) == pytest.approx(CURVE.spot(times) - 0.005, abs=1e-15)
    assert repr(shifted) == "<Curve smith-wilson -50 bp>"
    assert repr(CURVE) == "<Curve smith-wilson, UFR 3.3%>"
    with pytest.raises(Refusal, match="-100%"):
        CURVE.shifted(-20_000).spot(1)


def test_a_frame_by_month_holds_the_yearly_one():
    monthly, yearly = CURVE.to_frame(step="1M"), CURVE.to_frame()
    assert (len(monthly), yearly.index.tolist()) == (1800, list(range(1, 151)))
    assert monthly.loc[yearly.index].to_numpy() == pytest.approx(yearly.to_numpy(), abs=1e-14)
    assert monthly.loc[0.25, "forward_rate"] == pytest.approx(CURVE.spot(0.25))


def test_a_short_curve_is_tabled_and_plotted_to_its_end():
    from matplotlib.figure import Figure

    curve = curve_from_spot_rates([1, 30], [0.02, 0.03])
    [spot] = curve.plot(ax=Figure().subplots()).lines
    assert (spot.get_xdata()[-1], spot.get_ydata()[-1]) == pytest.approx((30, 3))
    _, forward = CURVE.plot(30, Figure().subplots()).lines
    assert forward.get_ydata()[-1] == pytest.approx(CURVE.forward(29, 30) * 100)
