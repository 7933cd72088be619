"""A ZIP of files."""

import pytest

from longcurve.infra.readers import read_inputs
from support import rows_of, run
from support.saving import HEADER, read, refusal, swap, zipped

ONE, TEN = HEADER + "2026-06-30,EUR,swap,1Y,2.59\n", HEADER + "2026-06-30,EUR,swap,10Y,2.83\n"
ADJUSTMENTS = "date,currency,cra_bp,va_bp\n2026-06-30,EUR,10,14\n"


def test_files_of_one_kind_are_read_as_one_and_documents_are_named():
    files = {
        "june/a.csv": ONE,
        "june/b.txt": TEN,
        "c.csv": TEN,
        "README.txt": "Hello",
        "__MACOSX/._a.csv": "x",
    }
    file = read(zipped(files))
    assert sorted(file.rows) == [swap(1, 2.59), swap(10, 2.83)]
    assert file.notes == ("Left out as no table: README.txt.",)


def test_each_kind_comes_apart():
    content = zipped({"a.csv": ONE, "b.csv": ADJUSTMENTS})
    assert [file.kind for file in read_inputs(content, "in.zip", {})] == ["quotes", "adjustments"]
    assert "holds quotes and adjustments" in refusal(content)
    assert read(content, member="A.CSV").rows == [swap(1, 2.59)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.csv": ONE, "b.csv": ONE.replace("2.59", "2.6")}), "a.csv and b.csv give two values"),
        (zipped({"a.csv": ONE, "b.csv": TEN.replace("2.83", "x")}), "row 2, column rate_pct: 'x'"),
        (zipped({"a.csv": ONE, "b.csv": "what,is\nthis,file"}), "b.csv has no header"),
        (zipped({"a.zip": zipped({"a.csv": ONE})}), "a ZIP within a ZIP"),
        (zipped({"notes.pdf": "%PDF"}), "no file that can be used"),
        (zipped({}), "no file that can be used"),
        (zipped({"a.csv": ONE})[:60], "damaged or cut short"),
        (zipped({f"{number}.csv": "" for number in range(1001)}), "1,000 files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_refused(content, cause):
    assert cause in refusal(content)


def test_a_zip_is_stored_and_withdrawn_as_it_arrived(tmp_path, monkeypatch):
    monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path / "home"))
    path = tmp_path / "june.zip"
    path.write_bytes(zipped({"a.csv": ONE, "b.csv": ADJUSTMENTS, "c.csv": TEN}))
    stored = rows_of(run("ingest", path).stdout)
    assert [(row["kind"], row["new"]) for row in stored] == [("quotes", "2"), ("adjustments", "1")]
    run("verify")
    run("withdraw", "june.zip", "--note", "wrong month")
    assert [row["status"] for row in rows_of(run("inputs").stdout)] == ["withdrawn"] * 2
