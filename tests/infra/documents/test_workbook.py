import datetime as dt
import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from solvency2_data import rfr

from longcurve.core.errors import Refusal
from longcurve.core.publisher import PublisherProfile
from longcurve.core.series.figures import CurvePoint, Parameter
from longcurve.infra.documents.workbook import release_workbook, term_structures_workbook
from longcurve.infra.readers.publisher_layouts.spot_rates import read_published
from support.dossiers import EIOPA, dossier, read_rows

JUNE = dt.date(2026, 6, 30)
SMITH_WILSON = {
    "frequency": 1,
    "last_liquid_point": 20,
    "convergence_point": 60,
    "ufr_pct": 3.3,
    "alpha": 0.073103,
    "cra_bp": 10,
}


def workbook(curves, date=JUNE, publisher="Example Supervisor", longest=150):
    """`curves` maps (curve, variant) to a one-year rate, from which rates rise, and the parameters."""
    points = [
        CurvePoint(date, *key, maturity, f"{rate + (maturity - 1) / 1e5:.5f}", "0", "1")
        for key, (rate, _) in curves.items()
        for maturity in range(1, longest + 1)
    ]
    parameters = [
        Parameter(date, *key, name, str(value))
        for key, (_, values) in curves.items()
        for name, value in values.items()
    ]
    return term_structures_workbook(points, parameters, publisher)


def column(content, sheet, name):
    """From the code down to the one-year rate."""
    columns = openpyxl.load_workbook(io.BytesIO(content))[sheet].iter_cols(2, None, 2, 11, values_only=True)
    return next(cells[1:] for cells in columns if cells[0] == name)


CURVES = {
    ("EUR", "base"): (0.02, SMITH_WILSON),
    ("EUR", "va"): (0.021, {**SMITH_WILSON, "alpha": 0.05, "va_bp": 14}),
    ("EUR", "shock_up"): (0.03, {}),
    ("EUR", "va_shock_up"): (0.031, {}),
    ("EUR-GR", "base"): (0.02, SMITH_WILSON),
    ("EUR-GR", "va"): (0.029, {**SMITH_WILSON, "va_bp": 90}),
    ("DKK", "base"): (-0.001, {**SMITH_WILSON, "currency_adjustment_bp": 1}),
}


def test_an_insurers_package_reads_it():
    file = pd.ExcelFile(io.BytesIO(workbook(CURVES)), engine="openpyxl")
    spot, meta = rfr.read_spot(file, {}), rfr.read_meta(file, {})["meta"]
    assert len(spot) == 6
    assert list(spot["RFR_spot_no_VA"].index) == list(range(1, 151))
    assert spot["RFR_spot_no_VA"].loc[150, "Euro"] == 0.02149
    assert spot["RFR_spot_with_VA"].loc[1, ["Euro", "France", "Greece"]].tolist() == [0.021, 0.021, 0.029]
    assert spot["Spot_WITH_VA_shock_UP"].loc[1, "Italy"] == 0.031
    assert meta["Euro"].tolist() == [
        "EUR_30_06_2026_SWP_LLP_20_EXT_40_UFR_3.30",
        1,
        20,
        40,
        3.3,
        0.05,
        10,
        14,
    ]
    assert meta.loc["VA", "Greece"] == 90


def test_a_currency_without_a_va_repeats_its_base_curve_and_the_cra_includes_the_currency_adjustment():
    code, *values = column(workbook(CURVES), "RFR_spot_with_VA", "Denmark")
    assert code == "DK_30_06_2026_PEE_LLP_20_EXT_40_UFR_3.30"
    assert values == [1, 20, 40, 3.3, 0.073103, 11, "n/a", -0.001]


def test_a_shock_has_its_curves_parameters_but_no_alpha():
    assert column(workbook(CURVES), "Spot_WITH_VA_shock_UP", "Euro")[1:] == (
        1,
        20,
        40,
        3.3,
        None,
        10,
        14,
        0.031,
    )


def test_a_missing_currency_keeps_its_place():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(CURVES, longest=100)))["RFR_spot_no_VA"]
    assert (sheet["AQ2"].value, sheet["AQ11"].value, sheet.max_column) == ("United States", None, 43)
    assert (sheet["B160"].value, sheet["C160"].value) == (150, None)


def test_from_2027_the_llp_row_holds_the_first_smoothing_point():
    values = {"frequency": 1, "first_smoothing_point": 20, "last_liquid_point": 50, "ufr_pct": 3.3}
    content = workbook({("EUR", "base"): (0.02, {**values, "alpha": 0.11, "cra_bp": 10})})
    assert column(content, "RFR_spot_no_VA", "Euro")[1:7] == (1, 20, None, 3.3, 0.11, 10)


def test_older_currencies_follow_and_read_back(tmp_path):
    names = ["EUR", "BGN", "HRK", "RUB", "ILS"]
    curves = {(name, "base"): (index / 100, SMITH_WILSON) for index, name in enumerate(names)}
    path = tmp_path / "old.xlsx"
    path.write_bytes(workbook(curves, dt.date(2021, 11, 30)))
    headings = [cell.value for cell in openpyxl.load_workbook(path)["RFR_spot_no_VA"][2]]
    assert headings[42:] == ["United States", "Russia", "ILS"]
    read = {curve.curve: curve.spot_rates[0] for curve in read_published(path)}
    assert read == {name: rate for (name, _), (rate, _) in curves.items()}


def test_our_shock_sheets_read_back_with_one_column_per_currency(tmp_path):
    path = tmp_path / "ours.xlsx"
    path.write_bytes(workbook(CURVES))
    read = {curve.key: curve.spot_rates[0] for curve in read_published(path)}
    assert read == {(JUNE, *key): rate for key, (rate, _) in CURVES.items() if key[0] != "EUR-GR"}


def test_text_is_never_a_formula():
    content = workbook({("{=1+1}", "base"): (0.02, {}), ("=2+2", "base"): (0.02, {})}, publisher="=1+1")
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book["Main_Menu"]["B4"].value == "=1+1"
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_equal_figures_give_equal_bytes_with_no_trace_of_the_clock():
    content = workbook(CURVES)
    assert content == workbook(CURVES)
    assert openpyxl.load_workbook(io.BytesIO(content)).properties.created.date() == JUNE


def test_no_curves_make_no_workbook():
    with pytest.raises(Refusal, match="one month"):
        workbook({})


def test_a_series_without_eiopas_layout_gets_a_sheet_for_each_variant(tmp_path):
    book = tmp_path / "own.toml"
    book.write_text('extends = "eiopa"\nonly = ["EUR", "CZK"]\nlead = "CZK"\nworkbook = false')
    draft = dossier(book, "2026-06", read_rows(*EIOPA), publisher="=1+1")
    profile = PublisherProfile("=1+1", disclaimer="=" + "long " * 7000 + "end")
    draft = replace(draft, provenance=replace(draft.provenance, profile=profile))
    content = release_workbook(draft)
    sheets = pd.read_excel(io.BytesIO(content), sheet_name=None, engine="calamine")
    assert list(sheets) == [*draft.built.curves["EUR"].variants, "parameters", "about"]
    assert sheets["va"].curve[0] == "CZK"
    written = {tuple(row[1:]) for name in list(sheets)[:-2] for row in sheets[name].itertuples(index=False)}
    assert written == {(*point[1:4], *map(float, point[4:])) for point in draft.built.points}
    about = list(sheets["about"].iloc[:, 0])
    assert (about[0], "".join(about[-2:])) == ("=1+1", profile.disclaimer)
    assert content == release_workbook(draft)
