"""Series with a yearly UFR, for tests of announcements."""

from decimal import Decimal

import pytest

from longcurve.core.months import Month, Year
from longcurve.flows.steps.releases.stored import read_record
from longcurve.infra.documents import report
from longcurve.infra.documents.announcement import report as announcement
from longcurve.infra.documents.edition import report as edition
from support import SAMPLE
from support.releases import draft, supply
from support.service import write_book

AUGUST, SEPTEMBER, Y2025, Y2026, Y2027 = Month(2025, 8), Month(2025, 9), Year(2025), Year(2026), Year(2027)
# 0.3% more, which keeps the growth to 2019 within the threshold: the LTR then resets a year later.
REVISED_GDP = "2019,US,nominal_gdp,21604.602"
PUBLISHED_PCT, REVISED_PCT = Decimal("4.107"), Decimal("3.738")
# The `ltr` rule under a method that is quicker to fit.
QUICK_LTR = 'extends = "ltr"\n[rules]\nmethod = "smith-wilson"\n'


@pytest.fixture
def without_reports(monkeypatch):
    """For tests of figures and states, in which typesetting would be nearly all of the time."""
    monkeypatch.setattr(report, "release_report", lambda dossier: b"%PDF")
    monkeypatch.setattr(announcement, "announcement_report", lambda dossier: b"%PDF")
    monkeypatch.setattr(edition, "edition_report", lambda *book, **more: b"%PDF")


def supply_macro(store, *rows, **options):
    content = "\n".join(["year,area,indicator,value", *rows, ""]).encode()
    return supply(store, content, "more-macro.csv", **options)


def supply_sample(store, *names):
    for name in names:
        supply(store, (SAMPLE / name).read_bytes(), name)


def supply_moved(store, name, days):
    """A sample file's rows of some days, as those of others."""
    header, *rows = (SAMPLE / name).read_text().splitlines()
    moved = [days[row[:10]] + row[10:] for row in rows if row[:10] in days]
    return supply(store, "\n".join([header, *moved, ""]).encode(), f"moved-{name}")


def set_up_ltr(store, more=""):
    write_book(store, "ltr", QUICK_LTR + more)
    supply_sample(store, "macro.csv", "treasury-quotes.csv")


def ufr_pct(store, release, curve="USD"):
    """To three decimals, from its own files."""
    record = read_record(store, release)
    announced = [row.ufr_pct for row in record.announced if row.curve == curve]
    used = [each.value for each in record.parameters if each[1:4] == (curve, "base", "ufr_pct")]
    return round(Decimal((announced or used)[0]), 3)


def drafted_ufr_pct(store, period, series="ltr", curve="USD"):
    return ufr_pct(store, draft(store, period, series), curve)
