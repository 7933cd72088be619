import pytest

from longcurve.core.review.findings import Severity
from support import SAMPLE
from support.dossiers import built, read_rows

ROWS = read_rows(SAMPLE / "treasury-quotes.csv", SAMPLE / "macro.csv")


@pytest.mark.parametrize(("month", "miss_at_30_bp"), [("2025-08", 10.6), ("2025-09", 5.8)])
def test_the_quotes_are_published_and_then_extended_smoothly_towards_the_ltr(month, miss_at_30_bp):
    month_built = built("ltr", month, ROWS)
    curve = month_built.curves["USD"]
    base = curve.variants["base"]
    market = {row.tenor_months // 12: row.rate_pct / 100 for row in ROWS if str(row[0]).startswith(month)}
    assert float(curve.ufr.ufr_pct) == pytest.approx(4.1066, abs=5e-5)
    assert base.spot_rates[:20] == pytest.approx([market[year] for year in range(1, 21)], abs=0.5001e-5)
    assert curve.base.parameters["fit_error_bp"] < 1
    assert abs(base.forward_rates[20] - base.forward_rates[19]) < 5e-4
    assert (base.spot_rates[29] - market[30]) * 10_000 == pytest.approx(miss_at_30_bp, abs=0.2)
    assert base.forward_rates[149] == pytest.approx(0.041066, abs=2e-4)
    assert {finding.severity for finding in month_built.findings} == {Severity.PASSED}
