import pytest

from longcurve.core import Refusal
from longcurve.core.studies.fong_vasicek import study_fong_vasicek
from longcurve.core.studies.vasicek import study_vasicek
from support import SAMPLE, reference
from support.histories import market_data, quietly


def estimates(study):
    return {name: value for name, value, _ in study.table.rows}


def test_vasicek_prints_the_thesis_table():
    data = market_data(reference("dutch/zeros-2002-2022.csv"))
    study = study_vasicek(data, {"from": "2002-01", "until": "2018-10"}, quietly)
    found = estimates(study)
    assert list(found)[:9] == [
        *("kappa", "theta", "sigma2", "kappa_real", "mu_real", "eta2", "lambda", "sharpe_ratio"),
        "log_likelihood",
    ]
    assert found["cross_section_sigma2"] == pytest.approx(8.83e-5, rel=0.001)
    assert not study.warnings

    later = study_vasicek(data, {"from": "2005-01"}, quietly)
    assert estimates(later)["kappa"] == pytest.approx(-0.016, abs=0.0005)
    assert "no long-run rate exists" in later.warnings[0]


def test_fong_vasicek_names_a_parameter_on_its_bound_and_gives_it_no_standard_error():
    study = study_fong_vasicek(market_data(SAMPLE / "committee-quotes.csv"), {}, quietly)
    found = estimates(study)
    assert [name for name, _, error in study.table.rows[:8] if error is None] == ["theta2"]
    assert "theta2 ends on a bound" in study.warnings[0]
    gain = found["log_likelihood"] - found["restricted_log_likelihood"]
    assert found["likelihood_ratio"] == pytest.approx(2 * gain)
    assert 0 < found["p_value"] < 0.05


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"from": "2030-01"}, "run from 2012-03 to 2022-03"),
        ({"from": "2020-01", "until": "2019-01"}, "lies after"),
        ({"from": "2021-01"}, "at least 36"),
        ({"untl": "2019-01"}, "Did you mean 'until'"),
    ],
)
def test_a_window_that_cannot_be_used(settings, cause):
    with pytest.raises(Refusal, match=cause):
        study_vasicek(market_data(SAMPLE / "committee-quotes.csv"), settings, quietly)
