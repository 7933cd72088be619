"""EIOPA's fundamental spreads, to the basis point, and what stops them."""

import datetime as dt
import gzip

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import DefaultProbability, LongTermSpread, Transition
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.trial import try_months
from longcurve.core.series.spreads.file import read_spreads_csv, spread_differences, spreads_csv
from support import SAMPLE, reference
from support.dossiers import book, built, read_rows
from support.spreads import PROBABILITIES, differing_cells, published_cells, sample_rows

JUNE = "2026-06"
CHECKS = (Check.SPREAD_INPUTS, Check.TRANSITIONS_AGE, Check.SPREADS_GONE, Check.SPREAD_MOVE)


def printed(month):
    return spreads_csv(month.spreads.rows).decode()


def doubts(findings):
    return [
        (each.severity, each.curve, each.message)
        for each in findings
        if each.check in CHECKS and each.severity is not Severity.PASSED
    ]


def without(kind, **fields):
    def is_meant(row):
        return isinstance(row, kind) and all(getattr(row, name) == fields[name] for name in fields)

    return [row for row in sample_rows() if not is_meant(row)]


def stated(date):
    matrices = built("eiopa", JUNE, sample_rows(), "EUR").spreads.matrices
    return [
        Transition(date, sector, step, *(row * 100).round(2).tolist())
        for sector, matrix in matrices.items()
        for step, row in enumerate(matrix.values)
    ]


def own_book(tmp_path, text):
    (tmp_path / "mine.toml").write_text(f'extends = "eiopa"\nonly = ["EUR", "SEK"]\n{text}')
    return tmp_path / "mine.toml"


def test_the_sample_gives_what_eiopa_published():
    june = built("eiopa", JUNE, sample_rows())
    published = published_cells((SAMPLE / "eiopa-published-spreads.csv").read_text().splitlines())
    assert len(published) == 2610
    assert differing_cells(published, printed(june)) == []
    assert len(june.spreads.rows) == (19 * 14 + 41) * 30
    assert doubts(june.findings) == []
    ours = {row[2:5]: row.default_probability for row in june.spreads.rows if row.area == "JPY"}
    for row in read_rows(PROBABILITIES):
        assert float(ours[row[1:4]]) == pytest.approx(row.default_probability, abs=1.1e-12)
    assert read_spreads_csv(spreads_csv(june.spreads.rows)) == june.spreads.rows
    assert built("eiopa", JUNE, june.used_rows).spreads.rows == june.spreads.rows


@pytest.mark.slow
def test_every_published_cell_comes_out():
    names = ("quotes", "adjustments", "long-term-spreads", "default-probabilities")
    rows = read_rows(*(reference(f"eiopa/{name}.csv") for name in names))
    with gzip.open(reference("eiopa/published-spreads.csv.gz"), "rt") as lines:
        published = published_cells(lines)
    assert len(published) == 5026 * 30
    for date in sorted({key[0] for key in published}):
        cells = {key: value for key, value in published.items() if key[0] == date}
        assert differing_cells(cells, printed(built("eiopa", date[:7], rows))) == []


def test_the_probabilities_give_the_known_transitions():
    assert set(stated(dt.date(2026, 1, 31))) == set(read_rows(reference("eiopa/transitions-2026.csv")))


def test_transitions_hold_until_a_later_date_s():
    january, averages = stated(dt.date(2026, 1, 31)), without(DefaultProbability)
    wrong = [row._replace(to_default_pct=9.0) for row in january]
    others = [
        row._replace(date=date) for row in wrong for date in (dt.date(2025, 1, 31), dt.date(2026, 7, 1))
    ]
    expected = built("eiopa", JUNE, sample_rows(), "EUR").spreads.rows
    assert (
        spread_differences(expected, built("eiopa", JUNE, averages + january + others, "EUR").spreads.rows)
        == []
    )
    assert built("eiopa", JUNE, [*sample_rows(), *wrong], "EUR").spreads.rows == expected

    old = built("eiopa", JUNE, averages + stated(dt.date(2025, 1, 31)), "EUR")
    assert doubts(old.findings) == [
        ("warning", "", "The fundamental spreads rest on the transitions of 2025-01-31.")
    ]
    [(severity, _, message)] = doubts(
        built(
            "eiopa",
            JUNE,
            [*sample_rows(), *(row._replace(date=dt.date(2026, 6, 30)) for row in wrong)],
            "EUR",
        ).findings
    )
    assert (severity, "withdraw one of the two" in message) == ("blocking", True)


@pytest.mark.parametrize("maturity", [1, 15, 30])
def test_one_wrong_probability_blocks(maturity):
    place = {"sector": "financial", "cqs": 3, "maturity": maturity}
    [right] = set(sample_rows()) - set(rows := without(DefaultProbability, **place))
    june = built("eiopa", JUNE, [*rows, right._replace(default_probability=right[-1] + 1e-4)], "EUR")
    [(severity, _, message)] = doubts(june.findings)
    assert (severity, june.spreads.rows) == ("blocking", [])
    assert "follow from no transition matrix" in message


@pytest.mark.parametrize(
    ("kind", "fields", "area", "lack", "areas_left"),
    [
        (LongTermSpread, {"area": "SEK"}, "SEK", "lack SEK basic-rate.", 42),
        (LongTermSpread, {"area": "IT", "maturity": 7}, "IT", "lack IT government at 7 years.", 42),
        (LongTermSpread, {"sector": "government"}, "", "no long-term spreads of governments", 2),
        (DefaultProbability, {"sector": "financial"}, "", "no financial transitions or default", 0),
        (DefaultProbability, {"cqs": 6, "maturity": 30}, "", "lack cqs 6 at 30 years.", 0),
    ],
)
def test_what_is_missing_is_left_out_or_blocks_if_required(tmp_path, kind, fields, area, lack, areas_left):
    for text, expected in (("", "warning"), ("rules.spreads.required = true", "blocking")):
        june = built(own_book(tmp_path, text), JUNE, without(kind, **fields))
        [(severity, curve, message)] = doubts(june.findings)
        assert (severity, curve, lack in message) == (expected, area, True)
        assert len({(row.area, row.cqs is None) for row in june.spreads.rows}) == areas_left


def test_a_rule_book_requires_them_from_a_month_on_or_does_without(tmp_path):
    series = own_book(tmp_path, '[[rules.changes]]\nfrom = "2026-06"\nspreads.required = true')
    assert doubts(built(series, "2026-05", without(LongTermSpread)).findings) == []
    assert doubts(built(series, JUNE, without(LongTermSpread)).findings)[0][0] == "blocking"
    assert built(own_book(tmp_path, "rules.spreads = false"), JUNE, sample_rows()).spreads.rows == []
    for text in ("rules.spreads = true", "rules.spreads.recovery = 4", "curves.SEK.spreads.recovery_pct = 4"):
        with pytest.raises(Refusal, match="spreads"):
            book(own_book(tmp_path, text))


def test_the_percentages_and_countries_are_the_rule_book_s(tmp_path):
    text = '[rules.spreads]\neea = ["IT"]\neea_government_pct = 100\nrecovery_pct = 100\nleft_out = ["SEK"]'
    rows = built(own_book(tmp_path, text), JUNE, sample_rows()).spreads.rows
    averages = MarketData(sample_rows()).long_term_spreads(Month(2026, 6))
    spreads = {row.area: row.spread_bp for row in rows if row.cqs is None and row.maturity == 10}
    for area, share_pct in (("IT", 100), ("GR", 35)):
        assert spreads[area] == round(share_pct * averages[area, "government", None, 10].spread_pct)
    assert {(row.area, row.default_bp) for row in rows if row.cqs is not None} == {("EUR", 0)}


@pytest.mark.parametrize(
    ("in_may", "in_june", "expected"),
    [
        (lambda row: row._replace(spread_pct=row.spread_pct + 0.01), lambda row: row, None),
        (
            lambda row: row,
            lambda row: None,
            "There were fundamental spreads in 2026-05, and now there are none.",
        ),
        (lambda row: row, lambda row: row, "Every long-term spread is unchanged from 2026-05."),
        (
            lambda row: row._replace(spread_pct=row.spread_pct + 0.01),
            lambda row: None if row.area == "US" else row,
            "The long-term spreads of US government were there in 2026-05, and are gone.",
        ),
        (
            lambda row: row._replace(spread_pct=row.spread_pct + (row[1:5] == ("IT", "government", None, 7))),
            lambda row: row,
            "The largest move since 2026-05 is -100.0 bp, "
            "in the long-term spread of IT government 7Y of 2026-06-30.",
        ),
    ],
)
def test_they_are_held_against_last_month(in_may, in_june, expected):
    averages = [row for row in sample_rows() if isinstance(row, LongTermSpread)]
    may = [in_may(row)._replace(date=dt.date(2026, 5, 31)) for row in averages]
    data = MarketData([*without(LongTermSpread), *may, *filter(None, map(in_june, averages))])
    [trial] = try_months(book("eiopa"), [Month(2026, 6)], data, "EUR")
    assert doubts(trial.findings) == ([("warning", "", expected)] if expected else [])
