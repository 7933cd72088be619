"""Files of expert judgements."""

import pytest

from longcurve.core.market.rows import Judgement
from support.saving import JUNE, read, refusal

HEADER = "date,currency,action,tenor,rate_pct,reason\n"


def test_each_action():
    file = read(
        HEADER + '2026-06-12,eur,Replace,20Y,3.05,"Stale,  said  the desk"\n'
        "2026-06,SEK,drop,10Y,,No trades\n2026-06-30,ISK,carry forward,,,Market closed\n"
    )
    assert (file.kind, file.notes, file.warnings) == ("judgements", (), ())
    assert file.rows == [
        Judgement(JUNE, "EUR", "", 240, "replace", 3.05, "Stale, said the desk"),
        Judgement(JUNE, "SEK", "", 120, "drop", None, "No trades"),
        Judgement(JUNE, "ISK", "", 0, "carry-forward", None, "Market closed"),
    ]


def test_a_file_needs_only_the_columns_that_its_actions_do():
    text = "Currency;Action;Series;Date;Reason\nISK;carry-forward;EIOPA;2026-06;Markaður lokaður\n"
    assert read(text).rows == [Judgement(JUNE, "ISK", "eiopa", 0, "carry-forward", None, "Markaður lokaður")]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("remove,5Y,,Why", "row 2, column action: 'remove' is not one of"),
        ("replace,,3,Why", "row 2, column tenor"),
        ("replace,5Y,,Why", "row 2, column rate_pct"),
        ("drop,,,Why", "row 2, column tenor"),
        ("drop,1W,,Why", "row 2, column tenor"),
        ("drop,5Y,3,Why", "drop takes no rate"),
        ("drop,5Y,,", "row 2, column reason: is empty"),
        ("drop,5Y,," + "x" * 501, "up to 500"),
        ("drop,5Y,,a\x1bb", "printable"),
        ("drop,5Y,,Why\n2026-06-01,EUR,replace,5Y,3,Why", "row 3: 2026-06-30 EUR 5Y has action replace here"),
    ],
)
def test_a_bad_judgement_is_refused_with_its_place(row, problem):
    assert problem in refusal(f"{HEADER}2026-06-30,EUR,{row}\n")


def test_judgements_and_quotes_are_not_taken_for_each_other():
    text = "date,currency,action,tenor,rate_pct\n2026-06-30,EUR,{},5Y,3\n"
    assert "no column reason" in refusal(text.format("replace"), instrument="swap")
    assert read(text.format("new"), instrument="swap").kind == "quotes"
