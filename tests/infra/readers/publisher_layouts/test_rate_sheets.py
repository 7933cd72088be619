"""Rate sheets as a treasury desk keeps them, with several habits at once."""

import pytest

from support.saving import HEADER, read, refusal, swap

SWAPS = [swap(1, 2.59), swap(10, 2.83)]
EUR_SWAPS = {"currency": "EUR", "instrument": "swap"}


@pytest.mark.parametrize(
    "text",
    [
        "Stichtag;Laufzeit;Zinssatz (%)\n30.06.2026;12 Monate;2,59\n30.06.2026;10 Jahre;2,83\n",
        "Peildatum;Looptijd;Swaprente\n30-6-2026;12 maanden;2,59%\n30-6-2026;10 jaar;2,83%\n",
        "Date;Maturité;Taux (%)\n30/06/2026;12 mois;2,59\n30/06/2026;10 ans;2,83\n",
        "Date,Time to maturity,Par swap rate in %\n30JUN2026:00:00:00,1,2.59\n2026-06-30 17:00 EST,10,2.83\n",
    ],
)
def test_everyday_words(text):
    assert read(text, **EUR_SWAPS).rows == SWAPS


def test_a_note_with_a_figure_in_it_is_a_note_once_an_empty_row_sets_it_apart():
    table = "Swapsätze in %;;\n;;\nDatum;1J;10J\n30.06.2026;2,59;2,83\n"
    notes = "Stand:;01.07.2026;\nZeilen;1;\nQuelle: intern;;\n"
    file = read(f"{table};;\n{notes}", **EUR_SWAPS)
    assert file.rows == SWAPS
    assert "rows 6, 7, 8" in file.notes[0]
    assert "row 5, column Datum: 'Stand:'" in refusal(table + notes, **EUR_SWAPS)


@pytest.mark.parametrize(
    "text",
    [
        "Date,ON,1W,1Y,10Y\n2026-06-30,2.1,2.2,2.59,2.83\n",
        "Tenor,2026-06-30\nON,2.1\n1W,2.2\n1Y,2.59\n10Y,2.83\n",
    ],
)
def test_the_money_market_end_is_left_out_and_said(text):
    file = read(text, unit="pct", **EUR_SWAPS)
    assert file.rows == SWAPS
    assert file.notes == ("Left out, as shorter than a month: ON, 1W.",)


def test_a_file_with_nothing_else_says_why():
    assert "shorter than a month: 1W" in refusal(HEADER + "2026-06-30,EUR,swap,1W,2.5\n")


def test_unknown_headings_beside_date_and_currency_are_not_taken_for_adjustments():
    assert "--as columns=rate_pct:HEADING" in refusal("Date,Currency,Point,Level\n2026-06-30,EUR,1Y,2.5\n")
