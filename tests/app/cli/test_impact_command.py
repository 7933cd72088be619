"""`longcurve impact`, `lc.impact`, and `curve` under another month's rules."""

import io

import pandas as pd
import pytest
from pypdf import PdfReader

import longcurve as lc
from longcurve.core.review.subjects import RULES
from longcurve.flows.steps.rule_books.editions import propose
from support import SAMPLE, rows_of, run
from support.announcements import without_reports
from support.releases import sign_off, supply

__all__ = ["without_reports"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FILES = [SAMPLE / "eiopa-quotes.csv", SAMPLE / "eiopa-adjustments.csv"]
MACRO = SAMPLE / "macro.csv"
IN_JUNE = ["--month", "2026-06"]


@pytest.fixture
def czech(tmp_path):
    """The koruna's liquid tenors end at 10 years from October."""
    path = tmp_path / "czech.toml"
    path.write_text(
        'extends = "eiopa"\nonly = ["CZK"]\n[[curves.CZK.changes]]\nfrom = "2026-10"\ntenors = "1-3 5 10"\n'
    )
    return path


def spot_rates(result):
    return [row["spot_rate"] for row in rows_of(result.stdout)]


def test_both_sides_are_what_curve_prints(czech):
    result = run("impact", *FILES, "--series", czech, "--rules-of", "2026-10", "--from", "2026-06")
    assert result.stdout.startswith("date,curve,variant,maturity,before,after,change_bp\n")
    rows, curve = rows_of(result.stdout), ["curve", *FILES, "--series", czech, *IN_JUNE]
    assert [row["before"] for row in rows] == spot_rates(run(*curve))
    by_hand = spot_rates(run(*curve, "--set", "tenors=1-3 5 10"))
    assert [row["after"] for row in rows] == by_hand == spot_rates(run(*curve, "--rules-of", "2026-10"))
    assert (rows[19]["maturity"], rows[19]["change_bp"]) == ("20", "-26.1")
    assert "also changes the tenors" in run(*curve, "--method-of", "2026-10").stderr

    frame = lc.impact(czech, *FILES, rules_of="2026-10", first="2026-06")
    pd.testing.assert_frame_equal(
        frame, pd.read_csv(io.StringIO(result.stdout)).astype({"date": "datetime64[ns]"})
    )


def test_a_change_that_reaches_no_month_compared_is_not_shown_as_none(czech):
    with pytest.warns(UserWarning, match="The change from 2026-10 is not applied"):
        assert not lc.impact(czech, FILES, against="eiopa", curve="czk").change_bp.any()


@pytest.mark.slow
def test_another_cap_is_taken_through_to_a_funds_value(tmp_path):
    fund, report = tmp_path / "fund.csv", tmp_path / "impact.pdf"
    fund.write_text("time,amount (EUR)\n60,1000000\n")
    options = ["--series", "eiopa", "--set", "cap_bp=25", "--curve", "EUR"]
    result = run("impact", *FILES, MACRO, *options, "--liabilities", fund, "--report", report)
    [row] = [
        row for row in rows_of(result.stdout) if [*row.values()][:4] == ["2026-06-30", "EUR", "base", "60"]
    ]
    before, after = (1e6 * (1 + float(row[side])) ** -60 for side in ("before", "after"))
    assert f"{before:,.2f} before, {after:,.2f} after" in result.stderr
    assert "3.20% from 2025" in result.stderr
    assert "run afresh" in result.stderr
    assert f"{after:,.0f}" in " ".join(page.extract_text() for page in PdfReader(report).pages)

    result = run("curve", *FILES, MACRO, *options, *IN_JUNE, "--parameters")
    assert "base,ufr_pct,3.2\n" in result.stdout
    assert "run afresh" in result.stderr


@pytest.mark.slow
def test_without_files_the_stores_months_are_held_against_the_edition(local_store, without_reports):
    supply(local_store)
    frame = lc.impact("dnb", cra_bp=10)
    assert frame.equals(lc.impact("dnb", SAMPLE / "dnb-quotes.csv", cra_bp=10))
    assert frame.query("maturity == 1").change_bp.tolist() == [-10, -10]

    propose(local_store, "dnb", "The first edition.", "preparer")
    sign_off(local_store, RULES)
    (local_store.home / "series").mkdir(exist_ok=True)
    (local_store.home / "series" / "dnb.toml").write_text('extends = "dnb"\n[rules]\ncra_bp = 10\n')
    with pytest.warns(UserWarning, match="the edition of dnb that is in force"):
        assert lc.impact("dnb").equals(frame)


@pytest.mark.parametrize(
    ("inputs", "keywords", "cause"),
    [
        ([], {}, "There is no store"),
        (FILES, {"first": "2026-07"}, "No month asked for has prices"),
        (FILES, {"first": "2026-06", "until": "2026-05"}, "lies after the last"),
        (FILES, {"cap_bp": 25, "curve": "EUR"}, "Supply expected_real_rate_pct"),
        (FILES, {"curve": "XYZ"}, "has no curve 'XYZ'"),
        (FILES, {"report": "quotes.csv"}, "ends in .pdf"),
        (FILES, {"liabilities": "young"}, "name its file"),
    ],
)
def test_refusals_leave_no_store_behind(tmp_path, monkeypatch, inputs, keywords, cause):
    monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path / "none"))
    with pytest.raises(lc.Refusal, match=cause):
        lc.impact("eiopa", *inputs, **keywords)
    assert not (tmp_path / "none").exists()
