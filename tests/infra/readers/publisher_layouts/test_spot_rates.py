import datetime as dt
import gzip
import io

import openpyxl
import pytest

from longcurve.core.comparison import PublishedCurve, compare_curves
from longcurve.core.errors import Refusal
from longcurve.infra.documents.workbook import term_structures_workbook
from longcurve.infra.readers.publisher_layouts.spot_rates import read_published
from support import SAMPLE, reference, rows_of, run
from support.dossiers import EIOPA, built, read_rows

JUNE = dt.date(2026, 6, 30)
HEADER = "date,curve,variant,maturity,spot_rate,forward_rate\n"
CSV = HEADER + "2026-06-30,EUR,base,2,0.02607,0\n2026-06-30,EUR,base,1,-0.00001,0\n"
CURVE = PublishedCurve(JUNE, "EUR", "base", (1, 2), (-0.00001, 0.02607))


def saved(tmp_path, content, name="curves.csv"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def as_xlsx(rows, title="Sheet"):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        gzip.compress(CSV.encode(), mtime=0),
        "\ufeffDate;Curve;Variant;Maturity;Spot rate\r\n"
        "30-6-2026;EUR;base;1;-1E-05\r\n30-6-2026;EUR;base;2;2,607%\r\n",
        "date,curve,variant,alpha,1,2,3\n2026-06-30,EUR,base,0.05,-0.00001,0.02607,\n",
        as_xlsx([HEADER.split(","), [JUNE, "EUR", "base", 1, -0.00001], [JUNE, "EUR", "base", 2, 0.02607]]),
    ],
    ids=["plain", "gzip", "Dutch spreadsheet", "maturities across", "xlsx"],
)
def test_curves_csv_however_it_was_saved(tmp_path, content):
    assert read_published(saved(tmp_path, content)) == [CURVE]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.replace("0.02607", "abc"), "row 2, column spot_rate: 'abc'"),
        (CSV.replace("0.02607", "nan"), "row 2, column spot_rate"),
        (CSV.replace("0.02607", "2.607"), "mix-up of units"),
        (CSV.replace("0.02607", "0,02607"), "row 2: has more cells"),
        (CSV[:-6], "row 3: ends before its last column"),
        (CSV.replace("base,2", "base,1"), "row 3: 2026-06-30 EUR base already has another rate"),
        (CSV.replace("base,2", "base,-2"), "row 2, column maturity"),
        (HEADER, "no data to read"),
        ("date,currency,cra_bp,va_bp\n2026-06-30,EUR,10,14\n", "holds no published curves"),
        (as_xlsx([[], ["", "", "Euro"], *[[]] * 7, ["", "VA"], ["", 1, 0.02]], "RFR_spot_no_VA"), "no date"),
        (as_xlsx([[], [], ["EUR_30_06_2026_SWP"]], "RFR_spot_no_VA"), "not in EIOPA's layout"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_is_refused(tmp_path, content, message):
    with pytest.raises(Refusal, match=message):
        read_published(saved(tmp_path, content))


@pytest.fixture(scope="module")
def official():
    """EIOPA's figures for the months of its four workbooks."""
    with gzip.open(reference("eiopa/published.csv.gz"), "rt") as file:
        starts = ("date", "2016-02", "2021-11", "2023-05", "2026-06")
        return "".join(line for line in file if line.startswith(starts))


@pytest.mark.parametrize(
    ("day", "currencies"), [("20160229", 33), ("20211130", 33), ("20230531", 32), ("20260630", 19)]
)
def test_eiopas_workbooks_give_one_curve_per_currency_and_no_shocks(tmp_path, official, day, currencies):
    curves = read_published(reference(f"eiopa/workbooks/EIOPA_RFR_{day}_Term_Structures.xlsx"))
    assert sum(curve.variant == "base" for curve in curves) == currencies
    expected = [each for each in read_published(saved(tmp_path, official)) if f"{each.date:%Y%m%d}" == day]
    assert sorted(curves) == sorted(expected)


def test_our_workbook_has_eiopas_figures_in_eiopas_cells():
    path = reference("eiopa/workbooks/EIOPA_RFR_20260630_Term_Structures.xlsx")
    june = built("eiopa", "2026-06", read_rows(*EIOPA))
    content = io.BytesIO(term_structures_workbook(june.points, june.parameters, "Test publisher"))
    books = [openpyxl.load_workbook(file, read_only=True, data_only=True) for file in (content, path)]
    for sheet in ("RFR_spot_no_VA", "RFR_spot_with_VA"):
        ours, theirs = (
            [cell for row in book[sheet].iter_rows(2, 160, 2, 43, values_only=True) for cell in row]
            for book in books
        )
        assert ours == pytest.approx(theirs, abs=1e-12)


def test_a_tie_in_the_last_place_is_exactly_the_default_tolerance():
    theirs = CURVE._replace(maturities=(2, 3), spot_rates=(0.02608, 0.5))
    comparison = compare_curves([CURVE], [theirs, theirs._replace(curve="GBP")])
    assert comparison.differences == [(JUNE, "EUR", "base", 0.1, 2, 0.02607, 0.02608, 1, 1)]
    assert comparison[1:] == ([], [(JUNE, "GBP", "base")], [CURVE.key])


def test_compare_says_whose_figure_differs_where_and_by_how_much(tmp_path):
    ours = saved(tmp_path, HEADER + "2026-06-30,EUR,base,1,0.02592,0\n2026-06-30,EUR,base,2,0.02637,0\n")
    theirs = SAMPLE / "eiopa-published.csv"
    result = run("compare", ours, theirs, expect=1)
    (row,) = rows_of(result.stdout)
    assert list(row.values())[:7] == ["2026-06-30", "EUR", "base", "3", "2", "0.02637", "0.02607"]
    assert f"maturity 2: 0.02637 in {ours}, 0.02607 in {theirs} (3 bp)" in result.stderr
    assert "not compared" in result.stderr
    assert "1 of 2 rates are equal" in run("compare", ours, theirs, "--tolerance-bp", 3).stderr


def test_compare_refuses_files_with_nothing_in_common(tmp_path):
    june, may = saved(tmp_path, CSV), saved(tmp_path, CSV.replace("06-30", "05-31"), "may.csv")
    assert "may.csv has 2026-05: EUR base" in run("compare", june, may, expect=1).stderr
    run("compare", june, june, "--tolerance-bp", "nan", expect=2)


def test_a_guessed_code_page_is_named_as_for_any_other_file(tmp_path):
    path = saved(tmp_path, CSV.replace("base", "modèle").encode("cp1252"))
    payments = saved(tmp_path, "time,amount\n1,100\n", "fund.csv")
    assert "read as cp1252" in run("compare", path, path).stderr
    assert "read as cp1252" in run("value", payments, "--curves", path).stderr
