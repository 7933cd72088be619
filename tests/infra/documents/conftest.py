import re

import pytest

from longcurve.infra.documents import pdf
from longcurve.infra.documents.report import release_report


@pytest.fixture(scope="module")
def uncharted():
    environment = pdf.templates().overlay()
    environment.globals = {
        **environment.globals,
        "chart_svg": lambda *_, **__: "",
        "panels_svg": lambda *_: "",
    }
    return environment


@pytest.fixture
def html_of(monkeypatch, uncharted):
    """A report without its typesetting and charts, which take nearly all of the time."""
    monkeypatch.setattr(pdf, "templates", lambda: uncharted)
    monkeypatch.setattr(pdf, "_typeset", lambda weasyprint, html, attachments: html)
    return lambda *arguments, report=release_report: report(*arguments)


@pytest.fixture
def text_of(html_of):
    def text(*arguments, **options):
        body = html_of(*arguments, **options).partition("</head>")[2]
        return " ".join(re.sub("<[^>]*>", " ", body).split())

    return text
