"""A study as a PDF, in the style of the release reports."""

import re
from dataclasses import replace

from ...core.publisher import PublisherProfile
from ...core.studies.study import Study
from .pdf import Attachment, render_pdf
from .typeset import sentence_case, table_csv

# Tables are most of the typesetting time. The attachment holds every row.
PRINTED_ROWS = 40


def study_report(study: Study, publisher: str | PublisherProfile) -> bytes:
    table = study.table
    columns = [_heading(column) for column in table.columns]
    results = replace(table, columns=columns, rows=table.rows[:PRINTED_ROWS], title=table.title or "Results")
    titles = [*(section.title for section in study.sections), "Table of results"]
    summary = re.sub(r"(?<!\S)-(?=\d)", "\N{MINUS SIGN}", study.summary)  # a line can break after a hyphen
    context = {
        "study": replace(study, summary=summary),
        "titles": titles,
        "publisher": publisher,
        "results": results,
    }
    return render_pdf(
        "study.html", context, [Attachment("results.csv", "The study's results", table_csv(table))]
    )


def _heading(column: str) -> str:
    name, _, unit = column.rpartition("_")
    units = {"pct": "%", "bp": "bp"}
    heading = f"{name} ({units[unit]})" if name and unit in units else column
    return sentence_case(heading.replace("_", " ").replace("ufr", "UFR").replace("mse", "MSE"))
