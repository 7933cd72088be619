"""Under a yearly rule, a published UFR holds for its year, and the next revision starts from it.

A build reads published UFRs as macro rows whose area is the curve. No file can supply such rows. The build
records a published UFR only if the curve would differ without it, so publishing one month leaves the inputs
of the other months as they were.
"""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from ..market.macro import Macro
from ..market.rows import MacroValue, Row

_PUBLISHED, _PREVIOUS = "published_ufr_pct", "published_previous_ufr_pct"
_ANNOUNCEMENT, _ANNOUNCEMENT_REVISION = "announcement_ufr_pct", "announcement_revision"
_FEWEST_DECIMALS = 3


class Citation(NamedTuple):
    """The series' announcement for a year, and the UFR that it gives a curve."""

    year: int
    revision: int
    ufr_pct: Decimal

    def rows(self, curve: str) -> list[MacroValue]:
        return [
            MacroValue(self.year, curve, _ANNOUNCEMENT, self.ufr_pct),
            MacroValue(self.year, curve, _ANNOUNCEMENT_REVISION, Decimal(self.revision)),
        ]


def standing_row(curve: str, year: int, ufr_pct: Decimal) -> MacroValue:
    # 3.3 and 3.30 are one value, and must have one digest.
    return MacroValue(year, curve, _PUBLISHED, Decimal(f"{ufr_pct.normalize():f}"))


def previous_row(curve: str, year: int, previous_pct: Decimal) -> MacroValue:
    """What the year's publication gave as the UFR of the year before, which has none of its own."""
    return standing_row(curve, year, previous_pct)._replace(indicator=_PREVIOUS)


def is_publication(row: Row) -> bool:
    """Whether it is one of these rows, and not from a file."""
    return isinstance(row, MacroValue) and row.indicator in (
        _PUBLISHED,
        _PREVIOUS,
        _ANNOUNCEMENT,
        _ANNOUNCEMENT_REVISION,
    )


def cites_announcement(rows: Iterable[Row]) -> bool:
    return any(isinstance(row, MacroValue) and row.indicator == _ANNOUNCEMENT for row in rows)


class PublishedUfrs(NamedTuple):
    """What has been published of one curve's UFR."""

    macro: Macro
    curve: str

    def instead_of(
        self, year: int, rule_pct: Decimal | None, announced_pct: Decimal | None
    ) -> Decimal | None:
        """The year's published UFR, if the rule no longer gives it and no announced value settles it."""
        published_pct = self.macro.peek(self.curve, _PUBLISHED, year)
        if published_pct is None or published_pct == rule_pct:
            return None
        if announced_pct is not None and (
            announced_pct != published_pct or rule_pct is None or agrees(announced_pct, rule_pct)
        ):
            return None
        return self.macro.value(self.curve, _PUBLISHED, year)

    def previous(self, year: int) -> Decimal | None:
        return self.macro.value(self.curve, _PREVIOUS, year)

    def citation(self, year: int) -> Citation | None:
        ufr_pct = self.macro.value(self.curve, _ANNOUNCEMENT, year)
        revision = self.macro.value(self.curve, _ANNOUNCEMENT_REVISION, year)
        return None if ufr_pct is None or revision is None else Citation(year, int(revision), ufr_pct)


def agrees(announced_pct: Decimal, rule_pct: Decimal) -> bool:
    """A growth rate has ten decimals, and may be announced rounded to three or more."""
    decimals = max(len(f"{announced_pct:f}".partition(".")[2]), _FEWEST_DECIMALS)
    units = rule_pct.scaleb(decimals).to_integral_value(ROUND_HALF_UP)
    return units == announced_pct.scaleb(decimals)
