"""The checks against last month."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import sqrt

from ...errors import MissingInput
from ...market.data import MarketData
from ...market.instruments import Floats
from ...market.rows import Bond
from ...market.selection import Prices, select_prices
from ...months import Month
from ...series.ingredients import Ingredients
from ...ufr.rule import percent
from ..build import BuiltCurve, BuiltMonth
from ..findings import WARNING, Check, Finding, against_limit
from ..record import Record
from .adjustments import check_cra_move, check_unchanged_adjustments, check_va_changes
from .copied_quotes import check_copies, check_repeated, check_unchanged
from .exchanged import check_cra_for_va, check_exchanged_rates, check_exchanged_vas, check_shifted_rows
from .other_currencies import check_shifts
from .quote_levels import check_level
from .rule_change import check_rule, check_spread_rule
from .spreads import Averages, check_spread_history
from .suspect_quotes import check_quotes


@dataclass(frozen=True)
class LastMonth:
    """One currency's last month. If its curve could not be built, the checks still use its prices."""

    prices: Prices
    ingredients: Ingredients | None = None
    spot_rates: Mapping[str, Floats] = field(default_factory=dict)  # by variant
    long_term_spreads: Averages = field(default_factory=dict)  # the whole month's, if it is not published

    @property
    def month(self) -> Month:
        return self.prices.month

    @classmethod
    def published(cls, record: Record, currency: str) -> "LastMonth | None":
        if (ingredients := record.ingredients.get(currency)) is None:
            return None
        rates = {variant: record.spot_rates(currency, variant) for variant in ("base", "va")}
        return cls(
            ingredients.prices, ingredients, {key: own for key, own in rates.items() if own is not None}
        )


def check_history(
    built: BuiltMonth,
    data: MarketData,
    published: Record | None = None,
    unpublished: Mapping[str, LastMonth] | None = None,
    comparisons: MarketData | None = None,
) -> Iterator[Finding]:
    """Against the latest release, and against a later month that is not published, where there is one.

    `comparisons` has the rows that only the checks read, if `data` lacks them: other currencies' quotes and
    adjustments, and earlier months' prices.
    """
    yield from check_copies(built)
    if published:
        yield from check_curve_list(list(built.rules.curves), list(published.ingredients), published.month)
    yield from _check_spreads(built, data, published, list((unpublished or {}).values()))
    released = {
        name: last
        for name in built.rules.curves
        if published and (last := LastMonth.published(published, name))
    }
    lasts, comparisons = released | dict(unpublished or {}), comparisons or data
    for name, rule in built.rules.curves.items():
        last_prices = lasts[name].prices if name in lasts else None
        if name in built.curves:
            prices, limit_pct = built.curves[name].ingredients.prices, rule.limits.unchanged_quotes_pct
            yield from check_repeated(name, prices, last_prices, limit_pct, comparisons)
            continue
        # A wrong quote may be the very reason that the curve could not be built.
        with suppress(MissingInput):
            prices = select_prices(
                rule.selection, data.for_series(built.rules.series.name), built.rules.month
            )
            yield from check_quotes(name, prices, last_prices, rule.limits.slip_score)
            if last_prices is None:
                yield from check_level(name, prices.quotes, rule.limits)
    curves = {name: built.curves[name] for name in built.rules.curves if name in built.curves}
    findings = list(_check_curves(curves, lasts, comparisons))
    if passed_over := {
        name: curves[name] for name in released if name in curves and name in (unpublished or {})
    }:
        # Nobody has approved the month between, so it cannot vouch for a change since the release.
        findings = _worse_of(findings, list(_check_curves(passed_over, released, comparisons)))
    yield from findings


def _check_spreads(
    built: BuiltMonth, data: MarketData, published: Record | None, unpublished: Sequence[LastMonth]
) -> Iterator[Finding]:
    """Against the later of the two months, if both had spreads."""
    rules = built.rules
    before: Averages = data.long_term_spreads(rules.month.plus(-1)) if rules.spreads else {}
    if published and published.spreads:
        before = published.data.long_term_spreads(published.month)
    if unpublished and rules.spreads:
        before = max(unpublished, key=lambda last: last.month).long_term_spreads or before
    now = data.long_term_spreads(rules.month) if built.spreads.rows else {}
    yield from check_spread_history(rules.spreads, rules.month, now, before)
    if published and now:
        yield from check_spread_rule(published.rules, rules)


def _worse_of(findings: list[Finding], others: list[Finding]) -> list[Finding]:
    """One result for each check: that of `findings`, unless only `others` made or failed the check."""
    made = {(each.check, each.curve) for each in findings}
    failed = {(each.check, each.curve, each.tenor) for each in findings if each.severity is WARNING}
    news = [
        each
        for each in others
        if (each.check, each.curve) not in made
        or (each.severity is WARNING and (each.check, each.curve, each.tenor) not in failed)
    ]
    replaced = {(each.check, each.curve) for each in news}
    return [
        each for each in findings if each.severity is WARNING or (each.check, each.curve) not in replaced
    ] + news


def check_changes(curves: dict[str, BuiltCurve], currencies: list[str], last: Record) -> Iterator[Finding]:
    """Of the curves that were built, against one release."""
    yield from check_curve_list(currencies, list(last.ingredients), last.month)
    lasts = {name: own for name in currencies if (own := LastMonth.published(last, name))}
    yield from _check_curves(
        {name: curves[name] for name in currencies if name in curves}, lasts, MarketData([])
    )


def check_curve_list(currencies: Sequence[str], before: Sequence[str], month: Month) -> Iterator[Finding]:
    for name in dict.fromkeys([*currencies, *before]):
        if name not in before or name not in currencies:
            message = f"The curve was published in {month}, and has ended."
            if name not in before:
                message = f"The curve is new since {month}."
            yield against_limit(Check.RULE_CHANGE, WARNING, name, message, 1, 0, "settings")


def _check_curves(
    curves: Mapping[str, BuiltCurve], lasts: Mapping[str, LastMonth], comparisons: MarketData
) -> Iterator[Finding]:
    """Each currency against its own last month, and then against the other currencies."""
    for name, curve in curves.items():
        yield from _check_curve(curve, lasts.get(name))
    now = {name: curve.ingredients for name, curve in curves.items() if name in lasts}
    prices = {
        name: (lasts[name].prices, own.prices) for name, own in now.items() if not own.prices.is_carried
    }
    yield from check_shifts(
        prices, {name: own.rule.limits.shift_score for name, own in now.items()}, comparisons
    )
    yield from check_exchanged_rates(prices)
    ingredients = {name: (old, own) for name, own in now.items() if (old := lasts[name].ingredients)}
    yield from check_exchanged_vas(ingredients)
    yield from check_unchanged_adjustments(ingredients, comparisons)


def _check_curve(curve: BuiltCurve, last: LastMonth | None) -> Iterator[Finding]:
    name, limits, prices = curve.name, curve.rule.limits, curve.ingredients.prices
    yield from check_quotes(name, prices, last.prices if last else None, limits.slip_score, curve)
    if last is None:
        yield from check_level(name, prices.quotes, limits)
        return
    if not prices.is_carried:
        yield from check_unchanged(name, prices, last.prices, limits.unchanged_quotes_pct)
        yield from check_shifted_rows(name, last.prices, prices)
    yield from _bonds_gone(curve, last)
    if (before := last.ingredients) is None:
        return
    yield from check_cra_move(name, curve.ingredients, before, last.month)
    yield from check_va_changes(name, curve.ingredients, before, last.month)
    yield from check_cra_for_va(name, curve.ingredients, before, last.month)
    if moves := list(_monthly_moves(curve, last)):
        yield next((move for move in moves if move.severity is WARNING), moves[0])

    for old_ufr, ufr in zip(before.ufrs, curve.ingredients.ufrs, strict=False):
        if old_ufr and ufr:
            change_bp = float(abs(ufr.ufr_pct - old_ufr.ufr_pct) * 100)
            message = f"The UFR is {percent(ufr.ufr_pct)}, unchanged from {last.month}."
            if change_bp:
                message = f"The UFR changed from {percent(old_ufr.ufr_pct)} to {percent(ufr.ufr_pct)}."
            yield against_limit(
                Check.UFR_CHANGE, WARNING, name, message, change_bp, limits.ufr_change_bp, "bp"
            )

    yield check_rule(name, before, curve.ingredients, last.month)


def _monthly_moves(curve: BuiltCurve, last: LastMonth) -> Iterator[Finding]:
    """Of the base curve and of the one with VA, at every maturity: extrapolation magnifies a wrong quote."""
    # Rates wander like a random walk, so a longer wait since the last release allows a larger move.
    limit_bp = curve.rule.limits.monthly_move_bp * sqrt(Month.of(curve.date).since(Month.of(last.prices.day)))
    for variant, which in (("base", ""), ("va", " with VA")):
        if (old_rates := last.spot_rates.get(variant)) is None or variant not in curve.variants:
            continue
        rates = curve.variants[variant].spot_rates
        moves_bp = (rates[: len(old_rates)] - old_rates[: len(rates)]) * 10_000
        at = int(abs(moves_bp).argmax())
        where = f"at {at + 1}Y" + ", in the extrapolated part" * (
            at + 1 > curve.base.parameters["last_liquid_point"]
        )
        message = f"The largest move{which} since {last.month} is {moves_bp[at]:+.1f} bp, {where}."
        move_bp = float(abs(moves_bp[at]))
        yield against_limit(Check.MONTHLY_MOVE, WARNING, curve.name, message, move_bp, limit_bp, "bp")


def _bonds_gone(curve: BuiltCurve, last: LastMonth) -> Iterator[Finding]:
    """A list of bonds has no fixed tenors to miss, so a file that is cut short shows only here."""
    prices, month = curve.ingredients.prices, last.month
    if alive := {row.id for row in last.prices.rows if isinstance(row, Bond) and row.maturity > prices.day}:
        gone = alive - {row.id for row in prices.rows if isinstance(row, Bond)}
        message = f"{len(gone)} of the {len(alive)} bonds of {month} that have not matured have no price now."
        gone_pct, limit_pct = 100 * len(gone) / len(alive), curve.rule.limits.missing_tenors_pct
        yield against_limit(Check.BONDS_GONE, WARNING, curve.name, message, gone_pct, limit_pct, "%")
