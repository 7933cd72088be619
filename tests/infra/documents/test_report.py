import datetime as dt
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
from pypdf import PdfReader

from longcurve.core.curves.methods import METHODS
from longcurve.core.exhibits import Chart, Line, Table
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, Judgement, MacroValue, Quote
from longcurve.core.months import Month, Year
from longcurve.core.publisher import PublisherProfile
from longcurve.core.review.build import build_month
from longcurve.core.review.dossier import assemble
from longcurve.core.review.findings import BLOCKING, WARNING, Check, Finding
from longcurve.core.review.rule_changes.impact import assess_impact
from longcurve.core.series.figures import curves_csv
from longcurve.core.studies.study import Section, Study
from longcurve.infra.documents import pdf
from longcurve.infra.documents.announcement.report import announcement_report
from longcurve.infra.documents.edition.report import edition_report
from longcurve.infra.documents.impact.report import impact_report
from longcurve.infra.documents.report import release_report
from longcurve.infra.documents.study_report import study_report
from longcurve.infra.publisher_logo import logo_url
from support import SAMPLE, reference, rows_of, run, unavailable
from support.dossiers import EIOPA, book, built, dossier, read_rows, record

TYPESET = pdf._typeset
MARKUP = '<i>A & B</i> "}</style> {{ 7 * 7 }}'
# A letter or two from each alphabet of Europe.
LETTERS = "Úřad Łódź Țară Ħal Ŋŧ Þjóð İğ Őű Εποπτεία Комисия Їґ Ђ"


class Report:
    def __init__(self, draft):
        self.content = release_report(draft)
        self.reader = PdfReader(io.BytesIO(self.content))
        self.pages = [" ".join(page.extract_text().split()) for page in self.reader.pages]
        self.text = " ".join(self.pages)


@pytest.fixture(scope="module")
def rows():
    return read_rows(*EIOPA)


@pytest.fixture(scope="module")
def june(rows):
    return dossier("eiopa", "2026-06", rows, record(built("eiopa", "2026-05", rows)))


@pytest.fixture(scope="module")
def june_report(june):
    return Report(june)


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    logo = tmp_path_factory.mktemp("publisher") / "logo.svg"
    logo.write_text('<svg viewBox="0 0 3 1"><script>1</script><rect width="3" height="1" fill="red"/></svg>')
    return PublisherProfile(MARKUP, "rates@example.org", f"{LETTERS}\n\n{MARKUP} The end.", logo_url(logo))


@pytest.fixture(scope="module")
def committee(euro_swaps, profile):
    draft = dossier("committee", "2022-03", euro_swaps, publisher=profile.name)
    return replace(draft, provenance=replace(draft.provenance, profile=profile))


@pytest.fixture(scope="module")
def committee_report(committee):
    return Report(committee)


def tagged(element, kind):
    """The elements of that kind in a PDF's structure tree."""
    element = element.get_object()
    if not isinstance(element, dict):
        return []
    own = [element] if element.get("/S") == kind else []
    return own + [found for child in element.get("/K", ()) for found in tagged(child, kind)]


def own_series(tmp_path, text):
    path = tmp_path / "own.toml"
    path.write_text('extends = "eiopa"\nonly = ["EUR"]\n' + text)
    return path


def test_the_first_page_speaks_to_the_public(june_report):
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
    assert "The UFR for EUR is 3.30%" in first
    assert "The approver’s note is on the release’s web page and in its manifest.json" in first
    assert "fund" not in first
    assert "steady fund by +1.19%" in june_report.text
    assert not re.search(r"[Aa]pproval needs|va_bp|cra_bp", june_report.text)


def test_each_figure_has_a_cell_and_each_picture_a_text(june_report):
    tree = june_report.reader.root_object["/StructTreeRoot"]
    tables = tagged(tree, "/Table")
    euro = [cell.get_object() for cell in tagged(tables[0], "/TR")[2]["/K"]]
    assert [cell["/S"] for cell in euro] == ["/TH"] + ["/TD"] * 9
    assert all(euro[0]["/ID"] in cell["/A"]["/Headers"] for cell in euro[1:])
    # A table that runs on over a page is tagged again there, without a caption.
    short = [table for table in tables if len(tagged(table, "/TR")) <= 22]
    assert len(short) > 12
    assert len(tables) <= len(re.findall(r"Table \d+ ", june_report.text)) + 2
    texts = [figure["/Alt"] for figure in tagged(tree, "/Figure")]
    assert "Spot rate: from 2.59 at 1 to 3.26 at 150" in texts[0]
    assert "(1 + z) to the power (− t)" in texts
    assert not any("\\" in text for text in texts)


def test_every_kind_of_report_passes_verapdf(
    tmp_path, june, june_report, committee, committee_report, profile
):
    prefix = Path(sys.prefix, "verapdf")
    if not (program := shutil.which("verapdf") or shutil.which("verapdf", path=prefix / "bin")):
        unavailable("veraPDF")
    data = MarketData(read_rows(SAMPLE / "macro.csv"))
    year = assemble(build_month(book("ltr").rules_for(Year(2025)), data), data, committee.provenance)
    chart = Chart("Loss", "Threshold", "bp", [Line("Svensson", [1, 2], [3, 4])])
    study = Study(
        "A study", "A paper", "Results.", Table(["a", "b"], [[1, 2]]), [Section("Losses", [chart])], ["Mind"]
    )
    dnb, month = book("dnb"), Month(2026, 10)
    quotes = MarketData(read_rows(SAMPLE / "dnb-quotes.csv"))
    impact = assess_impact(dnb, dnb, [month.plus(-1), month], quotes, overrides={"cra_bp": "10"})
    about = {
        "previous": book("committee"),
        "note": "Why.",
        "findings": committee.findings,
        "profile": profile,
    }
    reports = {
        "edition": edition_report(dnb, 2, month, impacts=[impact], attachments={"rules.toml": b"#"}, **about),
        "impact": impact_report(impact, profile),
        "month": june_report.content,
        "one-curve": committee_report.content,
        "announcement": announcement_report(year),
        "study": study_report(study, profile),
    }
    for name, content in reports.items():
        (tmp_path / f"{name}.pdf").write_bytes(content)
    java = Path(program).parents[1] / "lib" / "jvm"  # conda-forge's own
    environment = {**os.environ, "JAVA_OPTS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
    environment |= {"JAVA_HOME": str(java)} if java.exists() else {}
    # Without a profile named, it holds each file to every standard that the file claims.
    result = subprocess.run([program, *tmp_path.glob("*.pdf")], capture_output=True, env=environment)
    found = fromstring(result.stdout)
    assert [rule.findtext("description") for rule in found.iter("rule")] == []
    verdicts = [
        (each.get("profileName").split()[0], each.get("isCompliant"))
        for each in found.iter("validationReport")
    ]
    assert sorted(verdicts) == sorted([("PDF/A-3a", "true"), ("PDF/UA-1", "true")] * len(reports))


def test_contents_bookmarks_and_page_numbers_agree(june_report):
    reader, pages = june_report.reader, june_report.pages
    assert len(pages) < 25
    sections = [entry for entry in reader.outline[1:] if not isinstance(entry, list)]
    assert "6 Under the rules of January 2027" in [entry.title for entry in sections]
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


@pytest.mark.parametrize("count", [1, 40])
def test_the_fullest_first_page_is_one_page_and_cuts_no_text(june, profile, html_of, count):
    def renamed(curve, name):
        rule = curve.rule.model_copy(update={"currency": name})
        return replace(curve, name=name, ingredients=replace(curve.ingredients, rule=rule))

    names = ["EUR", *(f"X{index:02}" for index in range(1, count))]
    curves = {name: renamed(june.built.curves["EUR"], name) for name in names}
    words = "Words that run on and on. "
    texts = {"title": words * 6 + "Title", "description": words * 50 + "End", "follows": words * 6 + "Method"}
    rules = june.built.rules.model_copy(update={"series": june.series.model_copy(update=texts)})
    findings = [
        Finding(check, severity, name, f"{name}. {words * 3}", 1, 0)
        for check, severity in [
            (Check.FIT, BLOCKING),
            (Check.RULE_CHANGE, WARNING),
            (Check.PROVISIONAL, WARNING),
        ]
        for name in [*names, "A", "B", "C", "D"]
    ]
    publisher = replace(profile, name=words * 6 + "Office")
    draft = replace(
        june,
        built=replace(june.built, curves=curves, rules=rules),
        findings=findings,
        provenance=replace(june.provenance, publisher=publisher.name, profile=publisher),
        supersedes=june.last_month,
    )
    summary, _, rest = html_of(draft).partition("<nav>")
    assert f"Blocked: {count + 4} blocking findings" in summary
    assert f"</a> for {count} more" in summary
    assert all(text in summary for text in (texts["title"], texts["follows"], publisher.name))
    assert texts["description"] in rest
    assert bool(re.search(rf"The first \d+ of {count} curves", summary)) == (count > 1)
    assert len(PdfReader(io.BytesIO(TYPESET(pdf._weasyprint(), summary, []))).pages) == 1


def test_a_report_is_reproducible_and_keeps_users_text_as_text(committee, committee_report):
    first = committee_report
    assert all(MARKUP in page for page in first.pages)
    assert "No earlier month had been published when this report was built" in first.pages[0]
    assert "first release" not in first.text
    assert "The UFR for EUR is 1.2639%" in first.pages[0]
    assert first.reader.metadata.creation_date is None
    assert release_report(committee) == first.content


def test_a_report_has_the_publishers_logo_contact_and_disclaimer(committee_report):
    assert (
        tagged(committee_report.reader.root_object["/StructTreeRoot"], "/Figure")[0]["/Alt"]
        == f"Logo of {MARKUP}"
    )
    assert "Contact: rates@example.org" in committee_report.pages[0]
    assert f"{LETTERS} {MARKUP} The end." in committee_report.pages[-1]
    fonts = {
        font.get_object()["/BaseFont"]
        for page in committee_report.reader.pages
        for font in page["/Resources"]["/Font"].values()
    }
    assert all("+Longcurve-" in font for font in fonts)


def test_the_lead_currency_comes_first(tmp_path, rows, text_of):
    path = tmp_path / "own.toml"
    path.write_text('extends = "eiopa"\nonly = ["EUR", "CZK"]\nlead = "CZK"')
    text = text_of(dossier(path, "2026-06", rows, record(built(path, "2026-05", rows))))
    assert "The UFR for CZK" in text
    assert re.findall(r"\b(CZK|EUR) [−+\d]", text)[:4] == ["CZK", "EUR"] * 2
    assert "EUR: " not in text


def test_the_first_page_tells_each_changed_rule_in_words(tmp_path, rows, text_of):
    path = tmp_path / "own.toml"
    path.write_text(
        'extends = "eiopa"\nonly = ["EUR", "CZK"]\n'
        '[[curves.EUR.changes]]\nfrom = "2026-06"\nva_bp = 20\n'
        '[[curves.CZK.changes]]\nfrom = "2026-06"\ntenors = "1-3 5 10"\n'
    )
    text = text_of(dossier(path, "2026-06", rows, record(built(path, "2026-05", rows))))
    first = text.partition("Contents")[0]
    assert "The volatility adjustment from the monthly input to 20 bp for EUR." in first
    assert "The tenors from 1–3Y, 5Y, 10Y, 15Y to 1–3Y, 5Y, 10Y for CZK." in first
    assert "va_bp" not in text


def test_the_first_page_says_which_curves_rest_on_judgement_and_why(tmp_path, rows, text_of):
    path = tmp_path / "own.toml"
    path.write_text('extends = "eiopa"\nonly = ["EUR", "DKK", "CZK"]')
    day, reason = dt.date(2026, 6, 30), "The market was closed. " * 20 + "<b>End.</b>"
    judgements = [
        Judgement(day, "CZK", "", 0, "carry-forward", None, reason),
        Judgement(day, "EUR", "", 120, "replace", 2.987654, "A slip."),
    ]
    draft = dossier(path, "2026-06", [*rows, *judgements], record(built(path, "2026-05", rows)))
    first, _, rest = text_of(draft).partition("Contents")
    assert "All of the change comes from the market quotes and expert judgement." in first
    assert re.search(r"Expert judgement for (EUR|DKK|CZK|, | and ){5}\.", first)
    may = max(
        row.date for row in rows if isinstance(row, Quote) and (row.currency, row.date.month) == ("CZK", 5)
    )
    assert f"The CZK quotes of {may} are carried forward" in first
    assert "A slip." in first
    assert "closed. &lt;b&gt;End.&lt;/b&gt;" in first
    assert f"CZK Swaps, annual {may}" in rest
    assert "2.98765" not in first + rest


def test_the_preview_shows_the_curve_that_changes_and_by_how_much(tmp_path, rows, text_of):
    path = tmp_path / "own.toml"
    path.write_text(
        'extends = "eiopa"\nonly = ["EUR", "CZK"]\npreview_of = "2026-10"\n'
        '[[curves.CZK.changes]]\nfrom = "2026-10"\ntenors = "1-3 5 10"\n'
    )
    draft = dossier(path, "2026-06", rows)
    section = text_of(draft).rpartition("Under the rules of October 2026")[2].partition("The inputs")[0]
    assert "CZK: The rule changes the tenors" in section
    assert "Smith-Wilson" not in section
    assert "CZK under both sets of rules" in section
    cut = built("eiopa", "2026-06", rows, "CZK", tenors="1-3 5 10").curves["CZK"].variants["base"].spot_rates
    fall_bp = (draft.built.curves["CZK"].variants["base"].spot_rates[19] - cut[19]) * 1e4
    assert fall_bp > 25
    assert re.search(rf"CZK( \S+){{4}} −{fall_bp:.1f} ", section)


def test_a_derived_cra_has_its_arithmetic_and_an_insurer_its_spread(tmp_path, rows, text_of):
    path = tmp_path / "own.toml"
    path.write_text('extends = "eiopa"\nonly = ["CZK"]')
    changed = [
        row._replace(cra_bp=None, risk_corrected_spread_bp=41.5)
        if isinstance(row, Adjustment) and row.currency == "CZK"
        else row
        for row in rows
    ]
    text = text_of(dossier(path, "2026-06", changed))
    assert "CZK takes the CRA of EUR, 10 bp." in text
    assert "Debt share (%) CZK 41.5 –" in text


def test_a_months_report_links_its_edition(committee, html_of):
    assert "technical documentation, edition" not in html_of(committee)
    html = html_of(replace(committee, provenance=replace(committee.provenance, edition=3)))
    assert 'href="../../rules/r3/report.pdf"' in html.partition("<nav>")[0]


def test_an_outsider_reproduces_a_release_with_the_reports_own_commands(tmp_path, monkeypatch, june_report):
    monkeypatch.chdir(tmp_path)
    for name, (content,) in june_report.reader.attachments.items():
        Path(name).write_bytes(content)
    build, compare = re.search(
        r"longcurve (curve .*?) > rebuilt.csv longcurve (compare .*?-bp 0)", june_report.text
    ).groups()
    command, _, *options = build.split()
    Path("rebuilt.csv").write_text(run(command, *EIOPA[:2], *options).stdout)
    run(*compare.split(), "--complete")
    assert Path("rebuilt.csv").read_bytes() == Path("curves.csv").read_bytes()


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
    assert "Under the rules of" not in text


def test_a_blended_year_explains_both_curves(text_of):
    text = text_of(dossier("dnb", "2022-01", read_rows(reference("dutch/swaps-2002-2022.csv"))))
    for expected in (
        "the second curve of the blend",
        "is 50%",
        "is a blend of two curves: 50% of one with a UFR of 1.50% and 50% of another with a UFR of 1.30%",
        "blend_alpha 0.02",
    ):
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
    assert "fit for use up to 60 years" in text.partition("Contents")[0]


def test_a_method_without_a_section_gets_a_plain_one(june, text_of, monkeypatch):
    monkeypatch.setitem(METHODS, "own-method", METHODS["smith-wilson"])
    euro = june.built.curves["EUR"]
    unknown = replace(euro.ingredients, rule=euro.rule.model_copy(update={"method": "own-method"}))
    curves = {"EUR": replace(euro, ingredients=unknown)}
    draft = replace(june, built=replace(june.built, curves=curves), preview=None)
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
