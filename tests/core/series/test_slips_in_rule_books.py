"""A user's rule book: what a slip in it gets, and how its settings lie over those that it extends."""

import datetime as dt

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.rows import Quote
from longcurve.core.months import Month
from longcurve.core.review.findings import Severity
from support.dossiers import EIOPA, book, built, read_rows

ROWS = [row for row in read_rows(*EIOPA) if row[1] in ("EUR", "all")]
EURO_ONLY = 'extends = "eiopa"\nonly = ["EUR"]\n'


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("rules.cra_bp = true", "cra_bp = true: it needs a value"),
        ("rules.smith-wilson.alpha = true", "alpha = true: it needs a value"),
        ("rules.limits.kink_bp = false", "\n  limits.kink_bp is missing"),
        ("rules.cra.announced_pct = 1", "unknown key 'cra.announced_pct'"),
        ("rules.cra.lowest_bp = 50", "lowest_bp, 50, is above highest_bp, 35"),
        ("rules.ufr.start_year = -99999999", "\n  ufr.start_year = -99999999"),
        ("rules.currency_adjustment_bp = 1e300", "currency_adjustment_bp = 1e+300"),
        ("rules.smith-wilson.convergence_point = 1e300", "convergence_point = 1e+300"),
        ("rules.smith-wilson.alpha = 1e-300", "alpha = 1e-300"),
        ("rules.blend.smith-wilson.alfa = 0.1", "[rules], blend, smith-wilson: unknown key 'alfa'"),
        ('rules.va_bp = "x"', "\n  va_bp = x: it should be a valid number"),
        (
            'rules.blend = { weight = 0.5, method = "constant-forward" }',
            "in 2027-01 cannot be used:\n  constant-forward cannot take shocks",
        ),
        ("rules.first-smoothing-point.llfr_weights = { 20 = 0.9 }", "must sum to 1, not 0.9"),
        ("preview_of = []", "'[]' is not a month"),
    ],
)
def test_a_slip_is_refused_on_loading_under_the_key_as_it_was_written(own, line, said):
    with pytest.raises(Refusal, match=r"^own\.toml") as refusal:
        book(own(EURO_ONLY + line))
    assert said in str(refusal.value)


def test_a_file_name_that_cannot_name_a_series(own):
    with pytest.raises(Refusal, match="Rename it"):
        book(own(EURO_ONLY, "Our Curve.toml"))


def test_false_takes_away_a_setting_inside_a_table(own):
    path = own('extends = "eiopa"\nonly = ["SEK"]\ncurves.SEK.smith-wilson.convergence_point = false')
    assert book(path).rules_for(Month(2026, 6)).curves["SEK"].options.convergence_point is None


def test_changing_one_setting_of_a_blend_keeps_its_others_but_weights_go_as_a_whole(own):
    text = """
        extends = "dnb"
        [rules]
        from = "2021-01"
        until = "2022-12"
        blend.first-smoothing-point.alpha = 0.05
        blend.ufr.months = 60
        first-smoothing-point.llfr_weights = { 30 = 1 }
    """
    rule = book(own(text)).rules_for(Month(2022, 3)).curves["EUR"]
    assert (rule.blend.options.alpha, rule.blend.options.llfr_days) == (0.05, 5)
    assert (rule.blend.ufr.months, rule.blend.ufr.forward_year) == (60, 30)
    assert rule.options.llfr_weights == {30: 1}


def test_a_blend_of_two_exact_methods_is_not_blocked_for_their_different_interpolation(own):
    text = """
        rules.shocks = false
        [rules.blend]
        weight = 0.5
        method = "constant-forward"
        [curves.EUR]
        tenors = "1 2 10 20"
    """
    month = built(own(EURO_ONLY + text), "2026-06", ROWS)
    assert {finding.severity for finding in month.findings} == {Severity.PASSED}


def test_weights_beyond_the_listed_tenors_bring_in_those_quotes():
    day, tenors = dt.date(2027, 1, 29), (*range(1, 16), 20, 30, 40, 50)
    quotes = [Quote(day, "EUR", "swap", 12 * years, "", 3.0) for years in tenors]
    settings = {"cra_bp": "0", "va_bp": "none", "ufr_pct": "3.3", "llfr_weights": "20:0.5,40:0.5"}
    curve = built("eiopa", "2027-01", quotes, "EUR", first_smoothing_point="20", **settings).curves["EUR"]
    assert curve.ingredients.prices.quotes[-1].tenor_months == 480
    assert (
        "Give first_smoothing_point"
        in built("eiopa", "2027-01", quotes, "EUR", **settings).findings[-1].message
    )


def test_quotes_under_another_source_are_pointed_out():
    rows = [row._replace(source="vendor") if isinstance(row, Quote) else row for row in ROWS]
    assert "swap (source vendor)" in built("eiopa", "2026-06", rows, "EUR").findings[0].message
