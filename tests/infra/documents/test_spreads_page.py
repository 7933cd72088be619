"""The report's page on the fundamental spreads, and the release's file on the site."""

import io
import zipfile

import pytest
from pypdf import PdfReader

from longcurve.core.months import Month
from support.releases import draft, sign_off, supply
from support.service import write_book
from support.spreads import FILES
from support.web import add_team, serving


@pytest.mark.slow
def test_a_release_has_one_page_on_them_and_offers_their_file(local_store):
    write_book(local_store, "mine", 'extends = "eiopa"\nonly = ["EUR", "SEK"]\nworkbook = false')
    stored = [supply(local_store, path.read_bytes(), path.name).file for path in FILES]
    add_team(local_store)
    waiting = draft(local_store, Month(2026, 6), "mine")
    with serving() as service:
        preparer = service.visitor("preparer")
        assert "spreads.csv" in preparer.get(f"/review/drafts/{waiting.id}").text
        assert "2,970 rows of long term spreads" in preparer.get(f"/review/files/{stored[-2].sha256}").text
        sign_off(local_store, Month(2026, 6), "mine")
        visitor, folder = service.visitor(), "/files/mine/2026-06/r1"
        assert f"{folder}/spreads.csv" in visitor.get("/series/mine", follow_redirects=True).text
        download = visitor.get(f"{folder}/spreads.csv")
        archive = zipfile.ZipFile(io.BytesIO(visitor.get(f"{folder}.zip").content))
    assert "spreads.csv" in download.headers["Content-Disposition"]
    assert archive.read("spreads.csv") == download.content
    report = PdfReader(io.BytesIO(archive.read("report.pdf")))
    assert report.attachments["spreads.csv"] == [download.content]
    page = " ".join(report.pages[-1].extract_text().split())
    for text in (
        "The matching adjustment takes",
        "Financial 3 10 100 14 5 103 16 10 109",
        "At 10 years it is 0 for",
    ):
        assert text in page
