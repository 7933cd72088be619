import datetime as dt
from decimal import Decimal

import pytest

from longcurve.core import Bond, Refusal, fit_smith_wilson
from longcurve.core.curves.methods import METHODS
from longcurve.core.liabilities import MODEL_FUNDS, value_liabilities
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import MacroValue, Quote
from longcurve.core.months import Month
from longcurve.core.studies.methods import study_methods
from support import SAMPLE
from support.bond_markets import reference_bonds
from support.histories import days_of, market_data, quietly

MARCH, DAY = Month(2022, 3), dt.date(2022, 3, 31)
SWAPS = [Quote(DAY, "EUR", "swap", 12 * years, "", 3.0) for years in (*range(1, 11), 12, 15, 20)]
BONDS = [Bond(DAY, "EUR", f"B{n}", 2.0, dt.date(2023 + n, 7, 4), 1, yield_pct=2.6) for n in range(19)]


def records(study):
    return {tuple(row[:2]): dict(zip(study.table.columns, row, strict=True)) for row in study.table.rows}


def test_every_method_is_in_the_table_or_skipped_with_its_cause():
    quotes = SAMPLE / "committee-quotes.csv"
    study = study_methods(market_data(quotes), MARCH, {"ufr_pct": "3.45", "assets": "50"}, quietly)
    found, skipped = records(study), " ".join(text for text in study.warnings if text.startswith("Skipped"))
    assert len(found) >= 13
    assert all((name, "swaps") in found or name in skipped for name in METHODS)

    curve = fit_smith_wilson(days_of(quotes)[-1], 0.0345, last_liquid_point=20)
    young = value_liabilities(MODEL_FUNDS["young"], curve, 50)
    row = found["smith-wilson", "swaps"]
    assert [row["spot_60_pct"], row["young_value"], row["young_funding_ratio"]] == pytest.approx(
        [curve.spot(60) * 100, young.present_value, young.funding_ratio], abs=1e-6
    )


def test_the_ufr_has_no_default_but_may_be_announced():
    without = study_methods(MarketData(SWAPS), MARCH, {}, quietly)
    assert ("smith-wilson", "swaps") not in records(without)
    assert any("smith-wilson" in text and "ufr_pct" in text for text in without.warnings)

    announced = MacroValue(2022, "EUR", "announced_ufr_pct", Decimal("3.7"))
    study = study_methods(MarketData([*SWAPS, announced]), MARCH, {"canadian-ufr.ufr_pct": "4.7"}, quietly)
    assert [records(study)[name, "swaps"]["ufr_pct"] for name in ("smith-wilson", "canadian-ufr")] == [
        3.7,
        4.7,
    ]


def test_with_bonds_too_the_swap_curve_is_also_shown_net_of_its_premium():
    found = records(study_methods(MarketData(SWAPS + BONDS), MARCH, {"ufr_pct": "4.2"}, quietly))
    gross, net = found["smith-wilson", "swaps"], found["smith-wilson", "swaps net of premium"]
    premiums_pct = [gross[column] - net[column] for column in ("spot_30_pct", "spot_60_pct", "spot_100_pct")]
    # Between its tenors Smith-Wilson is not quite flat.
    assert premiums_pct == pytest.approx([3.0 - 2.6] * 3, abs=0.002)
    assert gross["young_funding_ratio"] == 1 > net["young_funding_ratio"]


def test_an_exact_method_that_cannot_reprice_the_bonds_is_skipped():
    bonds = reference_bonds("german-bonds")["2008-01-30"]
    study = study_methods(MarketData(bonds), Month(2008, 1), {"ufr_pct": "4.2"}, quietly)
    assert ("smith-wilson", "bonds") not in records(study)
    assert any(text.startswith("Skipped smith-wilson") for text in study.warnings)


@pytest.mark.parametrize(
    ("rows", "month", "settings", "cause"),
    [
        (SWAPS, Month(2022, 4), {}, "only for 2022-03"),
        (SWAPS + [quote._replace(currency="USD") for quote in SWAPS], MARCH, {}, "more than one currency"),
        (SWAPS, MARCH, {"smith-wilson.alfa": "1"}, "Did you mean 'alpha'"),
        (SWAPS, MARCH, {"smith-wilson.alpha": "fast"}, "alpha = fast"),
        (SWAPS, MARCH, {"vasicek.ufr_pct": "3"}, "unknown key"),
        (SWAPS, MARCH, {"wilson.alpha": "1"}, "no method 'wilson'"),
    ],
)
def test_refusals(rows, month, settings, cause):
    with pytest.raises(Refusal, match=cause):
        study_methods(MarketData(rows), month, settings, quietly)
