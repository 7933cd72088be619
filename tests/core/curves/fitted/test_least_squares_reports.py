"""Each least-squares method goes from a user's rule book to its own section of the report."""

import io
from functools import partial

import pytest
from pypdf import PdfReader

from longcurve.infra.documents.report import release_report
from support.bond_markets import priced_bonds, svensson_yields
from support.dossiers import dossier

BOOK = """
title = "Our curve"
follows = "our own rules"
description = "A test."
[rules]
from = "2020-01"
method = "{method}"
{method} = {{ {options} }}
cra_bp = 0
maturities = 60
decimals = 5
{ufr}
[curves.EUR]
instrument = "bond"
"""
UFR = 'ufr = { rule = "fixed", ufr_pct = 4.7 }'


@pytest.mark.parametrize(
    ("method", "options", "ufr", "phrase"),
    [
        ("nelson-siegel", "", "", "There is no UFR"),
        ("svensson", "", UFR, "is not fitted"),
        ("adjusted-nelson-siegel", "", "", "without fitting again"),
        ("modified-nelson-siegel", "", "", "Very long rates fall without bound"),
        ("exponential-spline", "hold_forward = true", "", "held for ever"),
        ("canadian-ufr", "", UFR, "Which bonds count"),
    ],
)
def test_the_report_explains_the_method(tmp_path, method, options, ufr, phrase):
    book = tmp_path / "ours.toml"
    book.write_text(BOOK.format(method=method, options=options, ufr=ufr))
    bonds = priced_bonds(partial(svensson_yields, betas=(0.04, -0.02, 0.01), tau=2.5))
    pages = PdfReader(io.BytesIO(release_report(dossier(book, "2024-06", bonds)))).pages
    assert phrase in " ".join(word for page in pages for word in page.extract_text().split())
