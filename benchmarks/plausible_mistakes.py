"""Mistakes that leave a smooth curve, put into real months. Part of the benchmark `slips`.

No curve is fitted, so `monthly-move` and `long-end` are not counted. A mistake counts as caught if its own
curve gets a warning that the real month does not give it.
"""

from dataclasses import replace
from itertools import combinations
from math import sqrt

import numpy as np

from longcurve.core.market.data import MarketData
from longcurve.core.months import Month
from longcurve.core.review.checks import adjustments, exchanged
from longcurve.core.review.checks.copied_quotes import check_repeated, check_unchanged
from longcurve.core.review.checks.other_currencies import MAJOR_CURRENCIES, _move_bp, check_shifts
from longcurve.core.review.checks.quote_levels import check_kink, check_level, check_outlier
from longcurve.core.review.checks.suspect_quotes import check_quotes
from longcurve.core.review.findings import Severity
from longcurve.core.series.ingredients import gather

NOTHING = MarketData([])


def ingredient_pairs(book, data, before, month):
    """Last month's and this month's, of each major currency."""
    both = [book.rules_for(each) for each in (before, month)]
    return {
        name: tuple(gather(rules.curves[name], rules.month, data, rules.fixings_calendar) for rules in both)
        for name in MAJOR_CURRENCIES
    }


def moves_covariance(book, data, months):
    moves = [
        [
            _move_bp(old.prices, new.prices) / sqrt(month.since(before))
            if old.rule.instrument == new.rule.instrument
            else np.nan
            for old, new in ingredient_pairs(book, data, before, month).values()
        ]
        for before, month in months
    ]
    values, known = np.nan_to_num(moves), np.isfinite(moves).astype(float)
    rows = (values.T @ values / (known.T @ known)).round().astype(int).tolist()
    return dict(zip(MAJOR_CURRENCIES, map(tuple, rows), strict=True))


def quote_findings(pairs, names, data):
    prices = {name: (old.prices, new.prices) for name, (old, new) in pairs.items()}
    yield from check_shifts(
        prices, {name: new.rule.limits.shift_score for name, (_, new) in pairs.items()}, NOTHING
    )
    yield from exchanged.check_exchanged_rates(prices)
    for name in names:
        (old, new), limits = prices[name], pairs[name][1].rule.limits
        yield from check_quotes(name, new, old, limits.slip_score)
        yield from exchanged.check_shifted_rows(name, old, new)
        yield from check_unchanged(name, new, old, limits.unchanged_quotes_pct)
        yield from check_repeated(name, new, old, limits.unchanged_quotes_pct, data)
        yield check_outlier(name, new, limits.outlier_bp)
        if len(new.quotes) > 2:
            yield check_kink(name, new.quotes, limits.kink_bp)


def adjustment_findings(pairs, names, data):
    yield from exchanged.check_exchanged_vas(pairs)
    yield from adjustments.check_unchanged_adjustments(pairs, NOTHING)
    for name in names:
        old, new = pairs[name]
        yield from adjustments.check_cra(name, new)
        yield from adjustments.check_vas(new)
        for check in (adjustments.check_cra_move, adjustments.check_va_changes, exchanged.check_cra_for_va):
            yield from check(name, new, old, Month.of(old.prices.day))


def with_rates(own, rates_pct):
    """`rates_pct` is by tenor. The tenors that it lacks go missing."""
    rows = [
        q._replace(rate_pct=rates_pct[q.tenor_months])
        for q in own.prices.quotes
        if q.tenor_months in rates_pct
    ]
    return replace(own, prices=replace(own.prices, rows=tuple(rows)))


def with_adjustments(own, **values):
    stated = own.adjustments.stated | {"": own.adjustments.stated[""]._replace(**values)}
    return replace(own, adjustments=replace(own.adjustments, stated=stated, **values))


def rates_of(own):
    return {quote.tenor_months: quote.rate_pct for quote in own.prices.quotes}


def wrong_quotes(now, month, data):
    """Each mistake's name, and the ingredients that it changes."""
    for name, own in now.items():
        rates = rates_of(own)
        for shift_bp in (25, -25, 50, -50, 80, -80):
            shifted = {tenor: rate + shift_bp / 100 for tenor, rate in rates.items()}
            yield f"a whole curve off by {abs(shift_bp)} bp", {name: with_rates(own, shifted)}
        values = list(rates.values())
        for moved in (values[1:] + values[-1:], values[:1] + values[:-1]):
            yield "every rate one row off", {name: with_rates(own, dict(zip(rates, moved, strict=True)))}
        selection = own.rule.selection
        for earlier in [each for each in selection.months(data) if each < month][-12::3]:
            [rows] = data.days(name, selection.instrument, earlier, selection.source).values()
            old = with_rates(own, {row.tenor_months: row.rate_pct for row in rows})
            if len(old.prices.rows) == len(rates):
                yield "an earlier month's quotes", {name: old}
    for one, other in combinations(now, 2):
        changed = {a: with_rates(now[a], rates_of(now[b])) for a, b in ((one, other), (other, one))}
        if min(len(own.prices.rows) for own in changed.values()) > 2:
            yield "two currencies' rates exchanged", changed


def wrong_adjustments(before, now):
    vas_bp = {name: own.adjustments.va_bp for name, own in now.items() if own.adjustments.va_bp is not None}
    for name, va_bp in vas_bp.items():
        own, cra_bp = now[name], now[name].adjustments.cra_bp
        if abs(va_bp) >= 10:
            yield "a VA of 10 bp or more in per cent", {name: with_adjustments(own, va_bp=va_bp / 100)}
            yield "such a VA without its last digit", {name: with_adjustments(own, va_bp=int(va_bp / 10))}
        if cra_bp != va_bp:
            yield "a row's CRA and VA exchanged", {name: with_adjustments(own, cra_bp=va_bp, va_bp=cra_bp)}
    for one, other in combinations(vas_bp, 2):
        if gap_bp := abs(vas_bp[one] - vas_bp[other]):
            changed = {a: with_adjustments(now[a], va_bp=vas_bp[b]) for a, b in ((one, other), (other, one))}
            yield f"two VAs exchanged, {'10 bp or more' if gap_bp >= 10 else 'under 10 bp'} apart", changed
    stale = {name: own.adjustments for name, own in before.items()}
    yield (
        "last month's adjustments",
        {
            name: with_adjustments(now[name], cra_bp=own.cra_bp, va_bp=own.va_bp)
            for name, own in stale.items()
        },
    )


def warnings(findings):
    return {(each.curve, each.message) for each in findings if each.severity is not Severity.PASSED}


def mistakes(book, data, months):
    """(currency, mistake, whether it is caught) for each mistake in each month."""
    for last_month, month in months:
        pairs = ingredient_pairs(book, data, last_month, month)
        before, now = ({name: pair[at] for name, pair in pairs.items()} for at in (0, 1))
        for cases, findings in (
            (wrong_quotes(now, month, data), quote_findings),
            (wrong_adjustments(before, now), adjustment_findings),
        ):
            real = warnings(findings(pairs, pairs, data))
            for mistake, changed in cases:
                wrong = pairs | {name: (before[name], own) for name, own in changed.items()}
                earlier = data if mistake == "an earlier month's quotes" else NOTHING
                new = warnings(findings(wrong, changed, earlier)) - real
                yield next(iter(changed)), mistake, any(curve in changed for curve, _ in new)
        for name, own in now.items():
            tenfold = [quote._replace(rate_pct=quote.rate_pct * 10) for quote in own.prices.quotes]
            found = warnings(check_level(name, tenfold, own.rule.limits))
            yield name, "a first month at ten times its level", bool(found)
