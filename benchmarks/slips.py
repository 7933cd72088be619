"""How many slips the checks name, and how many real months they warn of, on months not tuned on.

Of EIOPA's months in the reference data, every third is held out. The others set each currency's limit, and
the constants of the model. A slip is added to, and taken off, each quote but the first in turn.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from math import ceil, inf
from pathlib import Path

import numpy as np
from plausible_mistakes import mistakes, moves_covariance
from timing import REFERENCE

from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import tenor_label
from longcurve.core.market.selection import select_prices
from longcurve.core.months import Month
from longcurve.core.review.checks.other_currencies import _COVARIANCE
from longcurve.core.review.checks.slip_model import FEWEST_QUOTES, find_suspects
from longcurve.core.review.checks.suspect_quotes import check_quotes
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.trial import try_months
from longcurve.infra.readers import read_paths
from longcurve.infra.rule_books import load_series_or_file

MAJOR = {"EUR", "USD", "GBP", "JPY", "CHF", "SEK", "AUD", "CAD", "NOK"}
ABOUT_THE_RULES = {Check.UFR_CHANGE, Check.RULE_CHANGE, Check.PROVISIONAL}
PERCENTILE, LOWEST_LIMIT, HIGHEST_LIMIT = 97, 3, 12


def curve_months(book, data, pairs):
    """(currency, its limit, its prices, those of the month before) for each pair of months."""
    for before, month in pairs:
        earlier = book.rules_for(before).curves
        for name, rule in book.rules_for(month).curves.items():
            last = select_prices(earlier[name].selection, data, before)
            yield name, rule.limits.slip_score, select_prices(rule.selection, data, month), last


def limits_from(cases):
    scores = defaultdict(list)
    for name, _, prices, last in cases:
        scores[name] += [finding.measured for finding in check_quotes(name, prices, last, inf)]
    return {
        name: min(max(ceil(2 * np.percentile(own, PERCENTILE)) / 2, LOWEST_LIMIT), HIGHEST_LIMIT)
        for name, own in scores.items()
    }


def named(name, limit, prices, last, index, slip_bp):
    """Whether the slipped quote is named, and whether another is."""
    quotes = prices.quotes
    quotes[index] = quotes[index]._replace(rate_pct=quotes[index].rate_pct + slip_bp / 100)
    tenors = {each.tenor for each in check_quotes(name, replace(prices, rows=tuple(quotes)), last, limit)}
    slipped = tenor_label(quotes[index].tenor_months)
    return slipped in tenors, bool(tenors - {slipped, ""})


def blamed(limit, prices, last, index, slip_bp):
    """With the slip in last month's quote: whether one of this month's is named, and without a doubt."""
    quotes = last.quotes
    quotes[index] = quotes[index]._replace(rate_pct=quotes[index].rate_pct + slip_bp / 100)
    now, before = ({quote.tenor_months: quote.rate_pct for quote in own} for own in (prices.quotes, quotes))
    months = Month.of(prices.day).since(Month.of(last.day))
    if len(now) < FEWEST_QUOTES or find_suspects(now, rates_pct(last), months, limit)[0].score > limit:
        return None  # the month is warned of without the slip too
    own = [each for each in find_suspects(now, before, months, limit) if each.score > limit]
    own = [each for each in own if not each.is_earlier]
    return bool(own), bool(own) and not any(each.or_earlier for each in own)


def rates_pct(prices):
    return {quote.tenor_months: quote.rate_pct for quote in prices.quotes}


def shares(name, limit, prices, last):
    def tried(slip_bp, against):
        indices = range(1, len(prices.quotes))
        return np.array(
            [[named(name, limit, prices, against, at, sign * slip_bp) for sign in (1, -1)] for at in indices]
        )

    large = tried(25, last)
    earlier = [blamed(limit, prices, last, at, bp) for at in range(1, len(last.quotes)) for bp in (25, -25)]
    rows = ("25 bp last month, a quote of this month named", "and without saying that either may be wrong")
    return dict(zip(rows, np.mean(earlier, axis=0), strict=True) if all(earlier) else ()) | {
        "25 bp in any quote but the first, named": large[..., 0].mean(),
        "25 bp in the last quote": large[-1, :, 0].mean(),
        "10 bp": tried(10, last)[..., 0].mean(),
        "25 bp, without a last month": tried(25, None)[..., 0].mean(),
        "25 bp, another quote named": large[..., 1].mean(),
    }


def real_months(book, data, months):
    for built, findings in try_months(book, months, data):
        assert not any(finding.severity is Severity.BLOCKING for finding in findings), built.rules.month
        warned = {(each.curve, each.check) for each in findings if each.severity is Severity.WARNING}
        for name in built.curves:
            checks = {check for curve, check in warned if curve == name} - ABOUT_THE_RULES
            yield name, "real months with any warning about their data", bool(checks)
            yield name, "real months with a suspect quote", Check.SUSPECT_QUOTE in checks


def measure():
    if not REFERENCE.exists():
        print(f"slips: skipped, for want of {REFERENCE}")
        return
    files = read_paths([REFERENCE / "eiopa/quotes.csv", REFERENCE / "eiopa/adjustments.csv"], {})
    data, book = MarketData(row for file in files for row in file.rows), load_series_or_file("eiopa", Path())
    pairs = list(pairwise(data.months("EUR", "swap")))
    held_out = pairs[2::3]
    tuning = list(curve_months(book, data, [pair for pair in pairs if pair not in held_out]))
    limits = limits_from(tuning)
    assert limits == {name: limit for name, limit, *_ in tuning}, f"eiopa.toml should have {limits}"
    covariance = moves_covariance(book, data, [pair for pair in pairs if pair not in held_out])
    assert covariance == _COVARIANCE, f"other_currencies.py should have {covariance}"

    results = list(real_months(book, data, [month for _, month in held_out]))
    for case in curve_months(book, data, held_out):
        results += [(case[0], row, share) for row, share in shares(*case).items()]
    results += mistakes(book, data, held_out)
    print(f"slips: {len(held_out)} months held out, {len(pairs) - len(held_out)} tuned on")
    for row in dict.fromkeys(row for _, row, _ in results):
        own = [(name, share) for name, each, share in results if each == row]
        major = [share for name, share in own if name in MAJOR]
        everywhere = np.mean([share for _, share in own])
        of_all = f", {everywhere:.1%} of all {len(own)} curves" * (len(own) > len(major))
        print(f"{row}: {np.mean(major):.1%} of {len(major)} major{of_all}")
