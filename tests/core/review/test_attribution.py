import datetime as dt
from decimal import Decimal

import pytest

from longcurve.core.market.rows import Adjustment, MacroValue, Quote
from longcurve.core.review.attribution import explain_moves
from support import SAMPLE
from support.dossiers import EIOPA, built, read_rows, record

ROWS = read_rows(*EIOPA)
JUNE = [row for row in ROWS if isinstance(row, Quote | Adjustment) and row.date.month == 6]


def on(day, rows=JUNE):
    return [row._replace(date=day) for row in rows]


def causes(move):
    return {cause for cause, part_bp in move.parts_bp.items() if part_bp.any()}


def test_the_parts_add_up_to_the_change_in_the_published_rates():
    may, june = record(built("eiopa", "2026-05", ROWS)), built("eiopa", "2026-06", ROWS)
    moves = [move for curve in june.curves.values() for move in explain_moves(curve, may)]
    assert len(moves) == 36
    for move in moves:
        change_bp = (
            june.curves[move.curve].variants[move.variant].spot_rates
            - may.spot_rates(move.curve, move.variant)
        ) * 1e4
        assert sum(move.parts_bp.values()) == pytest.approx(change_bp, abs=1e-6)
        assert move.total_bp == pytest.approx(change_bp, abs=1e-6)
        assert {"market quotes"} <= causes(move) <= {"market quotes", "CRA and VA"}


@pytest.mark.parametrize(
    ("change", "base", "with_va"),
    [
        ({}, set(), set()),
        ({"va_bp": "40"}, set(), {"CRA and VA"}),
        ({"cra_bp": "15"}, {"CRA and VA"}, {"CRA and VA"}),
        ({"ufr_pct": "3.15"}, {"UFR"}, {"UFR"}),
        ({"convergence_point": "50"}, {"rules"}, {"rules"}),
        ({"tenors": "1 2 5 10 20"}, {"rules"}, {"rules"}),
    ],
)
def test_one_change_at_a_time_falls_to_its_own_cause(change, base, with_va):
    june = record(built("eiopa", "2026-06", JUNE, "EUR"))
    july = built("eiopa", "2026-07", on(dt.date(2026, 7, 31)), "EUR", **change)
    assert [causes(move) for move in explain_moves(july.curves["EUR"], june)] == [base, with_va]


def test_january_2027_has_a_new_ufr_and_a_new_method():
    december = record(built("eiopa", "2026-12", on(dt.date(2026, 12, 31)), "EUR"))
    rows = [*on(dt.date(2027, 1, 29)), MacroValue(2027, "EUR", "announced_ufr_pct", Decimal("3.15"))]
    move = explain_moves(built("eiopa", "2027-01", rows, "EUR").curves["EUR"], december)[0]
    assert causes(move) == {"UFR", "rules"}
    assert -15 < move.parts_bp["UFR"][149] < -10


def test_tenors_that_leave_the_rule_and_the_file_together_are_not_a_move_of_the_market():
    june = record(built("eiopa", "2026-06", JUNE, "EUR"))
    rows = [row for row in on(dt.date(2026, 7, 31)) if getattr(row, "tenor_months", 0) <= 120]
    july = built("eiopa", "2026-07", rows, "EUR", tenors="1-10")
    assert [causes(move) for move in explain_moves(july.curves["EUR"], june)] == [{"rules"}, {"rules"}]


def test_a_change_of_instrument_is_a_change_of_rule_while_the_old_one_is_still_quoted():
    june, rows = record(built("eiopa", "2026-06", JUNE, "EUR")), on(dt.date(2026, 7, 31))
    swaps = [row for row in rows if row[1:3] == ("EUR", "swap")]
    rows += [swap._replace(instrument="ois", rate_pct=swap.rate_pct - 0.2) for swap in swaps]
    july = built("eiopa", "2026-07", rows, "EUR", instrument="ois")
    assert causes(explain_moves(july.curves["EUR"], june)[0]) == {"rules"}


@pytest.mark.parametrize(
    ("month", "day"), [("2022-01", dt.date(2022, 1, 31)), ("2023-01", dt.date(2023, 1, 31))]
)
def test_a_blend_that_changes_or_ends_is_a_change_of_rule(month, day):
    quotes = read_rows(SAMPLE / "dnb-quotes.csv")[:17]
    before = day.replace(year=day.year - 1, month=12)
    december = record(built("dnb", f"{before:%Y-%m}", on(before, quotes), ufr_pct="2"))
    january = built("dnb", month, on(day, quotes), **({"ufr_pct": "2"} if month < "2023" else {}))
    assert causes(explain_moves(january.curves["EUR"], december)[0]) == {"rules"}
