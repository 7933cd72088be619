"""Wrong inputs that make a smooth curve, and what the findings may say of private ones."""

import pytest

from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, Quote
from longcurve.core.months import Month
from longcurve.core.review.checks.inputs import check_file
from longcurve.core.review.findings import Check, Severity, grouped
from longcurve.core.review.trial import try_months
from longcurve.infra.readers import read_paths
from support.dossiers import EIOPA, book, read_rows

JUNE = Month(2026, 6)


def warnings(rows, currency=None):
    [trial] = try_months(book("eiopa"), [JUNE], MarketData(rows), currency)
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
    [shown], [private] = (check_file(file.name, file.warnings, show) for show in (True, False))
    assert figure in shown.message
    assert private.message.endswith(f"prices.csv: {doubt}")
