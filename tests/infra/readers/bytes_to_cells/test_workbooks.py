"""xlsx, xls and ods."""

import datetime as dt
import io
import struct
import zipfile

import openpyxl
import pytest

from support.saving import JUNE, WORKBOOKS, Error, Formatted, ods, read, refusal, saved, swap, xls, xlsx

HEADER = ["Date", "Currency", "Instrument", "Maturity", "Rate (%)"]


def quotes(*rates):
    return [HEADER, *([JUNE, "EUR", "swap", years, rate] for years, rate in enumerate(rates, 1))]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_per_cent_cells_are_read_as_shown_on_whichever_sheet(save):
    table = [["", *row] for row in quotes(Formatted(2.907 / 100), Formatted(-0.005), "2,61%", 2.7)]
    file = read(save({"Notes": [["About"]], "Taux €": [["Swaps"], [], *table]}))
    assert file.rows == [swap(1, 2.907), swap(2, -0.5), swap(3, 2.61), swap(4, 2.7)]
    assert (file.notes, file.warnings) == (("Read the sheet 'Taux €', and not 'Notes'.",), ())


@pytest.mark.parametrize("save", WORKBOOKS)
def test_an_error_is_named_and_not_taken_for_a_missing_quote(save):
    message = refusal(save({"Rates": [[], *quotes(2.5, "", Error("#REF!"))]}))
    assert message.splitlines()[1:] == [
        "  row 5, column Rate (%): '#REF!' is a spreadsheet error; mend the formula, or empty the cell"
    ]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_quoted_per_cent_sign_scales_nothing(save):
    content = save({"Rates": quotes(Formatted(0.5, '0.00"%"'), Formatted(0.6, "0.00\\%"))})
    assert read(content).rows == [swap(1, 0.5), swap(2, 0.6)]


def test_a_long_xls_keeps_its_formats_in_runs_of_cells():
    days = [[JUNE - dt.timedelta(days), Formatted(0.02), Formatted(0.03), 4] for days in range(3000)]
    file = read(xls({"Rates": [["Date", "1Y", "2Y", "3Y"], *days]}), currency="EUR", instrument="swap")
    assert [row.rate_pct for row in file.rows] == [2, 3, 4] * 3000


def test_a_short_xls_may_lie_in_small_sectors():
    """LibreOffice saves a workbook of under 4,096 bytes so, inside the stream of the root entry."""
    content = xls({"Rates": quotes(Formatted(0.025))})
    small_table = struct.pack("<128i", *range(1, 48), -2, *[-1] * 80)
    content = bytearray(content + small_table)
    sector = len(content) // 512 - 2
    table, root = (512 * (1 + struct.unpack_from("<i", content, at)[0]) for at in (76, 48))
    struct.pack_into("<ii", content, 60, sector, 1)
    struct.pack_into("<i", content, table + 4 * sector, -2)
    struct.pack_into("<ii", content, root + 116, 0, 4096)
    struct.pack_into("<ii", content, root + 128 + 116, 0, 48 * 64)
    assert read(bytes(content)).rows == [swap(1, 2.5)]


def test_repeated_rows_and_cells_of_an_ods_keep_formats_in_place():
    cell = '<table:table-cell table:number-columns-repeated="{}" office:value-type="{}" office:value="{}"/>'
    empty = '<table:table-row table:number-rows-repeated="{}"><table:table-cell/></table:table-row>'
    rows = cell.format(1, "float", 46203) + cell.format(2, "percentage", 0.025) + cell.format(1, "float", 3)
    rows = (
        f"{empty.format(5)}<table:table-row>{rows}</table:table-row>{empty.format(1_048_000)}</table:table>"
    )
    stream = io.BytesIO()
    source = zipfile.ZipFile(io.BytesIO(ods({"Rates": [["Date", "1Y", "2Y", "3Y"]]})))
    with zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</table:table>", rows.encode()))
    file = read(stream.getvalue(), currency="EUR", instrument="swap")
    assert file.rows == [swap(1, 2.5), swap(2, 2.5), swap(3, 3)]


def test_a_cell_that_lost_its_format_is_refused():
    assert "row 3, column Rate (%): '0.026' may be" in refusal(
        xlsx({"Rates": quotes(Formatted(0.025), 0.026)})
    )


def test_a_formula_without_its_result_is_refused():
    assert "formula without its result" in refusal(xlsx({"Rates": quotes(2.5, "=E2+0.1")}))


def test_two_tables_need_a_choice():
    content = xlsx({"Bid": quotes(2.5), "Ask": quotes(2.6)})
    assert "'Bid', 'Ask'. Choose one with --as sheet=" in refusal(content)
    assert read(content, sheet="ask").rows == [swap(1, 2.6)]
    assert "no sheet 'Mid'" in refusal(content, sheet="Mid")


def test_hidden_sheets_merged_cells_and_the_1904_system():
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"Rates": quotes(2.5, 2.6), "Old": quotes(9.9)})))
    book["Old"].sheet_state = "hidden"
    book["Rates"].merge_cells("A2:A3")
    book.epoch = dt.datetime(1904, 1, 1)  # noqa: DTZ001
    assert read(saved(book)).rows == [swap(1, 2.5), swap(2, 2.6)]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_workbook_cut_short_is_refused(save):
    assert "damaged" in refusal(save({"Rates": quotes(2.5)})[:1000])


def test_another_kind_of_document_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("[Content_Types].xml", "")
    assert "Unpack it" in refusal(stream.getvalue())
