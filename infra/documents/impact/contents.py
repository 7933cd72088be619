"""An impact assessment as paragraphs, tables and charts. Nothing here typesets."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....core.exhibits import Cell, Chart, Line, Table
from ....core.market.rows import Payment
from ....core.review.rule_changes.impact import CurvePair, Impact
from ....core.studies.study import Section
from ..report_sections.curves import MATURITY_AXIS, RATE_AXIS, VARIANT_NAMES, at, rate_line
from ..typeset import listed, month_name, number
from .funds import fund_tables, own_fund_change
from .ufr_paths import ufr_paths

_Content = Iterator[str | Table | Chart]
_MATURITIES = (1, 5, 10, 15, 20, 30, 40, 60, 100)
_LONG_MATURITIES = (30, 60, 100)
_MOST_LINES = 6


class _Changed(NamedTuple):
    """A curve that changes, seen through the first of its variants that changes: usually the base."""

    variant: str
    pairs: list[CurvePair]  # oldest first

    @property
    def name(self) -> str:
        curve = self.pairs[0].name
        return curve if self.variant == "base" else f"{curve} ({self._variant_words})"

    @property
    def _variant_words(self) -> str:
        name = VARIANT_NAMES[self.variant]
        return name[0].lower() + name[1:]

    @property
    def shown(self) -> CurvePair:
        """The latest month in which it changes."""
        return next(pair for pair in reversed(self.pairs) if pair.change_bp(self.variant).any())

    @property
    def largest(self) -> tuple[float, int, CurvePair]:
        """The change in bp, its maturity and its month."""
        return max(
            ((*_largest(pair, self.variant), pair) for pair in self.pairs), key=lambda each: abs(each[0])
        )


def impact_headline(
    impact: Impact, own_fund: Sequence[Payment] | None = None, own_fund_curves: Collection[str] | None = None
) -> str:
    months, changed = impact.months, _changed(impact)
    span = month_name(months[0]) + f" to {month_name(months[-1])}" * (len(months) > 1)
    scope = f"{_counted(len(impact.curves), 'curve')} over {_counted(len(months), 'month')} ({span})"
    if not changed:
        return f"Of the rates that could be compared, for {scope}, none changes."
    sentences = [
        f"The comparison covers {scope}.",
        f"The rates of {listed([each.pairs[0].name for each in changed], 8)} change.",
    ]
    shown_bp = 0.0
    for kind, variants in (("a base rate", ["base"]), ("a rate with VA or a shock", VARIANT_NAMES)):
        found = [
            (*_largest(pair, name), pair)
            for pair in impact.pairs
            for name in pair.variants
            if name in variants
        ]
        change_bp, maturity, pair = max(
            found, key=lambda each: abs(each[0]), default=(0.0, 0, impact.pairs[0])
        )
        if abs(change_bp) > 2 * shown_bp:  # a shock that only magnifies the base's change is no news
            where = f"{pair.name} at {_counted(maturity, 'year')} in {month_name(pair.month)}"
            sentences.append(f"The largest change of {kind} is {_bp(change_bp)} bp, for {where}.")
            shown_bp = abs(change_bp)
    sentences += own_fund_change(impact, own_fund, own_fund_curves)
    return " ".join(sentences)


def impact_basis(impact: Impact) -> str:
    """What "before" and "after" stand for."""
    after = "the changed rules"
    if impact.rules_of:
        after = f"the rules that {impact.after.name} has for {month_name(impact.rules_of)}"
    elif impact.after.name != impact.before.name:
        after = f"the rules of {impact.after.name}"
    return (
        f"“Before” is each month under its own rules in the series {impact.before.name}. “After” is the same "
        f"month’s data under {after}."
    )


def impact_sections(
    impact: Impact, own_fund: Sequence[Payment] | None = None, own_fund_curves: Collection[str] | None = None
) -> list[Section]:
    """`own_fund_curves` are those in the fund's currency. Without them it is valued on every curve."""
    changed = _changed(impact)
    sections = [
        Section("The UFR under each rule", list(ufr_paths(impact))),
        Section("The change by maturity", list(_by_maturity(impact, changed))),
        Section("The change over the months", list(_over_months(changed))),
        Section("The value of liabilities", list(fund_tables(impact, own_fund, own_fund_curves))),
        Section("The steadiness of the long end", list(_long_end(impact, changed))),
    ]
    return [section for section in sections if section.content]


def _changed(impact: Impact) -> list[_Changed]:
    found = []
    for curve in impact.curves:
        pairs = impact.of(curve)
        sizes_bp: dict[str, float] = {}
        for pair in pairs:
            for variant in pair.variants:
                sizes_bp[variant] = max(sizes_bp.get(variant, 0), abs(_largest(pair, variant)[0]))
        if any(sizes_bp.values()):
            variant = next(name for name in sizes_bp if sizes_bp[name])
            found.append(_Changed(variant, [pair for pair in pairs if variant in pair.variants]))
    return found


def _largest(pair: CurvePair, variant: str) -> tuple[float, int]:
    change_bp = pair.change_bp(variant)
    index = int(np.abs(change_bp).argmax())
    return float(change_bp[index]), index + 1


def _charted(changed: Sequence[_Changed]) -> tuple[list[_Changed], str]:
    """The first curve and those that change most, with the words that say so."""
    others = sorted(changed[1:], key=lambda each: -abs(each.largest[0]))[: _MOST_LINES - 1]
    words = f", for {changed[0].name} and the {len(others)} curves that change most" * (
        len(changed) > _MOST_LINES
    )
    return [changed[0], *others], words


def _by_maturity(impact: Impact, changed: Sequence[_Changed]) -> _Content:
    if not changed:
        return
    names = [each.pairs[0].name for each in changed]
    same = [name for name in impact.curves if name not in names]
    yield "Each curve is shown for the latest month in which it changes, with rates rounded as published."
    if same:
        yield f"No compared rate changes for {listed(same)}."
    first, pair = changed[0], changed[0].shown
    before, after = (curve.variants[first.variant] for curve in (pair.before, pair.after))
    lines = [
        rate_line("Spot rate", after.spot_rates),
        rate_line("Spot rate, before", before.spot_rates, dashed=True),
        rate_line("Forward rate", after.forward_rates),
        rate_line("Forward rate, before", before.forward_rates, dashed=True),
    ]
    yield Chart(
        f"{first.name} in {month_name(pair.month)}, before and after", MATURITY_AXIS, RATE_AXIS, lines
    )
    charted, words = _charted(changed)
    gaps = {each.name: each.shown.change_bp(each.variant).tolist() for each in charted}
    lines = [Line(name, range(1, len(own) + 1), own) for name, own in gaps.items()]
    yield Chart(f"The change in the spot rate{words}", MATURITY_AXIS, "Basis points", lines)
    rows: list[list[Cell]] = []
    for each in changed:
        change_bp = each.shown.change_bp(each.variant)
        rows.append([each.name, str(each.shown.month), *(_bp(at(change_bp, years)) for years in _MATURITIES)])
    yield Table(
        ["Curve", "Month", *(f"{years}Y" for years in _MATURITIES)],
        rows,
        "The change in the spot rate, in bp",
    )
    variants = [
        name for name in ("base", *VARIANT_NAMES) if any(name in each.shown.variants for each in changed)
    ]
    if len(variants) > 1:
        rows = [
            [
                each.shown.name,
                *(
                    _bp(_largest(each.shown, name)[0] if name in each.shown.variants else None)
                    for name in variants
                ),
            ]
            for each in changed
        ]
        yield Table(
            ["Curve", *map(_variant_name, variants)], rows, "The largest change of each variant, in bp"
        )


def _over_months(changed: Sequence[_Changed]) -> _Content:
    if not any(len(each.pairs) > 1 for each in changed):
        return
    yield "Each curve is followed at the maturity where it changes most in any month."
    followed = {
        each.name: [at(pair.change_bp(each.variant), each.largest[1]) or 0.0 for pair in each.pairs]
        for each in changed
    }
    charted, words = _charted(changed)
    lines = [
        Line(
            f"{each.name} {each.largest[1]}Y",
            [pair.month.last_day for pair in each.pairs],
            followed[each.name],
        )
        for each in charted
    ]
    yield Chart(f"The change in the spot rate, month by month{words}", "", "Basis points", lines)
    rows: list[list[Cell]] = []
    for each in changed:
        own = followed[each.name]
        figures = (min(own), sum(own) / len(own), max(own), own[-1])
        rows.append([each.name, each.largest[1], len(own), *map(_bp, figures)])
    yield Table(
        ["Curve", "Years", "Months", "Lowest", "Mean", "Highest", "Latest"],
        rows,
        "The change over the months, in bp",
    )


def _long_end(impact: Impact, changed: Sequence[_Changed]) -> _Content:
    rows: list[list[Cell]] = []
    for name in [each.pairs[0].name for each in changed if each.variant == "base"]:
        moves = [impact.long_end_moves(name, years) for years in _LONG_MATURITIES]
        if counts := [own.count for own in moves if own]:
            figures = (
                figure for own in moves for figure in ((own.before_bp, own.after_bp) if own else (None, None))
            )
            rows.append([name, max(counts), *(number(figure, 1) for figure in figures)])
    if rows:
        yield "The less a long rate moves from one month to the next, the steadier the liabilities are."
        columns = [f"{years}Y {when}" for years in _LONG_MATURITIES for when in ("before", "after")]
        yield Table(["Curve", "Moves", *columns], rows, "The mean size of a base rate’s monthly move, in bp")
    elif any(each.variant == "base" for each in changed):
        yield "The moves cannot be measured: no two months in a row have rates at 30 years."


def _variant_name(variant: str) -> str:
    return VARIANT_NAMES.get(variant, "Base")


def _bp(value: float | None) -> str:
    return number(value, 1, signed=True)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
