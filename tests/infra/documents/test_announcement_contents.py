"""What an announcement says, before it is typeset."""

from decimal import Decimal

import pytest

from longcurve.core.exhibits import Table
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import MacroValue, key_of
from longcurve.core.months import Month, Year
from longcurve.core.review.build import build_month
from longcurve.core.review.dossier import Provenance, assemble
from longcurve.core.review.findings import Severity
from longcurve.core.review.record import Record
from longcurve.infra.documents.announcement.contents import contents
from longcurve.infra.rule_books import BUILT_IN, load_file
from support import SAMPLE
from support.dossiers import read_rows

COUNTRIES = ("BE", "DE", "FR", "IT", "NL", "GB", "US")
# Every year's real rate is 1.12%, which is rounded up, towards last year's 1.20%.
RAW_SERIES = [
    f"{year},{country},{figure}"
    for year in range(1961, 2026)
    for country in COUNTRIES
    for figure in ("short_rate_pct,1.12", "inflation_pct,0")
]


def announced(series, year, *macro, latest=None, supersedes=None):
    given = [
        MacroValue(int(at), area, name, Decimal(value))
        for at, area, name, value in (row.split(",") for row in macro)
    ]
    data = MarketData({key_of(row): row for row in (*read_rows(SAMPLE / "macro.csv"), *given)}.values())
    built = build_month(load_file(BUILT_IN / f"{series}.toml", SAMPLE).rules_for(Year(year)), data)
    return assemble(built, data, Provenance("Publisher", "0", "", "", []), latest, supersedes)


def euro_in_june(ufr_pct="3.30"):
    rows = [row for name in ("eiopa-quotes.csv", "eiopa-adjustments.csv") for row in read_rows(SAMPLE / name)]
    rules = load_file(BUILT_IN / "eiopa.toml", SAMPLE).rules_for(Month(2026, 6), "EUR", {"ufr_pct": ufr_pct})
    built = build_month(rules, MarketData(rows))
    return Record(1, rules, MarketData(rows), built.points, built.parameters)


def rows_of(shown, title):
    items = (item for section in shown.sections for item in section.content)
    return next(item.rows for item in items if isinstance(item, Table) and title in item.title)


def warnings_of(dossier, curve):
    return [each.message for each in dossier.findings_of(Severity.WARNING) if each.curve == curve]


def test_a_step_from_the_raw_series_to_the_curves_and_the_year_after():
    june = euro_in_june()
    shown = contents(announced("eiopa", 2027, *RAW_SERIES, "2027,HUF,inflation_target_pct,4", latest=june))
    assert "falls by 15 bp for EUR, AUD" in shown.headline
    assert shown.headline.endswith("It rises by 15 bp for HUF. It stays as it is for CNY, COP and JPY.")
    assert rows_of(shown, "its rounding")[-1] == [2027, "1.1200", "1.1200", "1.20", "1.15"]

    [[curve, *rates_bp, steady_pct, young_pct]] = rows_of(shown, "the effect of the change")
    change_bp = (euro_in_june("3.15").spot_rates("EUR") - june.spot_rates("EUR")) * 10_000
    assert (curve, rates_bp[0], rates_bp[-1]) == ("EUR", "0.0", f"−{-change_bp[-1]:.1f}")
    assert 0 < float(steady_pct) < float(young_pct)
    # A mean above 1.00% and below 1.30% is rounded into that range: 66 years' worth, less 65 of 1.12%.
    assert [row[1:] for row in rows_of(shown, "What keeps")[:2]] == [
        ["Expected real rate for 2028", "1.05", "1.25"],
        ["Real rate of 2026", "−6.80", "13.00"],
    ]
    assert "Even on an unchanged benchmark, the UFR moves in 2028 for HUF." in shown.sections[-1].content


def test_a_correction_says_so_first_though_the_rule_says_unchanged():
    first = announced("ltr", 2025).built
    old = Record(1, first.rules, MarketData(first.used_rows), [], [], first.announced)
    shown = contents(announced("ltr", 2025, "2019,US,nominal_gdp,21604.602", supersedes=old))
    assert shown.headline.startswith("This corrects the UFR that was announced for USD.")
    assert shown.correction[0] == "The UFR of USD: 4.106611% became 3.737519%"
    assert shown.correction[-1] == "Input nominal GDP of US in 2019: 21539.982 became 21604.602"


def test_stated_values_without_the_data_behind_them_can_be_announced():
    shown = contents(announced("ltr", 2026, "2026,US,announced_ufr_pct,2.5"))
    assert shown.ufrs.rows == [["USD", "4.1066", "–", "2.5000", "−160.7", "Announced"]]
    assert any("could not be run" in item for item in shown.sections[0].content if isinstance(item, str))


@pytest.mark.parametrize(
    ("macro", "said"),
    [
        (["2027,all,expected_real_rate_pct,1.20"], None),
        (["2027,all,expected_real_rate_pct,0.012"], "The benchmark is 2.012%, after 3.20% for 2026."),
        (
            ["2027,all,expected_real_rate_pct,1.20", *RAW_SERIES],
            "given as 1.20%, and the raw series give 1.15%.",
        ),
    ],
)
def test_a_doubtful_real_rate_is_a_warning(macro, said):
    found = warnings_of(announced("eiopa", 2027, *macro), "EUR")
    assert any(message.endswith(said) for message in found) if said else found == []
