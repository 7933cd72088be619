import builtins
import io
from decimal import Decimal

import pytest
from pypdf import PdfReader

from longcurve.core.errors import Refusal
from longcurve.core.exhibits import Chart, Line, Table
from longcurve.core.studies.study import Section, Study
from longcurve.infra.documents import pdf
from longcurve.infra.documents.study_report import study_report
from longcurve.infra.documents.typeset import cell_text, formula, number
from support import rows_of

MARKUP = '<b>{{ 7 * 7 }}</b> <img src="x.png">'
STUDY = Study(
    "Thresholds compared",
    "The LTR paper",
    MARKUP,
    Table(["model", "loss_bp"], [["=model", index / 8] for index in range(100)], decimals=2),
    [
        Section(
            "Losses", ["A paragraph.", Chart("Loss", "Threshold", "bp", [Line("Svensson", [1, 2], [3, 4])])]
        )
    ],
    ["A decay time is on its bound."],
)


def test_a_study_has_its_text_chart_bookmarks_and_whole_table():
    content = study_report(STUDY, "Example Supervisor")
    reader = PdfReader(io.BytesIO(content))
    text = " ".join(" ".join(page.extract_text().split()) for page in reader.pages)
    for expected in ("Example Supervisor", MARKUP, "on its bound", "Svensson", "Loss (bp)", "40 of 100 rows"):
        assert expected in text
    assert [entry.title for entry in reader.outline] == [STUDY.title, "1 Losses", "2 Table of results"]
    rows = rows_of(reader.attachments["results.csv"][0].decode())
    assert (len(rows), rows[-1]) == (100, {"model": "'=model", "loss_bp": "12.375"})
    assert reader.metadata.creation_date is None
    assert content == study_report(STUDY, "Example Supervisor")


def test_a_template_cannot_pull_in_a_file(tmp_path):
    private = tmp_path / "private.txt"
    private.write_text("not for the report")
    content = pdf._typeset(pdf._weasyprint(), f'<link rel="attachment" href="{private.as_uri()}">Text', [])
    assert not PdfReader(io.BytesIO(content)).attachments


def test_without_pango_the_refusal_has_the_line_to_run(monkeypatch):
    real_import = builtins.__import__

    def without_pango(name, *arguments, **options):
        if name == "weasyprint":
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real_import(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", without_pango)
    with pytest.raises(Refusal, match="apt-get install libpango"):
        study_report(STUDY, "Example Supervisor")
    with pytest.raises(Refusal, match="Pango"):
        pdf.require_typesetter()


def test_figures_have_a_true_minus_and_no_signed_zero():
    assert [number(value, 1, signed=True) for value in (-1.26, -0.01, 0.01, 2)] == [
        "−1.3",
        "0.0",
        "0.0",
        "+2.0",
    ]
    cells = (None, float("nan"), True, 2026, Decimal("3.30"), 2.945e-5, 1234567.8)
    assert [cell_text(cell) for cell in cells] == ["–", "–", "yes", "2026", "3.30", "0.00002945", "1234568"]


def test_a_formula_that_would_overrun_the_page_is_an_error():
    with pytest.raises(ValueError, match="Bigl"):
        formula(r"\left(1 + \sum_j v_j\right)")
