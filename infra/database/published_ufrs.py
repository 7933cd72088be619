"""The UFRs that a series has published, and which of them stand for a build."""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import sqlalchemy as sa
from pydantic import TypeAdapter

from ...core.market.rows import MacroValue
from ...core.months import Month, Year, parse_period
from ...core.review.release import Status
from ...core.series.rules import MonthRules
from ...core.series.yearly import yearly_ufrs
from ...core.ufr.annual import AnnualRule
from ...core.ufr.decide import AnyUfrRule
from ...core.ufr.rule import UfrRule
from ...core.ufr.standing import Citation, previous_row, standing_row
from ..digests import sha256
from .tables import release_sources, releases, ufrs


class PublishedUfr(NamedTuple):
    """A curve's UFR in a monthly release or an announcement that is in force."""

    curve: str
    period: Month | Year
    revision: int
    release_id: int
    ufr_pct: Decimal


_RuleOf = Callable[[PublishedUfr], UfrRule | None]


def published_ufrs(connection: sa.Connection, series: str) -> list[PublishedUfr]:
    """In order of period, so a year's announcement comes before its months."""
    columns = (ufrs.c.curve, releases.c.month, releases.c.revision, releases.c.id, ufrs.c.ufr_pct)
    query = sa.select(*columns).join_from(releases, ufrs)
    query = query.where(releases.c.series == series, releases.c.status == Status.PUBLISHED.value)
    query = query.where(sa.cast(ufrs.c.year, sa.Text) == sa.func.substr(releases.c.month, 1, 4))
    period_of = cache(parse_period)
    found = [
        PublishedUfr(curve, period_of(period), revision, release_id, Decimal(ufr_pct))
        for curve, period, revision, release_id, ufr_pct in connection.execute(query)
    ]
    return sorted(found, key=lambda each: (each.period, each.curve))


def ufr_digests(connection: sa.Connection, series: str) -> dict[int, str]:
    """By year. One changes with an announcement or a new value, and not with another month of the same."""
    by_year: dict[int, set[str]] = defaultdict(set)
    for each in published_ufrs(connection, series):
        revision = each.revision if isinstance(each.period, Year) else ""
        by_year[each.period.year].add(f"{each.curve} {each.ufr_pct.normalize()} {revision}")
    return {year: sha256(",".join(sorted(own))) for year, own in by_year.items()}


def standing_rows(connection: sa.Connection, rules: MonthRules) -> set[MacroValue]:
    """For each yearly UFR of these rules: what stands in each year so far, and the announcement to cite."""
    yearly, period = yearly_ufrs(rules), rules.period
    by_year: dict[tuple[str, int], list[PublishedUfr]] = defaultdict(list)
    for each in published_ufrs(connection, rules.series.name) if yearly else ():
        if each.curve in yearly and each.period.year <= period.year:
            by_year[each.curve, each.period.year].append(each)
    rows, rule_of = set(), _stored_rules(connection)
    for (curve, year), published in by_year.items():
        rule, first = yearly[curve].rule, published[0]
        if year < period.year:
            standing = _at_end_of_year(published, rule, rule_of)
        elif isinstance(first.period, Year) and isinstance(period, Year):
            standing = None  # correcting the announcement is how a year's UFR is worked out anew
        else:
            standing = _within_year(published, period, rule, rule_of)
            if isinstance(first.period, Year):
                rows.update(Citation(year, first.revision, first.ufr_pct).rows(curve))
        if standing:
            rows.add(standing_row(curve, year, standing.ufr_pct))
            if (curve, year - 1) not in by_year and (
                previous := _previous_pct(connection, standing)
            ) is not None:
                rows.add(previous_row(curve, year, previous))
    return rows


def _previous_pct(connection: sa.Connection, published: PublishedUfr) -> Decimal | None:
    own = (ufrs.c.release_id == published.release_id, ufrs.c.curve == published.curve)
    text = connection.scalar(sa.select(ufrs.c.ufr_pct).where(*own, ufrs.c.year == published.period.year - 1))
    return None if text is None else Decimal(text)


def _within_year(
    published: Sequence[PublishedUfr], period: Month | Year, rule: AnnualRule, rule_of: _RuleOf
) -> PublishedUfr | None:
    """The announcement; or else the month's own release, the latest before it, or the first after it.

    The months of a year differ only after a deliberate change, or in a store of format 1.
    """
    announcements = [each for each in published if isinstance(each.period, Year)]
    so_far = [each for each in published if each.period <= period]
    nearest = (*announcements, *reversed(so_far), *published[len(so_far) :])
    return next((each for each in nearest if rule.is_same_as(rule_of(each))), None)


def _at_end_of_year(
    published: Sequence[PublishedUfr], rule: AnnualRule, rule_of: _RuleOf
) -> PublishedUfr | None:
    """The announcement, unless the rule has changed since; or else the year's last month."""
    first, last = published[0], published[-1]
    last_rule = rule_of(last)
    if not rule.continues(last_rule):
        return first if isinstance(first.period, Year) and rule.continues(rule_of(first)) else None
    assert isinstance(last_rule, AnnualRule)
    if isinstance(first.period, Year) and (
        last_rule.is_same_as(rule_of(first)) or first.release_id > last.release_id
    ):
        return first
    return last


def _stored_rules(connection: sa.Connection) -> _RuleOf:
    """Looks up the rule that a UFR was published under, without validating the rest of its rules."""

    @cache
    def by_curve(release_id: int) -> dict[str, object]:
        query = sa.select(release_sources.c.rules).where(release_sources.c.release_id == release_id)
        curves = json.loads(connection.scalar(query) or "{}").get("curves", {})
        blends = {f"{name}-blend": curve["blend"] for name, curve in curves.items() if curve["blend"]}
        return {name: fit["ufr"] for name, fit in (curves | blends).items()}

    return lambda published: _reader().validate_python(by_curve(published.release_id).get(published.curve))


@cache
def _reader() -> TypeAdapter[UfrRule | None]:
    return TypeAdapter(AnyUfrRule | None)
