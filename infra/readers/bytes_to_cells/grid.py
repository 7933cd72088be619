"""From a file's bytes to its cells. The content says what the format is; the name never does."""

import gzip
import io
import zlib
from collections.abc import Mapping

from ....core.errors import Refusal
from ..cell_types import Grid
from ..limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, check_limit
from .delimited import read_delimited

_GZIP = b"\x1f\x8b"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"BZh9": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    _GZIP: "gzipped twice",
}


def read_grid(content: bytes, name: str, options: Mapping[str, str]) -> Grid:
    """Every sheet of a workbook, or the one of a text file. Heeds the options `encoding` and `delimiter`."""
    check_limit(name, len(content), MAX_FILE_BYTES, "bytes")
    packed = content.startswith(_GZIP)
    if packed:
        content = _gunzip(content, name)
    for signature, what in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise Refusal(f"{name} is {what}. Supply the table as CSV, xlsx, xls or ods.")
    if content.startswith(_WORKBOOKS):
        from .workbooks.sheets import read_workbook

        grid = read_workbook(content, name)
    else:
        grid = read_delimited(content, name, options)
    return Grid(grid.sheets, ("Packed with gzip",) * packed + grid.understood, grid.notes)


def _gunzip(content: bytes, name: str) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            # Measure first, keeping nothing, so that a refusal costs no memory.
            while stream.read(1 << 20):
                check_limit(name, stream.tell(), MAX_UNPACKED_BYTES, "bytes when unpacked")
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error):
        raise Refusal(f"{name} is a gzip file that is damaged or cut short. Fetch it again.") from None
