"""What an expert's judgement does to a month, and what the release says of it."""

import datetime as dt

import pytest

from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, Judgement, Quote
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.judgements import judged_curves, judged_in, judgements_csv, unmatched_judgements
from longcurve.core.review.trial import try_months
from support import SAMPLE
from support.dossiers import EIOPA, book, built, read_rows, record

ROWS = read_rows(*EIOPA)
MAY_29, JUNE_30, JULY_31 = dt.date(2026, 5, 29), dt.date(2026, 6, 30), dt.date(2026, 7, 31)


def judgement(action, years=0, rate_pct=None, currency="EUR", day=JUNE_30, series="", reason="Why."):
    return Judgement(day, currency, series, years * 12, action, rate_pct, reason)


def is_euro(row, day, *years):
    return isinstance(row, Quote) and row[:2] == (day, "EUR") and (not years or row[3] // 12 in years)


def without(*years):
    return [row for row in ROWS if not is_euro(row, JUNE_30, *years)]


def with_rate(years, rate_pct):
    return [*without(years), Quote(JUNE_30, "EUR", "swap", years * 12, "", rate_pct)]


def june(rows, **overrides):
    """Having checked that the rows which it keeps are input rows, and build it again."""
    month = built("eiopa", "2026-06", rows, "EUR", **overrides)
    again = built("eiopa", "2026-06", month.used_rows, "EUR", **overrides)
    assert month.used_rows <= set(rows)
    assert month.points == again.points != []
    assert judged_in(record(month)) == judged_curves(month)
    return month


def concerns(rows, month="2026-06", currency="EUR", series="eiopa"):
    [trial] = try_months(book(series), [Month.parse(month)], MarketData(rows), currency)
    return {each.check: each for each in trial.findings if each.severity is not Severity.PASSED}


@pytest.mark.parametrize(
    ("rows", "said"), [(ROWS, "The EUR 20Y quote of 2026-06-30"), (without(20), "missing")]
)
def test_a_replaced_quote_gives_the_curve_of_that_rate_and_stays_private(rows, said):
    rows = [*rows, judgement("replace", 20, 3.1512)]
    assert june(rows).points == june(with_rate(20, 3.1512)).points
    [(check, finding)] = concerns(rows).items()
    assert check.short_name == "expert-judgement"
    assert said in finding.message
    assert "3.1" not in finding.message + judgements_csv(june(rows)).decode()
    assert "3.1512%" in finding.full_message


def test_a_book_that_shows_quotes_shows_the_judged_rate_and_moves_its_stated_last_liquid_point():
    day, rows = dt.date(2025, 9, 30), read_rows(SAMPLE / "treasury-quotes.csv", SAMPLE / "macro.csv")
    rows += [judgement("replace", 10, 4.25, "USD", day), judgement("drop", 20, None, "USD", day)]
    month = built("ltr", "2025-09", rows)
    assert month.curves["USD"].base.parameters["last_liquid_point"] == 19
    replaced, dropped = judged_curves(month)
    assert replaced.what.endswith("is replaced by a judged rate of 4.25%.")
    assert dropped.what.endswith("moves the last liquid point from 20 to 19 years.")


def test_dropping_the_last_tenor_moves_the_last_liquid_point():
    month = june([*ROWS, judgement("drop", 20)])
    assert month.points == june(ROWS, tenors="1-15").points
    assert judged_curves(month)[0].what == (
        "The EUR 20Y quote of 2026-06-30 is left out, which moves the last liquid point from 20 to 15 years."
    )


def test_a_dropped_tenor_does_not_count_as_missing():
    rows = without(4, 6, 8, 9)
    assert Check.INPUTS in concerns(rows)
    assert list(concerns([*rows, *(judgement("drop", years) for years in (4, 6, 8, 9))])) == [
        Check.EXPERT_JUDGEMENT
    ]


def test_a_tenor_is_carried_forward_as_last_months_judgement_left_it():
    [mays] = [row for row in ROWS if is_euro(row, MAY_29, 20)]
    rows = [*without(20), judgement("carry-forward", 20)]
    assert june(rows).points == june(with_rate(20, mays.rate_pct)).points
    assert judged_curves(june(rows))[0].what == "The EUR 20Y quote of 2026-05-29 is carried forward."
    mended = judgement("replace", 20, 3.2, day=dt.date(2026, 5, 31))
    assert june([*rows, mended]).points == june(with_rate(20, 3.2)).points
    assert len(judged_curves(june([*rows, mended]))) == 1


def test_a_closed_market_is_carried_forward_with_its_true_quote_day_and_warned_of_again():
    rows = [*without(), judgement("carry-forward")]
    redated = [row._replace(date=JUNE_30) for row in ROWS if is_euro(row, MAY_29)]
    assert june(rows).points == june(without() + redated).points
    assert june(rows).curves["EUR"].ingredients.prices.quote_day == MAY_29
    assert [each.message for each in concerns(rows).values()] == [
        "The EUR quotes of 2026-05-29 are carried forward. Reason: Why."
    ]
    rows += [Adjustment(JULY_31, "EUR", "", 10, 14)]
    assert Check.INPUTS in concerns(rows, "2026-07")  # it held for June alone
    july = concerns([*rows, judgement("carry-forward", day=JULY_31)], "2026-07")
    assert list(july) == [Check.EXPERT_JUDGEMENT, Check.CARRIED_AGAIN]
    assert "2026-05-29" in july[Check.CARRIED_AGAIN].message


def test_a_month_whose_every_rate_is_judged_has_no_quote_day():
    rows = [judgement("replace", row[3] // 12, row.rate_pct) for row in ROWS if is_euro(row, JUNE_30)]
    month = june(without() + rows)
    assert month.points == june(ROWS).points
    assert month.curves["EUR"].ingredients.prices.quote_day is None


def test_curves_that_borrow_the_quotes_or_derive_a_cra_from_them_rest_on_the_judgement_too():
    rows = [
        row._replace(cra_bp=None) if isinstance(row, Adjustment) and row[1] == "CNY" else row for row in ROWS
    ]
    rows.append(judgement("replace", 5, 2.73, reason='=1+1, "so"'))
    month = built("eiopa", "2026-06", rows)
    assert month.used_rows <= set(rows)
    assert judgements_csv(month).decode().splitlines() == [
        "date,curve,action,tenor,reason",
        *(f'2026-06-30,{curve},replace,5Y,"\'=1+1, ""so"""' for curve in ("EUR", "DKK", "CNY")),
    ]


def test_a_judgement_for_one_series_wins_there_and_counts_nowhere_else():
    general, own, others = (
        judgement("replace", 20, 3.15 + at / 100, series=name) for at, name in enumerate(("", "eiopa", "dnb"))
    )
    assert june([*ROWS, own, general, others]).points == june(with_rate(20, own.rate_pct)).points
    assert judgements_csv(june([*ROWS, others])) is None


def test_a_judged_month_in_a_moving_average_needs_no_new_note():
    rows, day = read_rows(SAMPLE / "committee-quotes.csv"), dt.date(2020, 3, 31)
    rows = [*(row for row in rows if row.date != day), judgement("carry-forward", day=day)]
    month = built("committee", "2022-03", rows)
    assert built("committee", "2022-03", month.used_rows).points == month.points != []
    [finding] = [each for each in month.findings if each.check is Check.EXPERT_JUDGEMENT]
    assert (finding.severity, "2020-03" in finding.message) == (Severity.PASSED, True)


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (judgement("drop", 30), "the rule takes no 30Y quote"),
        (judgement("replace", 17, 3.0), "the rule takes no 17Y quote"),
        (judgement("drop", 5, currency="DKK"), "DKK takes the quotes of EUR"),
        (judgement("drop", 5, currency="EUT"), "no curve takes EUT quotes"),
        (judgement("drop", 5, series="eiopia"), "is for the series eiopia"),
    ],
)
def test_a_judgement_that_matches_nothing_is_named(row, why):
    [sentence] = unmatched_judgements([row], [book("eiopa")])
    found = concerns([*ROWS, row], currency="DKK" if row.currency == "DKK" else "EUR")
    assert list(found) == [Check.UNUSED_JUDGEMENT]
    assert why in sentence
    assert why in found[Check.UNUSED_JUDGEMENT].message


@pytest.mark.parametrize("years", [0, 20])
def test_nothing_to_carry_forward_blocks(years):
    found = concerns([*ROWS, judgement("carry-forward", years, day=dt.date(2026, 5, 31))], "2026-05")
    assert "and no earlier month has" in found[Check.INPUTS].message
