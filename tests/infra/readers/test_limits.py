"""Past a limit, a clear refusal in bounded memory."""

import gzip
import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.instruments import LONGEST_TENOR_YEARS
from longcurve.infra.readers import limits, read_bytes
from longcurve.infra.readers.options import KEYS
from support import ROOT
from support.saving import HEADER, read, refusal, saved

MEGABYTE = 1_000_000


def peak_bytes_to_refuse(action, cause):
    tracemalloc.start()
    try:
        with pytest.raises(Refusal, match=cause):
            action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_large_file_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    assert peak_bytes_to_refuse(lambda: read_bytes(path), "100,000,000 bytes") < MEGABYTE


def test_gzip_is_measured_before_it_is_kept():
    content = gzip.compress(b"0" * MEGABYTE) * 5000
    assert peak_bytes_to_refuse(lambda: read(content), "when unpacked") < 10 * MEGABYTE


def test_a_workbook_is_measured_before_it_is_unpacked():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.getinfo("xl/workbook.xml").file_size = limits.MAX_UNPACKED_BYTES + 1
    assert "when unpacked" in refusal(stream.getvalue())


@pytest.mark.parametrize("corner", ["XFD1048576", "CA1000000", "Z250000"])
def test_a_stray_cell_far_from_the_table_does_not_take_the_process_down(corner):
    book = openpyxl.Workbook()
    book.active["A1"], book.active[corner] = "time", 1
    assert "Delete stray cells" in refusal(saved(book))


@pytest.mark.parametrize(
    ("line", "count", "cause"),
    [
        ("1,1\n", limits.MAX_ROWS + 1, "2,000,000 rows"),
        (",", limits.MAX_CELLS, "20,000,000 cells"),
        (",", limits.MAX_COLUMNS, "16,384 columns"),
        ("x", 200_000, "131,072 characters"),
    ],
)
def test_too_much_text(line, count, cause):
    assert cause in refusal("time,amount\n" + line * count)


def test_a_wide_table_counts_as_the_rows_that_it_makes():
    text = "date," + ",".join(f"{months}M" for months in range(1, 1001)) + "\n" + "2026-06-30,2\n" * 2001
    assert "2,000,000 rows" in refusal(text, currency="EUR", instrument="zero")


def test_tenors_are_limited_for_each_curve():
    lines = [f"2026-06-30,EUR,zero,{months}M,2.5\n" for months in range(1, limits.MAX_TENORS + 2)]
    assert "1,001 tenors for EUR zero on 2026-06-30" in refusal(HEADER + "".join(lines))
    assert len(read(HEADER + "".join(lines).replace("EUR", "USD", 1)).rows) == 1001


def test_problems_past_a_thousand_are_counted():
    lines = refusal("time,amount\n" + "-1,x\n" * 1200).splitlines()
    assert "has 2,400 problems" in lines[0]
    assert (len(lines), lines[-1]) == (1002, "  and 1,400 more")


def test_the_manual_has_every_option_and_limit():
    manual = (ROOT / "docs" / "files.md").read_text()
    values = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert [key for key in KEYS if f"`{key}`" not in manual] == []
    assert [n for n in values if f"{n:,}" not in manual and f"{n // MEGABYTE:,} MB" not in manual] == []
    assert f"at most {LONGEST_TENOR_YEARS} years" in manual
