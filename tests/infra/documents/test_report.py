import hashlib
import io
import re
from dataclasses import replace
from decimal import Decimal

import pytest
import weasyprint
from pypdf import PdfReader

from longcurve.core.curves.methods import METHODS
from longcurve.core.market.rows import MacroValue, Quote
from longcurve.core.review.findings import Check, Finding, Severity
from longcurve.core.series.figures import curves_csv
from longcurve.infra.documents import pdf, report
from longcurve.infra.documents.report import release_report
from support import SAMPLE, reference, rows_of
from support.dossiers import EIOPA, built, dossier, read_rows, record


class Report:
    def __init__(self, draft):
        self.content = release_report(draft)
        self.reader = PdfReader(io.BytesIO(self.content))
        self.pages = [" ".join(page.extract_text().split()) for page in self.reader.pages]
        self.text = " ".join(self.pages)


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
    monkeypatch.setattr(
        report, "render_pdf", lambda name, context, _: uncharted.get_template(name).render(context)
    )
    return release_report


@pytest.fixture
def text_of(html_of):
    return lambda draft: " ".join(re.sub("<[^>]*>", " ", html_of(draft).partition("<body>")[2]).split())


@pytest.fixture(scope="module")
def rows():
    return read_rows(*EIOPA)


@pytest.fixture(scope="module")
def june(rows):
    return dossier("eiopa", "2026-06", rows, record(built("eiopa", "2026-05", rows)))


@pytest.fixture(scope="module")
def june_report(june):
    return Report(june)


def own_series(tmp_path, text):
    path = tmp_path / "own.toml"
    path.write_text('extends = "eiopa"\nonly = ["EUR"]\n' + text)
    return path


def test_the_first_page_is_enough_to_decide_on(june_report):
    first = june_report.pages[0]
    for expected in (
        "Test publisher",
        "30 June 2026, against May 2026",
        "follows EIOPA",
        "is not the method’s",
    ):
        assert expected in first
    assert "EUR 3.30 2.592 2.850 3.098 3.191 −0.4 −6.1 −7.1 −3.6 AUD" in first
    assert "All of the change comes from the market quotes. The CRA, UFR and rules moved nothing." in first
    assert "Monthly move (COP)" in first
    assert "steady model fund by +1.19%" in first


def test_contents_bookmarks_and_page_numbers_agree(june_report):
    reader, pages = june_report.reader, june_report.pages
    assert len(pages) < 25
    sections = [entry for entry in reader.outline[1:] if not isinstance(entry, list)]
    assert "6 Under the method of 2027" in [entry.title for entry in sections]
    for entry in sections:
        page = reader.get_destination_page_number(entry) + 1
        assert re.search(rf"{entry.title.partition(' ')[2]}[ .]+{page}\b", pages[1]), entry.title
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert len(page) > 400


def test_the_published_files_are_attached_and_their_digests_printed(june, june_report):
    attached = {name: content for name, (content,) in june_report.reader.attachments.items()}
    assert attached["curves.csv"] == curves_csv(june.built.points)
    assert hashlib.sha256(attached["parameters.csv"]).hexdigest() in june_report.text
    assert len(rows_of(attached["checks.csv"].decode())) == len(june.findings)


def test_quotes_show_only_where_the_rule_book_allows(tmp_path, rows, text_of):
    marked = [
        row._replace(rate_pct=row.rate_pct // 0.01 / 100 + 0.001234) if isinstance(row, Quote) else row
        for row in rows
    ]
    shown = text_of(dossier(own_series(tmp_path, "show_quotes = true"), "2026-06", marked))
    hidden = text_of(dossier(own_series(tmp_path, ""), "2026-06", marked))
    quote = re.compile(r"\b\d\.\d\d1234\b")
    assert (len(quote.findall(shown)), len(quote.findall(hidden))) == (16, 0)


@pytest.mark.parametrize("count", [1, 22, 40])
def test_the_fullest_first_page_is_still_one_page(june, html_of, count):
    def renamed(curve, name):
        rule = curve.rule.model_copy(update={"currency": name})
        return replace(curve, name=name, ingredients=replace(curve.ingredients, rule=rule))

    names = ["EUR", *(f"X{index:02}" for index in range(1, count))]
    curves = {name: renamed(june.built.curves["EUR"], name) for name in names}
    long = "Words that run on and on. " * 20
    series = june.series.model_copy(update={"title": long, "description": long, "follows": long})
    rules = june.built.rules.model_copy(update={"series": series})
    draft = replace(
        june,
        built=replace(june.built, curves=curves, rules=rules),
        findings=[Finding(check, Severity.BLOCKING, name, long, 1, 0) for check in Check for name in names],
        provenance=replace(june.provenance, publisher=long),
        supersedes=june.last_month,
    )
    summary = html_of(draft).partition("<nav>")[0]
    assert 'class="chart"' not in summary
    assert f"Blocked: {len(Check)} blocking findings" in summary
    assert ("The first 33 of 40 curves" in summary) == (count == 40)
    assert len(weasyprint.HTML(string=summary).render().pages) == 1


def test_a_one_curve_report_is_reproducible_and_keeps_users_text_as_text():
    publisher = '<i>A & B</i> "}</style> {{ 7 * 7 }}'
    draft = dossier("committee", "2022-03", read_rows(SAMPLE / "committee-quotes.csv"), publisher=publisher)
    first = Report(draft)
    assert all(publisher in page for page in first.pages)
    assert "first release" in first.pages[0]
    assert "The UFR for EUR is 1.2639%" in first.pages[0]
    assert first.reader.metadata.creation_date is None
    assert release_report(draft) == first.content


def test_a_correction_says_what_changed_and_why(rows, text_of):
    def is_wrong(row):
        return isinstance(row, Quote) and (row.currency, row.tenor_months, row.date.month) == ("PLN", 120, 6)

    wrong = [row._replace(rate_pct=row.rate_pct + 0.1) if is_wrong(row) else row for row in rows]
    old = record(built("eiopa", "2026-06", wrong))
    draft = dossier("eiopa", "2026-06", rows, supersedes=old)
    variants = draft.built.curves["PLN"].variants
    fall_bp = (
        max((old.spot_rates("PLN", name) - variants[name].spot_rates).max() for name in ("base", "va")) * 1e4
    )
    text = text_of(draft)
    assert "Correction of revision 1" in text
    assert re.search(rf"in PLN\. The PLN (base|va) curve moves −{fall_bp:.1f} bp", text)
    assert "Cause: PLN zero 10Y of 2026-06-30 (changed)." in text


def test_a_draft_without_any_curve_says_what_is_missing(rows):
    first = Report(dossier("dnb", "2026-08", [])).pages[0]
    assert "Blocked: 1 blocking finding" in first
    assert "There are no EUR swap quotes" in first


def test_from_2027_the_new_method_is_explained_and_no_longer_previewed(tmp_path, rows, text_of):
    moved = [row._replace(date=row.date.replace(year=2027)) if hasattr(row, "date") else row for row in rows]
    moved.append(MacroValue(2027, "all", "expected_real_rate_pct", Decimal("1.1")))
    text = text_of(dossier(own_series(tmp_path, ""), "2027-06", moved))
    for expected in (
        "First smoothing point",
        "Provisional.",
        "plus or minus 15",
        "stepped towards the benchmark",
    ):
        assert expected in text
    assert "Under the method of" not in text


def test_a_blended_year_explains_both_curves(text_of):
    text = text_of(dossier("dnb", "2022-01", read_rows(reference("dutch/swaps-2002-2022.csv"))))
    for expected in ("the second curve of the blend", "is 50%", "blend_alpha 0.02"):
        assert expected in text


def test_the_long_term_rate_shows_its_arithmetic_and_history(text_of):
    text = text_of(dossier("ltr", "2025-09", read_rows(SAMPLE / "treasury-quotes.csv", SAMPLE / "macro.csv")))
    for expected in (
        "Nominal GDP of US in 2004",
        "Threshold 1.20%",
        "2020 4.1066 4.1066 Reset to the benchmark",
    ):
        assert expected in text


def test_a_bond_series_lists_the_bonds_left_out(text_of):
    text = text_of(dossier("bund", "2008-01", read_rows(reference("bonds/german-bonds.csv"))))
    assert "Bonds left out" in text
    assert "Dirty price" not in text


def test_a_method_without_a_section_gets_a_plain_one(june, text_of):
    euro = june.built.curves["EUR"]
    unknown = replace(euro.ingredients, rule=euro.rule.model_copy(update={"method": "own-method"}))
    draft = replace(june, built=replace(june.built, curves={"EUR": replace(euro, ingredients=unknown)}))
    assert "fitted by the method own-method" in text_of(draft)


@pytest.fixture(scope="module")
def euro_swaps():
    return read_rows(SAMPLE / "committee-quotes.csv")


@pytest.mark.parametrize("method", METHODS)
def test_a_users_series_renders_with_any_method(tmp_path, euro_swaps, text_of, method):
    path = tmp_path / "own.toml"
    rules = f'method = "{method}"\nufr = {{ rule = "fixed", ufr_pct = 3 }}'
    path.write_text(f'extends = "committee"\n[rules]\n{rules}')
    draft = dossier(path, "2022-03", euro_swaps)
    assert draft.built.curves, draft.findings[0]
    assert METHODS[method].title in text_of(draft)
