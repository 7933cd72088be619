"""A month under other rules: an impact, a preview and `--rules-of` agree, and none hides what it left out."""

import datetime as dt
from decimal import Decimal

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.liabilities import MODEL_FUNDS
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Judgement, MacroValue
from longcurve.core.months import Month
from longcurve.core.review.build import build_month
from longcurve.core.review.rule_changes.book_changes import book_changes, dated_changes
from longcurve.core.review.rule_changes.impact import assess_impact
from longcurve.core.review.rule_changes.other_rules import (
    build_preview,
    method_of_warnings,
    rule_differences,
    rules_under,
)
from support import SAMPLE
from support.dossiers import EIOPA, book, built, read_rows

MAY, JUNE, OCTOBER, JANUARY = Month(2026, 5), Month(2026, 6), Month(2026, 10), Month(2027, 1)
ROWS = read_rows(*EIOPA)
DATA = MarketData(ROWS)
SHORTER = 'preview_of = "2026-10"\n[[curves.CZK.changes]]\nfrom = "2026-10"\ntenors = "1-3 5 10"\n'


@pytest.fixture
def amended(tmp_path):
    def write(text):
        (tmp_path / "eiopa.toml").write_text(f'extends = "eiopa"\nfollows = "EIOPA"\n{text}')
        return book(tmp_path / "eiopa.toml")

    return write


def impact(after, curve, data=DATA, **options):
    return assess_impact(book("eiopa"), after, [MAY, JUNE], data, curve=curve, **options)


def test_a_shorter_curve_is_the_same_in_the_impact_the_preview_and_under_its_rules(amended):
    after = amended(SHORTER)
    result = impact(after, "CZK", rules_of=OCTOBER)
    pair = result.pairs[-1]
    assert (pair.change_bp()[19], result.warnings) == (pytest.approx(-26.1), [])
    [row] = [row for row in result.rows() if row[:4] == (JUNE.last_day, "CZK", "base", 20)]
    assert (row.change_bp, float(row.after) - float(row.before)) == ("-26.1", pytest.approx(-0.00261))
    assert result.csv().startswith(
        b"date,curve,variant,maturity,before,after,change_bp\n2026-05-31,CZK,base,1,"
    )
    before, now = pair.values(MODEL_FUNDS["young"])
    assert now / before == pytest.approx(1.074, abs=5e-4)

    own = build_month(after.rules_for(JUNE), DATA)
    preview, warnings = build_preview(after.preview_for(JUNE), own, DATA)
    rules, _ = rules_under(after, JUNE, DATA, "CZK", rules_of=OCTOBER)
    assert pair.after.points() == preview.curves["CZK"].points() == build_month(rules, DATA).points
    assert rule_differences(own, preview) == result.changes
    assert result.changes == ["CZK: The rule changes the tenors from 1–3Y, 5Y, 10Y, 15Y to 1–3Y, 5Y, 10Y."]
    assert warnings == []


def test_a_change_that_lies_after_the_months_is_named(amended):
    result = impact(amended(SHORTER), "CZK")
    assert not any(pair.is_changed for pair in result.pairs)
    assert result.warnings == [
        "CZK: The change from 2026-10 is not applied here. The rules of 2026-10 (--rules-of) show it."
    ]


@pytest.mark.parametrize(
    ("tenors", "has_rows", "said"),
    [
        ("1-3 5 7 10 15", False, "lack 7Y, which the new rule needs. It is left out"),
        ("1-3 5 7 10", True, "lack 7Y, which the new rule needs."),
        ("1-3 5 10 15 20", False, "lacks 20Y. A day needs the last liquid point"),
    ],
)
def test_a_tenor_that_the_old_months_lack_never_gives_zero(amended, tenors, has_rows, said):
    result = impact(amended(SHORTER.replace("1-3 5 10", tenors)), "CZK", rules_of=OCTOBER)
    assert bool(result.pairs) == has_rows == any(pair.is_changed for pair in result.pairs)
    assert said in result.warnings[0]


def test_a_cap_that_cannot_run_never_gives_zero(amended):
    after = amended("[curves.EUR]\nufr.cap_bp = 25")
    result = impact(after, "EUR", MarketData(read_rows(*EIOPA[:2])))
    assert result.pairs == []
    assert "lacks the macro data" in result.warnings[0]


def test_the_coming_years_ufr_is_taken_once_it_is_known():
    eiopa = book("eiopa")
    unknown = impact(eiopa, "EUR", rules_of=JANUARY)
    assert unknown.warnings == ["EUR: The UFR for 2027 is not known yet, so it stays as it was."]
    assert (
        unknown.pairs[-1].after.points()
        == build_month(eiopa.rules_for(JUNE, "EUR", None, JANUARY), DATA).points
    )
    assert rules_under(eiopa, JUNE, DATA, "EUR", rules_of=JANUARY)[1] == unknown.warnings

    data = MarketData([*ROWS, MacroValue(2027, "all", "expected_real_rate_pct", Decimal("1.1"))])
    known = impact(eiopa, "EUR", data, rules_of=JANUARY)
    assert (known.warnings, known.pairs[0].after.ufr.ufr_pct) == ([], Decimal("3.15"))
    assert known.changes[0].endswith("the UFR from 3.30% to 3.15%.")
    [warning] = method_of_warnings(eiopa, eiopa.rules_for(JUNE, "EUR", None, JANUARY), JANUARY, data)
    assert "also changes the UFR from 3.30% to 3.15%" in warning
    assert impact(eiopa, "EUR", rules_of=Month(2022, 1)).pairs[0].after.ufr.ufr_pct == Decimal("3.45")


def test_method_of_warns_of_the_tenors_that_it_leaves_out(amended):
    after = amended(SHORTER)
    [warning] = method_of_warnings(after, after.rules_for(JUNE, method_of=OCTOBER), OCTOBER, DATA)
    assert warning.startswith("CZK: --method-of leaves out that the rule of 2026-10 also changes the tenors")


def test_under_a_cap_of_25_bp_the_euros_ufr_would_have_been_320():
    data = MarketData([*ROWS, MacroValue(2027, "all", "expected_real_rate_pct", Decimal("1.2"))])
    result = impact(book("eiopa"), "EUR", data, overrides={"cap_bp": "25"})
    assert result.pairs[-1].after.ufr.ufr_pct == Decimal("3.20")
    assert "afresh from 2017" in result.warnings[0]
    before, after = result.ufr_paths["EUR"]
    assert (before.changes_bp, after.changes_bp) == ([-15] * 6, [-25] * 4)
    assert [(path.revisions[0].year, path.revisions[-1].year) for path in (before, after)] == [
        (2017, 2027)
    ] * 2
    was, now = result.pairs[-1].values(MODEL_FUNDS["young"])
    assert now > was


def test_another_threshold_and_the_keys_that_a_rule_does_not_take():
    rows = read_rows(SAMPLE / "treasury-quotes.csv", SAMPLE / "macro.csv")
    months, overrides = [Month(2025, 8), Month(2025, 9)], {"threshold_pct": "2.4"}
    result = assess_impact(book("ltr"), book("ltr"), months, MarketData(rows), overrides=overrides)
    assert [len(path.changes_bp) for path in result.ufr_paths["USD"]] == [4, 2]
    old, new = (
        abs(a.variants["base"].spot_rates[59] - b.variants["base"].spot_rates[59])
        for a, b in zip(*(pair[1:] for pair in result.pairs), strict=True)
    )
    assert result.long_end_moves("USD", 60) == pytest.approx((old * 10_000, new * 10_000, 1))
    with pytest.raises(Refusal, match="UFR rule is step"):
        built("eiopa", "2026-06", ROWS, "EUR", threshold_pct="1")
    with pytest.raises(Refusal, match="would do nothing"):
        built("eiopa", "2026-06", ROWS, "EUR", cap_bp="25", ufr_pct="3")


def test_a_series_that_starts_later_is_compared_by_its_rules_on_the_same_judgements(tmp_path):
    (tmp_path / "phased.toml").write_text(
        'extends = "eiopa"\n[rules]\nfrom = "2027-01"\nfirst-smoothing-point.phase_in = true'
    )
    phased = book(tmp_path / "phased.toml")
    assert impact(phased, "EUR").warnings == [
        "2026-05 to 2026-06: Left out, since phased covers 2027-01 onwards."
    ]
    judged = Judgement(dt.date(2026, 6, 30), "EUR", "eiopa", 12, "replace", 2.0, "A slip.")
    pair = impact(phased, "EUR", MarketData([*ROWS, judged]), rules_of=JANUARY).pairs[-1]
    assert (pair.after.base.parameters["alpha"], pair.change_bp()[0]) == (0.2, 0)


def test_two_books_differences_for_each_curve_and_month(amended):
    after = amended(
        f"""lead = "CZK"\n{SHORTER}
        [curves.SEK]
        ufr.announced_pct = {{ 2027 = 3.15 }}
        changes = [{{ from = "2026-05", cra_bp = 12 }}, {{ from = "2026-06", cra_bp = "input" }}]
        [curves.ISK]
        until = "2026-12"
        [[rules.changes]]
        from = "2026-11"
        spreads.recovery_pct = 40
        """
    )
    changes = book_changes(book("eiopa"), after)
    assert [(str(each), each.moves_figures) for each in changes if each.key not in ("title", "follows")] == [
        ("The series: the month whose rules the reports preview from 2027-01 to 2026-10.", False),
        ("The series: the curve that comes first from none to CZK.", False),
        ("SEK, 2026-05: the credit risk adjustment from the monthly input to 12\xa0bp.", True),
        ("CZK, from 2026-10: the tenors from 1–3Y, 5Y, 10Y, 15Y to 1–3Y, 5Y, 10Y.", True),
        ("From 2026-11: the recovery at a default from 30% to 40%.", True),
        ("ISK, from 2027-01: the publication of the curve stops.", True),
        ("SEK, 2027-01 to 2027-12: the announced UFR from none to 3.15%.", True),
    ]


def test_a_books_dated_changes():
    changes = dated_changes(book("dnb"))
    assert [(str(each.month), each.curves) for each in changes] == [
        (f"{year}-01", ("EUR",)) for year in (2021, 2022, 2023)
    ]
    assert changes[1].changes == ("the second curve’s share from 25% to 50%",)
    assert changes[2].reference == "De Nederlandsche Bank's method from 2023"


@pytest.mark.parametrize("until", ["", ', until = "2026-05", decimals = 5'])
def test_a_one_month_changes_reference_is_cited_in_that_month_alone(amended, until):
    one_month = f'{{ from = "2026-05", tenors = "1-3 5 10", reference = "Notice 7"{until} }}'
    after = amended(f'curves.CZK.changes = [{one_month}, {{ from = "2026-06", tenors = "1-3 5 10 15" }}]')
    april, may, june = (
        after.rules_for(month).curves["CZK"].reference for month in MAY.plus(-1).through(JUNE)
    )
    assert (may, june) == ("Notice 7", april)


def test_a_reference_stays_while_part_of_its_change_does():
    assert "2025/2" in book("eiopa").rules_for(Month(2033, 1)).curves["EUR"].reference


def test_months_that_are_left_out_for_one_cause_share_a_warning():
    data, months = (
        MarketData(read_rows(SAMPLE / "committee-quotes.csv")),
        Month(2021, 1).through(Month(2022, 3)),
    )
    result = assess_impact(book("committee"), book("committee"), months, data, overrides={"ufr_pct": "2"})
    [warning] = result.warnings
    assert warning.startswith(f"EUR in 2021-01 to {result.months[0].plus(-1)}: It is left out, since the old")
