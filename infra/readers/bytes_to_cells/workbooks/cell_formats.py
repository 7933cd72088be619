"""Which cells of an xlsx or ods workbook are formatted as per cent, and which hold an error."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache
from io import BytesIO
from itertools import product
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from ...cell_types import UNCALCULATED, is_error
from ...limits import MAX_WORKBOOK_CELLS

_LARGEST_TREE_BYTES = 25_000_000
PER_CENT = "%"
Mark = tuple[str, int, int, str]  # sheet, row and column from 0, and PER_CENT or the error's text


def is_per_cent_format(number: int, codes: dict[int, str]) -> bool:
    """Formats 9 and 10 are built in. A sign that is quoted or escaped is only a label, and scales nothing."""
    if number not in codes:
        return number in (9, 10)
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", codes[number])


class _Scan:
    """Goes through a part of a workbook without keeping it. Names reach the methods without their prefix."""

    def __init__(self) -> None:
        self.marks: list[Mark] = []
        self.text = ""

    def run(self, stream: IO[bytes]) -> Iterator[Mark]:
        local = cache(lambda name: name.rpartition(":")[2])
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda name, attributes: self.start(local(name), attributes)
        parser.EndElementHandler = lambda name: self.end(local(name))
        parser.CharacterDataHandler = lambda text: setattr(self, "text", text)
        while chunk := stream.read(1 << 16):
            parser.Parse(chunk)
            yield from self.marks
            self.marks.clear()

    def start(self, name: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, name: str) -> None:
        raise NotImplementedError


def xlsx_marks(archive: ZipFile) -> Iterator[Mark]:
    links = _tree(archive, "xl/_rels/workbook.xml.rels")
    parts = {link.get("Id"): posixpath.join("/xl", link.attrib["Target"]) for link in links}
    styles = _per_cent_styles(archive)
    for sheet in _tree(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = archive.read(posixpath.normpath(parts[link]).lstrip("/"))
        if styles or re.search(rb"""t=["']e["']|f>""", part):  # else there is no error and no formula
            yield from _XlsxScan(sheet.attrib["name"], styles).run(BytesIO(part))


def _tree(archive: ZipFile, part: str) -> ElementTree.Element:
    if archive.getinfo(part).file_size > _LARGEST_TREE_BYTES:
        raise ValueError(f"{part} is larger than a spreadsheet would write it")
    return ElementTree.fromstring(archive.read(part))


def _per_cent_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    root = _tree(archive, "xl/styles.xml")
    formats = root.iterfind("{*}numFmts/{*}numFmt")
    codes = {int(item.attrib["numFmtId"]): item.get("formatCode", "") for item in formats}
    return {
        str(index)
        for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if is_per_cent_format(int(style.get("numFmtId", 0)), codes)
    }


@cache
def _column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1])) - 1


class _XlsxScan(_Scan):
    def __init__(self, sheet: str, per_cent_styles: set[str]) -> None:
        super().__init__()
        self.sheet, self.per_cent_styles = sheet, per_cent_styles
        self.row = self.column = -1
        self.cell: dict[str, str] = {}
        self.value = ""
        self.has_formula = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.text = ""
        if name == "c":
            self.cell, self.value, self.has_formula = attributes, "", False
            letters = attributes.get("r", "")[:3].rstrip("0123456789").upper()
            self.column = _column_index(letters) if letters else self.column + 1
        elif name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif name == "f":
            self.has_formula = True

    def end(self, name: str) -> None:
        if name == "v":
            self.value = self.text
        elif name == "c" and (mark := self._mark()):
            self.marks.append((self.sheet, self.row, self.column, mark))

    def _mark(self) -> str | None:
        if self.cell.get("t") == "e":
            return self.value if is_error(self.value) else "#VALUE!"
        if not self.value:
            return UNCALCULATED if self.has_formula and self.cell.get("t", "n") == "n" else None
        return PER_CENT if self.cell.get("s", "0") in self.per_cent_styles else None


def ods_marks(archive: ZipFile) -> Iterator[Mark]:
    with archive.open("content.xml") as stream:
        yield from _OdsScan().run(stream)


class _OdsScan(_Scan):
    def __init__(self) -> None:
        super().__init__()
        self.sheet = ""
        self.rows = self.columns = range(0)
        self.cell: dict[str, str] = {}

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table":
            self.sheet, self.rows = attributes.get("table:name", ""), range(0)
        elif name == "table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.rows, self.columns = range(self.rows.stop, self.rows.stop + repeats), range(0)
        elif name in ("table-cell", "covered-table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self.columns = range(self.columns.stop, self.columns.stop + repeats)
            self.cell, self.text = attributes, ""

    def end(self, name: str) -> None:
        if name == "table-cell" and (mark := self._mark()):
            if len(self.rows) * len(self.columns) > MAX_WORKBOOK_CELLS:
                raise ValueError("a cell is repeated past the end of the sheet")
            self.marks.extend((self.sheet, *place, mark) for place in product(self.rows, self.columns))

    def _mark(self) -> str | None:
        has_formula = "table:formula" in self.cell
        if self.cell.get("calcext:value-type") == "error" or (has_formula and is_error(self.text)):
            return self.text if is_error(self.text) else "#VALUE!"
        return PER_CENT if self.cell.get("office:value-type") == "percentage" else None
