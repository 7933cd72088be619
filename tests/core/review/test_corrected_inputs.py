"""Each input that a correction changes, old and new, and what it alone does."""

import datetime as dt

import pytest

from longcurve.core.market.row_changes import row_changes
from longcurve.core.market.rows import Adjustment, Quote
from longcurve.core.review.corrected_inputs import corrected_inputs
from longcurve.infra.documents.report_sections.corrections import correction
from support.bond_markets import priced_bonds
from support.dossiers import EIOPA, built, dossier, read_rows, record

JUNE_30 = dt.date(2026, 6, 30)
TWENTY = Quote(JUNE_30, "EUR", "swap", 240, "", 3.2)


@pytest.fixture(scope="module")
def rows():
    return read_rows(*EIOPA)


def slipped(rows, quote_pct=0.0, va_bp=0.0):
    def slip(row):
        if row[:4] == TWENTY[:4]:
            return row._replace(rate_pct=round(row.rate_pct + quote_pct, 6))
        if isinstance(row, Adjustment) and row[:2] == TWENTY[:2]:
            return row._replace(va_bp=row.va_bp + va_bp)
        return row

    return [slip(row) for row in rows]


def test_a_row_of_another_day_or_source_is_one_change():
    old = [
        TWENTY._replace(date=dt.date(2026, 6, 29)),
        TWENTY._replace(tenor_months=12),
        TWENTY._replace(tenor_months=24),
    ]
    new = [TWENTY._replace(source="desk", rate_pct=-0.25), old[1], TWENTY._replace(tenor_months=6)]
    assert [(change.name, *change.texts) for change in row_changes(old, new)] == [
        (
            "EUR swap 20Y of 2026-06-30",
            "of 2026-06-29, no source, 3.2%",
            "of 2026-06-30, source desk, −0.25%",
        ),
        ("EUR swap 6M of 2026-06-30", "", "3.2%"),
        ("EUR swap 2Y of 2026-06-30", "3.2%", ""),
    ]


def test_each_input_has_the_effect_of_itself_alone(rows):
    right, both, quote_only = (
        built("eiopa", "2026-06", slipped(rows, *slips), "EUR") for slips in ((), (0.5, 27), (0.5, 0))
    )
    va, quote = corrected_inputs(right, record(both))
    assert va.change.texts == ("VA 41\xa0bp", "VA 14\xa0bp")
    assert va.effect[:3] == (pytest.approx(-27), "EUR", "va")
    rates = [month.curves["EUR"].variants[quote.effect.variant].spot_rates for month in (right, quote_only)]
    assert quote.change.change_bp == pytest.approx(-50)
    assert quote.effect.change_bp == pytest.approx((rates[0] - rates[1]).min() * 1e4)
    assert quote.effect.change_bp < -50


def test_a_bond_that_is_repriced_or_dropped_has_an_effect_too():
    right = priced_bonds(lambda years: 0.02 + 0.0004 * years, years=20)
    dear = right[9]._replace(dirty_price=right[9].dirty_price + 1)
    extra = right[4]._replace(id="stale", dirty_price=right[4].dirty_price + 1)
    old = record(built("bund", "2024-06", [*right[:9], dear, *right[10:], extra]))
    repriced, dropped = corrected_inputs(built("bund", "2024-06", right), old)
    assert (repriced.change, dropped.change) == ((dear, right[9]), (extra, None))
    assert repriced.change.texts[0].startswith("dirty price ")
    for each, undone in ((repriced, [*right[:9], dear, *right[10:]]), (dropped, [*right, extra])):
        now, without = (record(built("bund", "2024-06", rows)).spot_rates("EUR") for rows in (right, undone))
        assert abs(each.effect.change_bp) == pytest.approx(abs(now - without).max() * 1e4)
        assert each.effect.change_bp != 0


def test_a_report_keeps_private_quotes_private_and_the_review_sees_them(rows, tmp_path):
    book = tmp_path / "euro.toml"
    wrong = slipped(rows, 0.5, 27)
    [was], [now] = ([f"{row.rate_pct}%" for row in each if row[:4] == TWENTY[:4]] for each in (wrong, rows))
    for show_quotes, private in ((False, False), (False, True), (True, False)):
        book.write_text(f'extends = "eiopa"\nonly = ["EUR"]\nshow_quotes = {str(show_quotes).lower()}')
        old = record(built(book, "2026-06", wrong))
        shown = correction(dossier(book, "2026-06", rows, supersedes=old), old, private=private)
        assert shown.inputs.rows[0][:4] == [
            "EUR adjustments of 2026-06-30",
            "VA 41\xa0bp",
            "VA 14\xa0bp",
            "−27.0",
        ]
        if show_quotes or private:
            assert shown.inputs.rows[1][1:3] == [was, now]
            assert shown.causes[1] == f"EUR swap 20Y of 2026-06-30 ({was} to {now})"
        else:
            assert shown.inputs.rows[1][1:3] == ["private", "private"]
            assert was not in repr(shown)
            assert now not in repr(shown)


def test_a_quote_is_paired_with_its_own_sources():
    own, theirs = TWENTY, TWENTY._replace(source="vendor", rate_pct=3.3)
    later = own._replace(date=dt.date(2026, 6, 29))
    assert row_changes([own, theirs], [later]) == [(own, later), (theirs, None)]
