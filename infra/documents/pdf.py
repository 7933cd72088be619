"""From a template to a PDF. Equal content gives equal bytes, and nothing is fetched or dated."""

import atexit
import ctypes.util
import datetime as dt
import io
import logging
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple

import jinja2

from ...core.errors import Refusal
from ...core.exhibits import Chart, Table
from ..collector import collector_paused
from ..digests import sha256
from . import charts, fonts, typeset

INSTALL_LINE = (
    "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
    "   (on macOS: brew install pango)"
)
_WINDOWS_INSTALL_LINE = "pacman -S mingw-w64-ucrt-x86_64-pango   (in the shell of MSYS2)"
# An attachment must carry a date, and the clock's would make every rendering differ.
_UNDATED = dt.datetime(2000, 1, 1, tzinfo=dt.UTC)
# Neither Pango nor ziamath may be used from two threads at once.
_TYPESETTING = threading.Lock()


class Attachment(NamedTuple):
    name: str
    description: str
    content: bytes


def render_pdf(template: str, context: Mapping[str, Any], attachments: Sequence[Attachment] = ()) -> bytes:
    """A template of templates/report as PDF/A-3b, the archive format that allows attachments."""
    # Layout makes millions of objects that all live to the end; searching them costs a third of the time.
    with _TYPESETTING, collector_paused():
        return _typeset(_weasyprint(), templates().get_template(template).render(context), attachments)


def require_typesetter() -> None:
    """Refuse now, ahead of any long work, if no PDF can be made on this machine."""
    _weasyprint()


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("longcurve.templates", "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals.update(
        formula=typeset.formula,
        inline=typeset.inline,
        in_columns=typeset.in_columns,
        number=typeset.number,
        printed_table=typeset.printed_table,
        chart_svg=charts.chart_svg,
        panels_svg=charts.panels_svg,
    )
    environment.filters.update(
        svg_url=typeset.svg_url,
        listed=typeset.listed,
        month_name=typeset.month_name,
        sentence_case=typeset.sentence_case,
    )
    environment.tests["table"] = lambda value: isinstance(value, Table)
    environment.tests["chart"] = lambda value: isinstance(value, Chart)
    return environment


def _typeset(weasyprint: ModuleType, html: str, attachments: Sequence[Attachment]) -> bytes:
    files = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(attachment.content),
            name=attachment.name,
            description=attachment.description,
            created=_UNDATED,
            modified=_UNDATED,
            relationship="Data",
        )
        for attachment in attachments
    ]
    document = weasyprint.HTML(string=html, url_fetcher=weasyprint.URLFetcher(allowed_protocols={"data"}))
    identifier = sha256(html)[:32].encode()
    with _undated_fonts():
        pdf: bytes = document.write_pdf(
            attachments=files, font_config=_fonts(), pdf_variant="pdf/a-3b", pdf_identifier=identifier
        )
    return pdf


@cache
def _fonts() -> Any:
    """Only our own rules may name a file: the report's fetcher stays closed to them."""
    weasyprint = _weasyprint()
    configuration = weasyprint.text.fonts.FontConfiguration()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"file"})
    weasyprint.CSS(string=fonts.font_face_rules(), font_config=configuration, url_fetcher=fetcher)
    # It removes its temporary folder when it is freed, which fails once Python has begun to unload modules.
    atexit.register(_remove_folder, configuration)
    return configuration


def _remove_folder(configuration: Any) -> None:
    configuration.__del__()
    configuration._folder = None


@contextmanager
def _undated_fonts() -> Iterator[None]:
    """Without libharfbuzz-subset, fontTools cuts the fonts, and would stamp each with the time."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = str(int(_UNDATED.timestamp()))
    try:
        yield
    finally:
        del os.environ["SOURCE_DATE_EPOCH"]
        os.environ.update({} if before is None else {"SOURCE_DATE_EPOCH": before})


def _weasyprint() -> ModuleType:
    # Whatever process this is, such as a Dask worker: these speak of matters that no user can mend.
    for library in ("weasyprint", "fontTools"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    try:
        # It warns of the system's fonts, which are not used, and prints its own advice where Pango lacks.
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()), _libraries_by_name():
            import weasyprint
    except OSError:
        line = _WINDOWS_INSTALL_LINE if sys.platform == "win32" else INSTALL_LINE
        raise Refusal(f"A PDF needs the system's Pango library. Install it with: {line}") from None
    module: ModuleType = weasyprint
    return module


@contextmanager
def _libraries_by_name() -> Iterator[None]:
    """WeasyPrint tries every system's names for a library, and on Linux each wrong one starts gcc."""
    search = ctypes.util.find_library
    if sys.platform == "linux" and "weasyprint" not in sys.modules:
        ctypes.util.find_library = lambda name: None
    try:
        yield
    finally:
        ctypes.util.find_library = search
