"""The files in a ZIP."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from ....core.errors import Refusal
from ....core.text import printable
from ..cell_types import OtherContent
from ..limits import MAX_FILES_IN_ZIP, MAX_UNPACKED_BYTES, check_limit

ResultT = TypeVar("ResultT")

_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)|/$")
_DOCUMENT = re.compile(
    r"\.(pdf|md|docx?|odt|rtf|pptx?|html?|png|jpe?g|gif|sha\d+|md5|sig|asc|pem|json)$"
    r"|(^|/)(read.?me|licen[cs]e|disclaimer)[^/]*$|(^|/)notes?\.txt$",
    re.IGNORECASE,
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)


def is_archive(content: bytes) -> bool:
    """A workbook is a ZIP too, but not of files."""
    try:
        return content.startswith(b"PK") and _OF_A_WORKBOOK.isdisjoint(_opened(content).namelist())
    except _DAMAGE:
        return False


def read_members(
    content: bytes, name: str, options: Mapping[str, str], read: Callable[[bytes, str], ResultT]
) -> tuple[dict[str, ResultT], list[str]]:
    """What `read` makes of each file, and a note on each that is left out. One bad file refuses them all."""
    results, notes, problems = {}, [], []
    for member, packed in _members(content, name, options.get("member", "")):
        if _DOCUMENT.search(member):
            notes.append(f"Left out as no table: {member}.")
            continue
        try:
            if is_archive(packed):
                raise Refusal(f"{member} is a ZIP within a ZIP. Unpack it.")
            results[member] = read(packed, member)
        except OtherContent as other:
            notes.append(f"Left out: {other.message}")
        except Refusal as refusal:
            problems += [refusal.message, *(f"  {problem}" for problem in refusal.problems)]
    if problems:
        raise Refusal(
            f"{name} has files that cannot be read, so none of it is used. "
            "Correct them, or choose the others by a part of their names, with --as member=TEXT.",
            problems,
        )
    if not results:
        raise OtherContent(f"{name} is a ZIP with no file that can be used.", notes)
    return results, notes


def _opened(content: bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(content))


def _members(content: bytes, name: str, wanted: str) -> Iterator[tuple[str, bytes]]:
    archive = _opened(content)
    files = [file for file in archive.infolist() if not _LITTER.search(file.filename)]
    check_limit(name, len(files), MAX_FILES_IN_ZIP, "files")
    check_limit(name, sum(file.file_size for file in files), MAX_UNPACKED_BYTES, "bytes when unpacked")
    named = {printable(file.filename, "?")[-200:]: file for file in files}
    if len(named) < len(files):
        raise Refusal(f"{name} holds two files of one name. Pack it again.")
    chosen = sorted(member for member in named if wanted.lower() in member.lower())
    if named and not chosen:
        raise Refusal(f"{name} has no file with {wanted!r} in its name. It holds:", named)
    for member in chosen:
        if named[member].flag_bits & 1:
            raise Refusal(f"{name} is protected by a password. Unpack it first.")
        if named[member].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refusal(f"{name} is packed by an unusual method. Unpack it first.")
        try:
            with archive.open(named[member]) as stream:
                packed = stream.read(named[member].file_size + 1)  # no more than was measured
        except _DAMAGE:
            raise Refusal(f"{name} is a ZIP that is damaged or cut short. Fetch it again.") from None
        yield member, packed
