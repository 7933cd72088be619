"""From a file's bytes to its cells. The content says what the format is; the name never does."""

import gzip
import io
import os
import zlib
from collections.abc import Mapping
from pathlib import Path

from ....core.errors import Refusal
from ..cell_types import Grid
from ..limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, check_limit
from .delimited import HeadingCount, delimited_grid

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


def read_bytes(path: Path) -> bytes:
    try:
        check_limit(str(path), path.stat().st_size, MAX_FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            content = stream.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        if path.parts[0].lower() in ("http:", "https:", "s3:"):
            raise Refusal("This takes a file, not an address. Download it first, or set up a feed.") from None
        raise Refusal(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        if isinstance(error, IsADirectoryError) or (os.name == "nt" and path.is_dir()):
            raise Refusal(f"{path} is a folder. Name the files in it, as in {path / '*.csv'}.") from None
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None
    check_limit(str(path), len(content), MAX_FILE_BYTES, "bytes")
    return content


def grid_of(content: bytes, name: str, options: Mapping[str, str], known_headings: HeadingCount) -> Grid:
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
        grid = delimited_grid(content, name, options, known_headings)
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
