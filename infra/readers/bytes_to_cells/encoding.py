"""Which encoding a text file has."""

import codecs
import re
from contextlib import suppress
from itertools import islice

from ....core.errors import Refusal
from ..cell_types import BadCell

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950"]
_SAMPLE_BYTES = 4096


def code_page_named(text: str) -> str:
    """Python has codecs that are no character sets, such as punycode."""
    with suppress(LookupError, ValueError):
        name = codecs.lookup(text).name
        if re.match(r"cp\d|iso8859|utf-(8|16|32)|mac-|gb|big5|euc|shift_jis|koi8|ascii", name):
            return name
    raise BadCell("is not a code page, such as cp1252")


def find_encoding(content: bytes, name: str, given: str | None) -> tuple[str, bool]:
    """The encoding, and whether it is a guess. A file that shows its encoding overrules `given`."""
    declared = _declared(content)
    if (
        declared is None
        and given
        and given not in ("utf-16", "utf-32")
        and _first_bad_byte(content, "utf-8") is not None
    ):
        declared = given
    encoding = declared or "utf-8"
    position = _first_bad_byte(content, encoding)
    if position is None:
        return encoding, False
    if declared is None and not _is_mostly_utf8(content) and (page := _likely_code_page(content)):
        return page, True
    row = content.count(b"\n", 0, position) + 1
    raise Refusal(
        f"{name}, row {row}: byte 0x{content[position]:02X} is not valid in the encoding {encoding}. "
        "Retype that character, save the file as UTF-8, or name its code page, as in --as encoding=cp1252."
    )


def _declared(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that is half of each Latin letter and digit.
    start = content[:_SAMPLE_BYTES]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return encoding
    return None


def _first_bad_byte(content: bytes, encoding: str) -> int | None:
    try:
        content.decode(encoding)
    except UnicodeDecodeError as error:
        return error.start
    return None


def _foreign_words(content: bytes) -> bytes:
    """The text around the bytes that are not ASCII: among figures, it is too thin to judge."""
    runs = islice(re.finditer(rb"[\x80-\xff][^,;\t\r\n]{0,200}", content), 200)
    starts = (
        (re.split(rb"[,;\t\r\n]", content[max(run.start() - 40, 0) : run.start()]), run) for run in runs
    )
    return b" ".join(dict.fromkeys(before[-1] + run[0] for before, run in starts))


def _is_mostly_utf8(content: bytes) -> bool:
    """A stray byte in UTF-8: a code page would garble every other accent."""
    text = _foreign_words(content).decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return sum(not char.isascii() for char in text) - bad > bad


def _likely_code_page(content: bytes) -> str | None:
    words = _foreign_words(content)
    pages = _CODE_PAGES[:1]
    # Western text has its accents one or two at a time, which is too little for a detector to go on.
    if re.search(rb"[\x80-\xff]{3}", words) or _first_bad_byte(words, pages[0]) is not None:
        from charset_normalizer import from_bytes

        pages = [match.encoding for match in from_bytes(words, cp_isolation=_CODE_PAGES)]
    return next((page for page in pages if _first_bad_byte(content, page) is None), None)
