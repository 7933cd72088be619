import datetime as dt
from decimal import Decimal

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.rows import Adjustment, MacroValue, Quote
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.series.rules import MonthRules
from longcurve.infra.rule_books import load_series, series_files
from support import SAMPLE
from support.dossiers import EIOPA, book, built, read_rows

ROWS = read_rows(*EIOPA)
EURO_ONLY = 'extends = "eiopa"\nonly = ["EUR"]\n'


def in_january(year):
    june = [row for row in ROWS if isinstance(row, Quote | Adjustment) and row.date.month == 6]
    return [row._replace(date=dt.date(year, 1, 31)) for row in june]


def announced(year):
    return MacroValue(year, "all", "announced_ufr_pct", Decimal("3.3"))


def test_every_period_of_the_built_in_books_resolves_and_survives_being_stored(tmp_path):
    assert list(series_files(tmp_path)) == ["bund", "committee", "corporate", "dnb", "eiopa", "ltr", "pra"]
    for name in series_files(tmp_path):
        book(name).check()
        for month in (Month(2016, 1), Month(2021, 6), Month(2027, 1)):
            stored = book(name).rules_for(max(month, book(name).span("")[0])).model_dump_json()
            assert MonthRules.model_validate_json(stored).model_dump_json() == stored


def test_what_is_not_covered_is_refused_with_what_is():
    with pytest.raises(Refusal, match=r"does not cover 2014-11\. It covers 2014-12 onwards"):
        book("eiopa").rules_for(Month(2014, 11))
    with pytest.raises(Refusal, match=r"HRK in 2023-01\. It covers 2014-12 to 2022-12"):
        book("eiopa").rules_for(Month(2023, 1), "HRK")
    with pytest.raises(Refusal, match=r"no curve 'XXX'\. It covers EUR, AUD"):
        book("eiopa").rules_for(Month(2023, 1), "XXX")


def test_last_years_ufr_is_never_carried_forward():
    [finding] = built(
        "eiopa", "2027-01", in_january(2027) + [row for row in ROWS if isinstance(row, MacroValue)], "EUR"
    ).findings
    assert finding.severity is Severity.BLOCKING
    assert "expected_real_rate_pct for EUR in 2027" in finding.message
    assert "announced_ufr_pct for EUR in 2027" in finding.message


def test_the_series_switches_method_by_date_and_says_what_is_provisional():
    unchanged = [
        MacroValue(2027, name, "announced_ufr_pct", rule.ufr.announced_pct[2026])
        for name, rule in book("eiopa").rules_for(Month(2026, 12)).curves.items()
    ]
    january = built("eiopa", "2027-01", [*in_january(2027), *unchanged])
    assert len(january.curves) == 19
    for name, point, alpha in (("EUR", 20, 0.11), ("SEK", 10, 0.4), ("USD", 30, 0.11)):
        parameters = january.curves[name].base.parameters
        assert (
            parameters["first_smoothing_point"],
            parameters[f"llfr_weight_{point}"],
            parameters["alpha"],
        ) == (point, 1, alpha)
    assert {each.check for each in january.findings if each.severity is not Severity.PASSED} <= {
        Check.PROVISIONAL,
        Check.KINK,
    }
    euro = january.curves["EUR"].variants
    assert [euro[name].curve.parameters["ufr_pct"] for name in ("shock_up", "va_shock_down")] == [3.45, 3.15]


def test_the_down_shock_of_2027_is_floored():
    rows = [row._replace(rate_pct=-0.9) if isinstance(row, Quote) else row for row in in_january(2027)]
    down = built("eiopa", "2027-01", [*rows, announced(2027)], "EUR").curves["EUR"].variants["shock_down"]
    assert down.spot_rates[[0, 6, 19]].tolist() == [-0.0125, -0.0125, -0.00893]


@pytest.mark.parametrize(
    ("year", "euro", "krona"), [(2027, 0.2, 0.7), (2029, 0.164, 0.58), (2032, 0.11, 0.4), (2040, 0.11, 0.4)]
)
def test_the_phase_in(year, euro, krona):
    curves = built("eiopa", f"{year}-01", [*in_january(year), announced(year)], phase_in="true").curves
    assert [curves[name].base.parameters["alpha"] for name in ("EUR", "SEK")] == [euro, krona]


def test_the_final_parameters_of_2027_go_in_without_code(own):
    final = own(
        EURO_ONLY + "[curves.EUR]\nufr.announced_pct = { 2027 = 3.15 }\n"
        '[[curves.EUR.changes]]\nfrom = "2027-01"\nprovisional = false\n'
        "first-smoothing-point = { first_smoothing_point = 15, llfr_weights = { 15 = 0.4, 20 = 0.6 } }\n"
    )
    january = built(final, "2027-01", in_january(2027))
    parameters = january.curves["EUR"].base.parameters
    assert (parameters["ufr_pct"], parameters["llfr_weight_20"], parameters["alpha"]) == (3.15, 0.6, 0.11)
    assert {each.severity for each in january.findings} == {Severity.PASSED}
    # A rule for another month leaves this one's rules, and so their digest, alone.
    assert (
        book(final).rules_for(Month(2026, 6)).curves == book("eiopa").rules_for(Month(2026, 6), "EUR").curves
    )


@pytest.mark.parametrize("method", ["smith-wilson", "first-smoothing-point", "svensson", "canadian-ufr"])
@pytest.mark.parametrize(
    ("rule", "ufr_pct"),
    [
        ('rule = "fixed", ufr_pct = 2.5', 2.5),
        ('rule = "components", parts_pct = { real = 1.5, inflation = 2 }', 3.5),
        ('rule = "announced", announced_pct = { 2022 = 3.1 }', 3.1),
        ('rule = "step", cap_bp = 15, start_year = 2017, start_pct = 4.2', 3.45),
        (
            'rule = "threshold", area = "US", threshold_pct = 1.2, start_year = 1984, start_pct = 9.2795',
            4.1066,
        ),
        ('rule = "moving-average", forward_year = 30, months = 120, ends = "this-month"', 1.2639),
    ],
)
def test_any_rule_drives_any_method(own, method, rule, ufr_pct):
    series = own(f'extends = "committee"\n[rules]\nmethod = "{method}"\nufr = {{ {rule} }}\n')
    curve = (
        built(series, "2022-03", read_rows(SAMPLE / "committee-quotes.csv", SAMPLE / "macro.csv"))
        .curves["EUR"]
        .base
    )
    assert curve.forward(2000, 2001) * 100 == pytest.approx(ufr_pct, abs=1e-4)


def test_a_country_with_a_va_of_its_own_gets_a_curve():
    june = built(
        "eiopa", "2026-06", [*ROWS, Adjustment(dt.date(2026, 6, 30), "EUR", "GR", None, 50.0)], "EUR"
    )
    euro, greek = (june.curves[name].variants for name in ("EUR", "EUR-GR"))
    assert (greek["base"].spot_rates == euro["base"].spot_rates).all()
    assert greek["va"].spot_rates[9] == pytest.approx(euro["base"].spot_rates[9] + 0.005)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "eiopa"\ntitel = "x"', r"own\.toml: unknown key 'titel'\. Did you mean 'title'"),
        ('extends = "eiopa"\n[curves.EUR]\ntennors = "1"', r"\[curves\.EUR\]: unknown key 'tennors'"),
        (EURO_ONLY + "[rules.smith-wilson]\nalfa = 1", r"\[rules\], smith-wilson: unknown key 'alfa'"),
        (EURO_ONLY + "[rules.limits]\nkink = 1", r"EUR in 2014-12(.|\n)*limits\.kink"),
        (EURO_ONLY + '[rules]\nmethod = "smith"', "no method 'smith'"),
        (EURO_ONLY + '[rules]\ntenors = "1 3 2"', "shortest first"),
        (EURO_ONLY + '[rules.ufr]\nrule = "step"', r"cap_bp is missing"),
        (EURO_ONLY + "[rules]\nufr = false", "needs a UFR"),
        (
            EURO_ONLY + '[[rules.changes]]\nfrom = "2031-01"\ndecimals = "five"',
            r"EUR in 2031-01(.|\n)*decimals",
        ),
        (
            EURO_ONLY + '[rules]\nchanges = [{ from = "2020-13" }]',
            r"change 1, from: '2020-13' is not a month",
        ),
        (
            EURO_ONLY + '[rules]\nchanges = [{ from = "2020-01", until = "2020-06" }, { from = "2020-08" }]',
            r"\[rules\], change 2 leaves a gap: it starts in 2020-08",
        ),
        (
            EURO_ONLY + '[rules]\nchanges = [{ from = "2020-01", until = "2020-06" }, { from = "2020-06" }]',
            r"\[rules\], change 2 is an overlap",
        ),
        (
            EURO_ONLY + '[rules]\nchanges = [{ from = "2020-01" }, { from = "2020-01" }]',
            "change 2 is an overlap",
        ),
        (EURO_ONLY + '[curves.EUR]\nfrom = "2010-01"', r"\[curves\.EUR\] has a gap"),
        (EURO_ONLY + "[rules]\nufr.announced_pct = { 2027-2029 = 3, 2029 = 4 }", "2029 is given twice"),
        ('extends = "eiopa"\nonly = ["EURO"]', "Did you mean 'EUR'"),
        ('extends = "eiop"', "the series are: bund"),
        ('extends = "own"', "extends itself"),
        ('extends = "eiopa"\nname = "../other"', "name of its file"),
        ("title = ", r"not valid TOML.*"),
        ('title = "x"\nfollows = "y"', "has no curve"),
    ],
)
def test_a_mistake_is_refused_on_loading_with_its_place(own, text, message):
    with pytest.raises(Refusal, match=message):
        book(own(text))


def test_a_users_book_may_amend_a_built_in_one_but_not_pass_for_it(tmp_path):
    (tmp_path / "series").mkdir()
    amendment = 'extends = "eiopa"\n[curves.EUR]\nufr.announced_pct = { 2027 = 3.15 }'
    (tmp_path / "series" / "eiopa.toml").write_text(amendment)
    (tmp_path / "series" / "euro.toml").write_text(EURO_ONLY)
    for name in ("eiopa", "euro"):
        amended = load_series(name, tmp_path)
        assert amended.rules_for(Month(2027, 1)).curves["EUR"].ufr.announced_pct[2027] == Decimal("3.15")
    assert load_series("eiopa", tmp_path).series.title == book("eiopa").series.title

    (tmp_path / "series" / "eiopa.toml").write_text('extends = "dnb"')
    with pytest.raises(Refusal, match="name of a built-in series"):
        load_series("eiopa", tmp_path)
    assert load_series("dnb", tmp_path).name == "dnb"


def test_a_changed_method_never_goes_under_the_official_title_alone(tmp_path):
    official = book("eiopa").series.title
    threshold = (
        '[rules.ufr]\nrule = "threshold"\nthreshold_pct = 1.2\nstart_year = 1984\nstart_pct = "benchmark"'
    )
    (tmp_path / "series").mkdir()
    for name, text, title in [
        ("ours", threshold, f"{official} (ours)"),
        ("ours", f'title = "{official}"\n{threshold}', f"{official} (ours)"),
        ("eiopa", threshold, f"{official} (amended)"),
        ("eiopa", f'follows = "our own note"\n{threshold}', f"{official} (amended)"),
        ("eiopa", '[[curves.EUR.changes]]\nfrom = "2026-01"\ncra_bp = 0', f"{official} (amended)"),
        ("eiopa", f'title = "Our euro curve"\n{threshold}', "Our euro curve"),
        ("eiopa", f'follows = "EIOPA"\n{threshold}', f"{official} (amended)"),
        ("eiopa", 'follows = "EIOPA"\n[rules]\nsmith-wilson.alpha = 0.2', f"{official} (amended)"),
        ("eiopa", '[rules]\nsecond_source = "vendor"', official),
        ("eiopa", "[rules]\nlimits.monthly_move_bp = 80", official),
        ("eiopa", 'follows = "EIOPA"\n[[curves.EUR.changes]]\nfrom = "2027-01"\ntenors = "1-20"', official),
    ]:
        (tmp_path / "series" / f"{name}.toml").write_text(f'extends = "eiopa"\nonly = ["EUR"]\n{text}')
        series = load_series(name, tmp_path).series
        assert series.title == title
        assert series.follows != "EIOPA" or title == official


def test_a_users_variant_does_not_pass_for_the_official_series(own):
    series = book(own(EURO_ONLY + "[rules]\ncra_bp = 0")).series
    assert series.title == "Solvency II risk-free interest rates (own)"
    assert series.follows == "EIOPA, as amended by this series' own rules"


@pytest.mark.parametrize("order", [1, -1])
def test_a_blends_second_ufr_can_be_set_apart(order):
    pairs = [("ufr_pct", "1.5"), ("blend_ufr_pct", "1.3")][::order]
    rule = book("dnb").rules_for(Month(2021, 12), overrides=dict(pairs)).curves["EUR"]
    assert [fit.ufr.ufr_pct for fit in rule.fits] == [Decimal("1.5"), Decimal("1.3")]
