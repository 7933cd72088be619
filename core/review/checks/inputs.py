"""Whether a month's inputs are all there, and all that can be said of them before a curve is fitted."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...market.calendars import BusinessCalendar, Calendar, business_days_left
from ...market.rows import tenor_label
from ...series.ingredients import Ingredients
from ..findings import BLOCKING, WARNING, Check, Finding, against_limit, public_text
from .adjustments import check_cra, check_vas
from .quote_levels import check_flat, check_kink, check_outlier
from .second_source import check_second_source
from .ufr import check_ufr


def check_inputs(
    name: str, ingredients: Ingredients, calendar: Calendar | BusinessCalendar
) -> Iterator[Finding]:
    rule, prices, adjustments = ingredients.rule, ingredients.prices, ingredients.adjustments
    message = "All required inputs are there."
    if adjustments.va_is_missing:
        message = f"Supply the adjustments for {rule.currency}; an empty va_bp says that it has no VA curve."
    yield against_limit(Check.INPUTS, BLOCKING, name, message, int(adjustments.va_is_missing), 0, "missing")
    yield _quote_day(name, ingredients, calendar)
    if rule.tenors:
        lacking = ", ".join(map(tenor_label, prices.missing_months))
        message = f"Built without {lacking}: no quote on {prices.day}." if lacking else "No tenor is missing."
        yield against_limit(
            Check.MISSING_TENORS, WARNING, name, message, len(prices.missing_months), 0, "tenors"
        )
    if len(prices.quotes) > 1:
        yield check_flat(name, prices.quotes, rule.limits.flat_quotes_pct)
        yield check_outlier(name, prices, rule.limits.outlier_bp)
    if len(prices.quotes) > 2:
        yield check_kink(name, prices.quotes, rule.limits.kink_bp)
    yield from check_second_source(name, ingredients)
    yield from check_cra(name, ingredients)
    yield from check_vas(ingredients)
    for fit, decision in zip(rule.fits, ingredients.ufrs, strict=True):
        if fit.ufr and decision:
            yield from check_ufr(name, fit.ufr, decision)
    if rule.provisional:
        message = f"The rule is provisional: {rule.provisional}"
        yield against_limit(Check.PROVISIONAL, WARNING, name, message, 1, 0, "rules")


def check_file(file_name: str, warnings: Iterable[str], show_quotes: bool = True) -> list[Finding]:
    """The doubts that came up when the file was read. Where quotes are private, so is a doubt's own text."""
    findings = []
    for warning in warnings:
        whole = f"{file_name}: {warning}"
        public = whole if show_quotes else f"{file_name}: {public_text(warning)}"
        finding = against_limit(Check.INPUT_FILE, WARNING, "", public, 1, 0, "warnings")
        findings.append(replace(finding, private_message=whole if whole != public else ""))
    return findings


def _quote_day(name: str, ingredients: Ingredients, calendar: Calendar | BusinessCalendar) -> Finding:
    prices = ingredients.prices
    if prices.is_carried or not prices.quote_day:  # which `expert-judgement` warns of
        message = f"No quote of {prices.month} is used."
        return against_limit(Check.QUOTE_DAY, WARNING, name, message, 0, 0, "business days")
    early = business_days_left(prices.day, calendar)
    message = f"The quote day, {prices.day}, is not before the month's last business day."
    if early:
        days = "1 business day" if early == 1 else f"{early} business days"
        message = f"The quote day, {prices.day}, is {days} before the month's last."
    limit = ingredients.rule.limits.business_days_early
    if prices.passed_over:
        message = f"Fell back to the quotes of {prices.day}, because {prices.passed_over[-1]} lacks too many."
        return Finding(
            Check.QUOTE_DAY, WARNING, name, message, len(prices.passed_over), 0, "days passed over"
        )
    return against_limit(Check.QUOTE_DAY, WARNING, name, message, early, limit, "business days")
