"""What the technical documentation says of a rule book, before it is typeset."""

import re
from xml.etree.ElementTree import fromstring

import pytest

from longcurve.core.curves.methods import METHODS
from longcurve.core.exhibits import Table
from longcurve.core.months import Month
from longcurve.infra.documents.edition.contents import documentation
from longcurve.infra.documents.typeset import printed_table
from support.dossiers import book

JULY = Month(2026, 7)


def said(rule_book, previous=None, month=JULY):
    """By section. A table's row reads `a | b`."""

    def text(item):
        if isinstance(item, Table):
            return " ".join(" | ".join(row) for row in printed_table(item).rows)
        return re.sub("<[^>]*>", "", item).replace("&nbsp;", " ")

    sections = documentation(rule_book, month, previous, web=True)
    return {own.title: " ".join(" ".join(map(text, own.content)).split()) for own in sections}


def own_book(tmp_path, text, name="own"):
    path = tmp_path / f"{name}.toml"
    path.write_text(text)
    return book(path)


def test_eiopas_documentation_has_all_that_sets_its_figures():
    sections = said(book("eiopa"))
    for title, phrases in {
        "The curves and their inputs": [
            "CZK | Swaps, annual | 1–3Y, 5Y, 10Y, 15Y | eiopa",
            "2014-12 to 2022-12",
        ],
        "The credit risk adjustment": [
            "NOK | As stated, or else from fixings, or else that of SEK",
            "10 to 35 bp",
        ],
        "The method": [
            "every curve from December 2014 to December 2026",
            "Convergence point | 20 years | SEK",
            "α | 0.11 | every curve but SEK | from January 2027",
            "Provisional.",
        ],
        "The ultimate forward rate": ["exactly 15 bp", "from 1961", "CHF | 3.20 | 3.20 | 3.20 | 3.20 | 3.05"],
        "The shocks": ["1 | 70 | 75", "−1.25% at 7 years"],
        "The fundamental spreads": ["Recovery at a default | 30%"],
        "Maturities and rounding": ["Every curve | 1 to 150 years | none | 5"],
        "The checks": ["A spot rate’s monthly move | 100 bp | Warns", "9 for ISK"],
        "The calendar": ["business day 5", "TARGET"],
        "Dated changes": [
            "2027-01 | SEK | The method from Smith-Wilson",
            "Directive (EU) 2025/2",
            "2020-01 | CZK",
        ],
    }.items():
        assert [phrase for phrase in phrases if phrase not in sections[title]] == []
    assert not re.search(r"\b[a-z]+_(bp|pct)\b", " ".join(sections.values()))


@pytest.mark.parametrize(
    ("series", "phrases"),
    [
        (
            "dnb",
            [
                "β is 25% for EUR from January 2021 to December 2021",
                "Second curve’s first smoothing point | 30",
            ],
        ),
        ("ltr", ["more than 1.2 percentage points", "goes on with the model’s forward rates"]),
        ("bund", ["Decay time τ | 1.85 years", "7.9e−05", "1 to 100 years | 60 years"]),
        ("corporate", ["UFR | 4.7", "exponential spline"]),
    ],
)
def test_a_series_documentation_follows_its_own_book(series, phrases):
    text = " ".join(said(book(series)).values())
    assert [phrase for phrase in phrases if phrase not in text] == []


@pytest.mark.parametrize("method", METHODS)
def test_any_method_is_explained_without_a_fitted_curve(tmp_path, method):
    rules = f'method = "{method}"\nufr = {{ rule = "fixed", ufr_pct = 3 }}'
    sections = documentation(own_book(tmp_path, f'extends = "committee"\n[rules]\n{rules}'), JULY, web=True)
    html = "".join(item for section in sections for item in section.content if isinstance(item, str))
    assert METHODS[method].title in html
    assert "None" not in html
    assert fromstring(f"<div>{html.replace('&nbsp;', ' ')}</div>").findall(".//{*}math")


def test_a_new_edition_says_what_differs_and_keeps_text_as_text(tmp_path):
    old = own_book(tmp_path, 'extends = "committee"')
    change = '[[curves.EUR.changes]]\nfrom = "2026-12"\ncra_bp = 5\nreference = "Order 7"'
    new = own_book(tmp_path, f'extends = "committee"\n{change}\nprovisional = "<exhibit>"')
    sections = said(new, old)
    assert (
        "from 2026-12 | EUR | The credit risk adjustment from 0 bp to 5 bp"
        in sections["What differs from the last edition"]
    )
    assert sections["What differs from the last edition"].startswith("from 2026-12 | EUR | The credit risk")
    assert "[1] | Order 7" in sections["Dated changes"]
    assert "Provisional. &lt;exhibit&gt;" in sections["The method"]


@pytest.mark.parametrize("month", [Month(2000, 1), Month(2090, 1)])
def test_a_book_is_documented_before_it_starts_and_after_it_ends(tmp_path, month):
    ended = own_book(tmp_path, 'extends = "dnb"\n[curves.EUR]\nuntil = "2030-12"')
    assert "2015-07 to 2030-12" in said(ended, month=month)["The curves and their inputs"]
