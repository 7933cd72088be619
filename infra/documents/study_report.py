"""A study as a PDF, in the style of the release reports."""

import csv
import io
from dataclasses import replace

from ...core.exhibits import Table
from ...core.studies.study import Study
from .pdf import Attachment, render_pdf

# Tables are most of the typesetting time. The attachment holds every row.
PRINTED_ROWS = 40


def study_report(study: Study, publisher: str) -> bytes:
    table = study.table
    columns = [_heading(column) for column in table.columns]
    results = replace(table, columns=columns, rows=table.rows[:PRINTED_ROWS], title=table.title or "Results")
    context = {"study": study, "publisher": publisher, "results": results}
    return render_pdf("study.html", context, [Attachment("results.csv", "The study's results", _csv(table))])


def _heading(column: str) -> str:
    name, _, unit = column.rpartition("_")
    units = {"pct": "%", "bp": "bp"}
    return (f"{name} ({units[unit]})" if name and unit in units else column).replace("_", " ")


def _csv(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.columns)
    for row in table.rows:
        # A spreadsheet would run text that starts like a formula.
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and cell[:1] in {*"=+-@\t\r"} else cell for cell in row
        )
    return text.getvalue().encode()
