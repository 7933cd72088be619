"""The eiopa series against EIOPA's own publications."""

import gzip

import numpy as np
import pytest

from longcurve.core.market.data import MarketData
from longcurve.core.months import Month
from longcurve.core.review.build import build_month
from longcurve.core.review.checks.last_month import check_changes
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.record import Record
from longcurve.core.series.figures import CurvePoint
from support import SAMPLE, reference, rows_of
from support.dossiers import EIOPA, book, built, read_rows

ABOUT_THE_RULES = {Check.UFR_CHANGE, Check.RULE_CHANGE, Check.PROVISIONAL}


def units_off(variant, published):
    """By maturity, in units of the fifth decimal."""
    theirs = np.array([float(published[str(maturity)]) for maturity in range(1, 151)])
    return np.rint(abs(variant.spot_rates - theirs) * 1e5)


def assert_agrees(month_built, published):
    variant = month_built.curves[published["curve"]].variants[published["variant"]]
    place = (published["date"], published["curve"], published["variant"])
    allowed = np.isin(np.arange(1, 151), [int(maturity) for maturity in published["ties"].split()])
    assert (units_off(variant, published) <= allowed).all(), place
    assert f"{variant.curve.parameters['alpha']:.6f}" == published["alpha"], place


def test_june_2026_to_the_digit():
    june = built("eiopa", "2026-06", read_rows(*EIOPA))
    published = rows_of((SAMPLE / "eiopa-published.csv").read_text())
    for row in published:
        assert_agrees(june, row)
    ours = {
        (name, variant)
        for name, curve in june.curves.items()
        for variant in {"base", "va"} & set(curve.variants)
    }
    assert ours == {(row["curve"], row["variant"]) for row in published}
    assert len(june.curves) == 19


@pytest.fixture(scope="module")
def history():
    data = MarketData(
        read_rows(reference("eiopa/quotes.csv"), reference("eiopa/adjustments.csv"), SAMPLE / "macro.csv")
    )
    return {month: build_month(book("eiopa").rules_for(month), data) for month in data.months("EUR", "swap")}


def test_twelve_years_to_the_digit(history):
    published = rows_of(gzip.decompress(reference("eiopa/published.csv.gz").read_bytes()).decode())
    assert len(published) == 4592
    for row in published:
        assert_agrees(history[Month.parse(row["date"][:7])], row)


def test_published_shocks(history):
    published = rows_of(reference("eiopa/published-shocks.csv").read_text())
    assert len(published) == 40
    for row in published:
        variant = history[Month.parse(row["date"][:7])].curves[row["curve"]].variants[row["variant"]]
        assert units_off(variant, row).max() <= 1, (row["date"], row["curve"], row["variant"])


def test_no_real_month_is_blocked_and_few_curves_are_warned_of(history):
    warned, last = set(), None
    for month, month_built in history.items():
        findings = list(month_built.findings)
        if last:
            findings += check_changes(month_built.curves, list(month_built.rules.curves), last)
        assert [str(finding) for finding in findings if finding.severity is Severity.BLOCKING] == [], month
        warned |= {
            (month, finding.curve)
            for finding in findings
            if finding.severity is Severity.WARNING and finding.check not in ABOUT_THE_RULES
        }
        points = [
            CurvePoint(curve.date, name, "base", maturity, str(rate), "0", "1")
            for name, curve in month_built.curves.items()
            for maturity, rate in enumerate(curve.variants["base"].spot_rates[:50].tolist(), 1)
        ]
        last = Record(1, month_built.rules, MarketData(month_built.used_rows), points, [])
    curves = sum(len(month_built.curves) for month_built in history.values())
    print(f"{len(warned)} of {curves} curves have a warning about their data")
    assert (Month(2018, 3), "EUR") in warned
    assert len(warned) <= 0.14 * curves
    main = ("EUR", "USD", "GBP", "JPY", "CHF", "SEK", "AUD", "CAD", "NOK")
    of_main = {(month, name) for month, own in history.items() for name in own.curves if name in main}
    print(f"{len(warned & of_main)} of {len(of_main)} in the main currencies")
    assert len(warned & of_main) <= 0.10 * len(of_main)


def test_the_rule_gives_the_announced_ufr_of_31_currencies(history):
    checked = [
        (month.year, finding.curve)
        for month, month_built in history.items()
        for finding in month_built.findings
        if finding.check is Check.UFR_RULE and finding.severity is Severity.PASSED
    ]
    assert len({currency for _, currency in checked}) == 31
    assert {year for year, _ in checked} == set(range(2018, 2027))


def test_the_rule_book_holds_every_dated_rule_and_ufr():
    """For every month, so those without a publication in the reference too."""
    eiopa = book("eiopa")
    rules = {month: eiopa.rules_for(month).curves for month in Month(2014, 12).through(Month(2026, 12))}
    ufrs = rows_of(reference("eiopa/ufr.csv").read_text())
    seen = 0
    for row in rows_of(reference("eiopa/rules.csv").read_text()):
        for month in Month.parse(row["from"]).through(Month.parse(row["until"] or "2026-12")):
            rule, seen = rules[month][row["currency"]], seen + 1
            tenors = [int(tenor) for tenor in row["tenors"].split()]
            selection = rule.selection
            assert (selection.currency, selection.instrument) == (row["quotes_of"], row["instrument"])
            assert selection.tenor_months == tuple(12 * tenor for tenor in tenors)
            assert row["frequency"] in ("0", str(selection.frequency))
            assert (rule.options.convergence_point or max(60, tenors[-1] + 40)) == int(
                row["convergence_point"]
            )
            assert rule.currency_adjustment_bp == int(row["currency_adjustment_bp"])
            own = [ufr for ufr in ufrs if ufr["currency"] == row["currency"] and ufr["from"] <= str(month)]
            assert float(rule.ufr.announced_pct[month.year]) == float(own[-1]["ufr_pct"])
    assert seen == sum(map(len, rules.values()))
