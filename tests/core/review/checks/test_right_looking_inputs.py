"""Wrong inputs that make a smooth curve, and what the findings may say of private ones."""

import pytest

from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, Quote
from longcurve.core.months import Month
from longcurve.core.review.checks.inputs import check_file
from longcurve.core.review.dossier import Provenance, SourceFile, assemble
from longcurve.core.review.findings import Check, Severity, grouped
from longcurve.core.review.trial import try_months
from longcurve.infra.readers import read_paths
from support import SAMPLE
from support.dossiers import EIOPA, book, read_rows

JUNE = Month(2026, 6)


def warnings(rows, currency=None, series="eiopa", month=JUNE):
    [trial] = try_months(book(series), [month], MarketData(rows), currency)
    return {group.first.check: group for group in grouped(trial.findings, Severity.WARNING)}


def is_junes(row, kind, currency):
    return isinstance(row, kind) and row.currency == currency and Month.of(row.date) == JUNE


def test_one_currencys_quotes_under_anothers_name():
    rows = read_rows(*EIOPA)
    assert Check.COPIED_QUOTES not in warnings(rows)  # though DKK takes the euro's, by rule
    euro = {row.tenor_months: row.rate_pct for row in rows if is_junes(row, Quote, "EUR")}
    pasted = [
        row._replace(rate_pct=euro[row.tenor_months]) if is_junes(row, Quote, "SEK") else row for row in rows
    ]
    assert warnings(pasted)[Check.COPIED_QUOTES].curves == ["EUR", "SEK"]


@pytest.mark.parametrize(
    ("cra_bp", "said"), [(20, []), (35, ["EUR: The CRA is 35 bp, after 10 bp in 2026-05."])]
)
def test_a_cra_that_leaps_inside_its_corridor(cra_bp, said):
    rows = [
        row._replace(cra_bp=cra_bp) if is_junes(row, Adjustment, "EUR") else row for row in read_rows(*EIOPA)
    ]
    assert list(map(str, warnings(rows, "EUR").values())) == said


def test_a_slip_years_back_in_the_ufrs_moving_average():
    rows, march = read_rows(SAMPLE / "committee-quotes.csv"), Month(2022, 3)
    assert Check.KINK not in warnings(rows, series="committee", month=march)
    slipped = [
        row._replace(rate_pct=row.rate_pct + 0.5)
        if (str(row.date), row.tenor_months) == ("2017-05-31", 360)
        else row
        for row in rows
    ]
    said = str(warnings(slipped, series="committee", month=march)[Check.KINK])
    assert "On 2017-05-31, which this curve also reads: The 30Y quote makes a kink" in said


@pytest.mark.parametrize(
    ("content", "doubt", "figure"),
    [
        (
            "date,currency,instrument,tenor,rate_pct\n2026-06-30,SEK,swap,2Y,0.021429",
            "The rates for SEK all look a hundred times too small.",
            "0.021429",
        ),
        (
            "date,currency,id,coupon_pct,maturity,frequency,clean_price,yield_pct\n"
            "2026-06-30,EUR,U.S. A,2,2036-06-30,1,87.654,2.125",
            "Price and yield disagree for 1 of 1 bond, in clean_price.",
            "87.654",
        ),
    ],
)
def test_a_files_doubt_gives_no_private_figure(tmp_path, content, doubt, figure):
    (tmp_path / "prices.csv").write_text(content)
    [file] = read_paths([tmp_path / "prices.csv"], {})
    assert figure in check_file(file.name, file.warnings)[0].message

    data = MarketData(read_rows(*EIOPA))
    [trial] = try_months(book("eiopa"), [JUNE], data, "EUR")
    source = SourceFile(file.name, "", file.kind, 1, file.warnings)
    draft = assemble(trial.built, data, Provenance("", "", "", "", [source]))
    for findings in (draft.findings, trial.doubts(file.name, data.rows, file.warnings)):
        assert [each.message for each in findings if each.check is Check.INPUT_FILE] == [
            f"{file.name}: {doubt}"
        ]
        assert any(figure in each.full_message for each in findings)


def test_a_doubt_that_an_earlier_version_stored_is_wholly_private():
    [finding] = check_file("a.csv", ["3.1495 is odd."], show_quotes=False)
    assert (str(finding), finding.full_message) == (
        "a.csv: Reading this file raised a doubt.",
        "a.csv: 3.1495 is odd.",
    )
