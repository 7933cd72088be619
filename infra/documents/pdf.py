"""From a template to a PDF. Equal content gives equal bytes, and nothing is fetched or dated."""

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
from ...core.publisher import PublisherProfile
from ..digests import sha256
from . import alternatives, charts, fonts, typeset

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
    """A template of templates/report as a tagged PDF: PDF/A-3a for archives, and PDF/UA-1 for screen readers.

    The context's `publisher` is a profile, or only a name.
    """
    if isinstance(name := context.get("publisher"), str):
        context = {**context, "publisher": PublisherProfile(name)}
    with _TYPESETTING:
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
        number=typeset.number,
        printed_table=typeset.printed_table,
        chart_svg=charts.chart_svg,
        panels_svg=charts.panels_svg,
        chart_text=alternatives.chart_text,
        panels_text=alternatives.panels_text,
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
            attachments=files,
            font_config=_fonts(weasyprint),
            pdf_variant="pdf/a-3a",
            pdf_identifier=identifier,
            finisher=_declare_accessible,
        )
    return pdf


def _declare_accessible(_document: object, pdf: Any) -> None:
    """Add PDF/UA's identifier to the metadata. WeasyPrint's `xmp_metadata` puts it where no reader looks."""
    metadata = next(each for each in pdf.objects if each.reference == pdf.catalog["Metadata"])
    declaration, end = templates().get_template("pdf-ua.xmp").render().encode(), b"</rdf:RDF>"
    metadata.stream = [part.replace(end, declaration + end) for part in metadata.stream]


def _fonts(weasyprint: ModuleType) -> Any:
    """Only our own rules may name a file: the report's fetcher stays closed to them."""
    configuration = weasyprint.text.fonts.FontConfiguration()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"file"})
    weasyprint.CSS(string=fonts.font_face_rules(), font_config=configuration, url_fetcher=fetcher)
    return configuration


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
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError:
        line = _WINDOWS_INSTALL_LINE if sys.platform == "win32" else INSTALL_LINE
        raise Refusal(f"A PDF needs the system's Pango library. Install it with: {line}") from None
    module: ModuleType = weasyprint
    return module
