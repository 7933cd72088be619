import pytest

from longcurve.core import fit_prior_ufr
from longcurve.core.studies.endogenous_ufr import study_endogenous_ufr
from support import SAMPLE
from support.histories import days_of, market_data, quietly

QUOTES = SAMPLE / "committee-quotes.csv"


def test_a_day_with_no_feasible_alpha_keeps_its_row_and_is_explained():
    study = study_endogenous_ufr(market_data(QUOTES), {"from": "2020-01", "until": "2020-02"}, quietly)
    assert [row[1] for row in study.table.rows] == ["endogenous-ufr", "positive-ufr", "prior-ufr"] * 2
    assert [(str(day), method) for day, method, alpha, _ in study.table.rows if alpha is None] == [
        ("2020-02-28", "positive-ufr")
    ]
    (warning,) = study.warnings
    assert warning.startswith("On 2020-02-28, positive-ufr")


def test_the_methods_keys_reach_the_methods():
    settings = {"from": "2022-03", "last_liquid_point": "20", "prior_continuous_pct": "3", "confidence": "50"}
    study = study_endogenous_ufr(market_data(QUOTES), settings, quietly)
    expected = fit_prior_ufr(days_of(QUOTES)[-1], 0.03, 50, last_liquid_point=20).parameters
    assert study.table.rows[-1][2:] == pytest.approx([expected["alpha"], expected["ufr_continuous_pct"]])
