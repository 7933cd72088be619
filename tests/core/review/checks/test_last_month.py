"""What appears, goes or changes between one release and the next."""

import datetime as dt

import pytest

from longcurve.core.market.rows import Adjustment, Bond, Quote
from longcurve.core.months import Month
from longcurve.core.review.checks.last_month import check_changes
from longcurve.core.review.checks.rule_change import rule_changes
from longcurve.core.review.findings import Check, Severity
from longcurve.core.series.rules import CurveRule
from support.dossiers import EIOPA, book, built, read_rows, record

QUOTES = [row for row in read_rows(*EIOPA) if isinstance(row, Quote) and row.currency == "EUR"]
MAY_29, JUNE_30 = dt.date(2026, 5, 29), dt.date(2026, 6, 30)


def warnings(series, rows):
    may, june = (built(series, month, rows, "EUR") for month in ("2026-05", "2026-06"))
    findings = check_changes(june.curves, ["EUR"], record(may))
    return {each.check: each.message for each in findings if each.severity is Severity.WARNING}


@pytest.mark.parametrize(
    ("may", "june", "check", "said"),
    [
        ({"": 14}, {"": None}, Check.VA_CURVES, "EUR had a VA in 2026-05, and has none now."),
        ({"": None}, {"": 0}, Check.VA_CURVES, "EUR has a VA now"),
        ({"": 14, "GR": 30}, {"": 14}, Check.VA_CURVES, "EUR-GR had a VA"),
        ({"": 14}, {"": 54}, Check.VA_MOVE, "The VA is 54 bp, after 14 bp in 2026-05."),
        ({"": 14, "GR": 60}, {"": 14, "GR": 20}, Check.VA_MOVE, "The VA is 20 bp, after 60 bp"),
    ],
)
def test_a_va_that_comes_goes_or_leaps(may, june, check, said):
    rows = [
        Adjustment(day, "EUR", country, 10, va_bp)
        for day, vas_bp in ((MAY_29, may), (JUNE_30, june))
        for country, va_bp in vas_bp.items()
    ]
    found = warnings("eiopa", QUOTES + rows)
    assert list(found) == [check]
    assert said in found[check]


def test_a_va_that_is_ten_times_too_large_moves_its_curve_too():
    rows = [Adjustment(MAY_29, "EUR", "", 10, 14), Adjustment(JUNE_30, "EUR", "", 10, 140)]
    found = warnings("eiopa", QUOTES + rows)
    assert list(found) == [Check.VA_MOVE, Check.MONTHLY_MOVE]
    assert "The largest move with VA" in found[Check.MONTHLY_MOVE]


def bonds(day, yield_pct, **more):
    return [
        Bond(
            day,
            "EUR",
            f"B{years}",
            2,
            dt.date(2026 + years, 8, 15),
            1,
            yield_pct=yield_pct + years / 50,
            **more,
        )
        for years in range(1, 16)
    ]


def test_bond_prices_are_stale_whatever_else_changes_in_their_rows():
    assert not warnings("bund", bonds(MAY_29, 2.5) + bonds(JUNE_30, 2.6))
    assert list(warnings("bund", bonds(MAY_29, 2.5) + bonds(JUNE_30, 2.5, volume=7))) == [
        Check.UNCHANGED_QUOTES
    ]


def test_a_list_of_bonds_that_is_cut_short():
    assert not warnings("bund", bonds(MAY_29, 2.5) + bonds(JUNE_30, 2.6)[:12])
    assert "4 of the 15" in warnings("bund", bonds(MAY_29, 2.5) + bonds(JUNE_30, 2.6)[:11])[Check.BONDS_GONE]


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        ("blend.parameters.alpha", 0.03, "blend.alpha from 0.02 to 0.03"),
        ("blend.ufr.months", 60, "blend.ufr.months from 120 to 60"),
        ("blend", None, "blend from 50% first-smoothing-point to none"),
        ("ufr", {"rule": "fixed", "ufr_pct": 2}, "ufr from the moving-average rule to the fixed rule"),
        ("shocks.ufr_bp", 20, "the shock factors"),
        ("limits.outlier_bp", 5000, "limits.outlier_bp from 1000.0 to 5000.0"),
    ],
)
def test_every_setting_counts_as_a_change_of_rule(path, value, said):
    rule = book("dnb").rules_for(Month(2022, 3), overrides={"shocks": "true"}).curves["EUR"]
    table = settings = rule.model_dump(mode="json")
    *tables, key = path.split(".")
    for name in tables:
        table = table[name]
    table[key] = value
    assert rule_changes(rule, CurveRule.model_validate(settings)) == [said]


def test_a_limit_that_a_stored_rule_did_not_have_is_no_change_of_rule():
    rule = book("eiopa").rules_for(Month(2026, 6)).curves["EUR"]
    stored = rule.model_dump(mode="json")
    stored["limits"]["slip_score"] = 9
    assert rule_changes(CurveRule.model_validate(stored), rule) == ["limits.slip_score from 9.0 to 3.0"]
    del stored["limits"]["slip_score"], stored["second_source"]
    assert rule_changes(CurveRule.model_validate(stored), rule) == []


def test_gaining_a_key_that_moves_no_figure_is_no_change_of_rule():
    for series, month, currency, gained in (
        ("eiopa", Month(2026, 6), "CZK", "cra_of"),
        ("eiopa", Month(2026, 6), "CNY", "cra_scaling"),
        ("eiopa", Month(2027, 1), "EUR", "drop_unquoted"),
        ("bund", Month(2026, 6), "EUR", "fit_for_use_years"),
    ):
        rule = book(series).rules_for(month).curves[currency]
        stored = rule.model_dump(mode="json")
        assert stored.pop(gained, None) or stored["parameters"].pop(gained)
        stored.pop("cra_markets", None)
        assert rule_changes(CurveRule.model_validate(stored), rule) == []


def test_a_changed_rule_is_published_in_words_and_shown_to_the_desk_by_key():
    rows = read_rows(*EIOPA)
    may, june = built("eiopa", "2026-05", rows, "EUR"), built("eiopa", "2026-06", rows, "EUR", decimals="6")
    [finding] = [
        each for each in check_changes(june.curves, ["EUR"], record(may)) if each.check is Check.RULE_CHANGE
    ]
    assert finding.message == "The rule changed: the decimals published from 5 to 6."
    assert finding.full_message == "The rule changed: decimals from 5 to 6."
