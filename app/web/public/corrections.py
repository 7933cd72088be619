"""What a correction changed, worked out from the published figures of its two revisions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ....core.series.figures import CurvePoint, Parameter, curve_differences, parameter_differences
from ....core.series.spreads.file import Spread, spread_differences
from ....core.text import some_of
from ....infra.documents.typeset import listed, number
from ..rendering import curve_name, in_years
from .curve_exhibits import Change, change_bp, changes

_MOST_PARAMETERS_NAMED = 5


class Figures(NamedTuple):
    """Of one revision."""

    points: Sequence[CurvePoint]
    parameters: Sequence[Parameter]
    spreads: Sequence[Spread]


class SpreadChange(NamedTuple):
    """What a correction did to the spreads of one area and sector."""

    spreads_changed: int
    was: Spread  # where the change is largest
    now: Spread

    @property
    def change_bp(self) -> int:
        return self.now.spread_bp - self.was.spread_bp


@dataclass(frozen=True)
class Correction:
    rates: list[Change]
    spreads: list[SpreadChange]
    sentences: list[str]  # all of it in words, for the page and the feed


def correction_between(old: Figures, new: Figures) -> Correction:
    rates, spreads = changes(old.points, new.points), _spread_changes(old.spreads, new.spreads)
    sentences = [
        *_of_spot_rates(rates),
        *_of_the_other_curves(old, new, {change.curve for change in rates}),
        *_of_spreads(old.spreads, new.spreads, spreads),
    ]
    if not rates:
        sentences.insert(0, "No spot rate changed." if sentences else "No rate or spread changed.")
    return Correction(rates, spreads, sentences)


def _of_spot_rates(rates: Sequence[Change]) -> Iterator[str]:
    moves, fates = defaultdict(list), defaultdict(list)
    for change in rates:
        if change.largest:
            moves[change.curve].append(change.largest)
        else:
            fates[change.fate].append(curve_name(change.curve, change.variant))
    if moves:
        # A shock only magnifies a change in its curve, so it counts where nothing else changed.
        largest = (
            max(own, key=lambda pair: ("shock" not in pair[1].variant, abs(_spot_change_bp(*pair))))
            for own in moves.values()
        )
        sizes = (
            f"{curve_name(now.curve, now.variant)} by up to "
            f"{number(round(_spot_change_bp(was, now), 4).normalize(), signed=True)} bp, "
            f"at {in_years(now.maturity)}"
            for was, now in largest
        )
        yield f"Spot rates changed: {'; '.join(sizes)}."
    for fate, names in fates.items():
        yield f"{fate}: {listed(names)}."


def _spot_change_bp(was: CurvePoint, now: CurvePoint) -> Decimal:
    return change_bp(now.spot_rate, was.spot_rate)


def _of_the_other_curves(old: Figures, new: Figures, moved: set[str]) -> Iterator[str]:
    """A curve whose spot rates moved has other forward rates and parameters too, which needs no saying."""
    before = {point[:4]: point for point in old.points if point.curve not in moved}
    gaps_bp: dict[str, Decimal] = defaultdict(Decimal)
    for now in new.points:
        if (was := before.get(now[:4])) and was != now and curve_differences([was], [now]):
            gaps_bp[now.curve] = max(gaps_bp[now.curve], abs(change_bp(now.forward_rate, was.forward_rate)))
    if gaps_bp:
        sizes = (f"{curve} by up to {number(gap_bp.normalize())} bp" for curve, gap_bp in gaps_bp.items())
        yield f"Forward rates changed: {'; '.join(sizes)}."
    settled = moved | gaps_bp.keys()
    earlier, later = ([row for row in each.parameters if row.curve not in settled] for each in (old, new))
    shared = {row[:4] for row in earlier} & {row[:4] for row in later}
    if differences := parameter_differences(
        *([row for row in rows if row[:4] in shared] for rows in (earlier, later))
    ):
        yield f"Parameters changed: {some_of(differences, _MOST_PARAMETERS_NAMED)}."
    for word, rows in (("added", later), ("removed", earlier)):
        if names := [f"{row.parameter} for {row.curve}" for row in rows if row[:4] not in shared]:
            yield f"Parameters {word}: {listed(names, _MOST_PARAMETERS_NAMED)}."


def _spread_changes(old: Sequence[Spread], new: Sequence[Spread]) -> list[SpreadChange]:
    before, pairs = {row[:5]: row for row in old}, defaultdict(list)
    for now in new:
        if (was := before.get(now[:5])) and was.spread_bp != now.spread_bp:
            pairs[now.area, now.sector].append((was, now))
    return [
        SpreadChange(len(own), *max(own, key=lambda pair: abs(pair[1].spread_bp - pair[0].spread_bp)))
        for own in pairs.values()
    ]


def _of_spreads(old: Sequence[Spread], new: Sequence[Spread], moved: Sequence[SpreadChange]) -> Iterator[str]:
    if bool(old) != bool(new):
        yield f"The fundamental spreads are {'added' if new else 'removed'}."
        return
    if moved:
        largest = max(moved, key=lambda change: abs(change.change_bp))
        step = "" if largest.now.cqs is None else f", step {largest.now.cqs},"
        yield (
            f"Fundamental spreads changed for {listed([_bonds(change.now) for change in moved])} bonds. "
            f"The largest change is {number(largest.change_bp, 0, signed=True)} bp, "
            f"for {_bonds(largest.now)}{step} at {in_years(largest.now.maturity)}."
        )
    shared = {row[:5] for row in old} & {row[:5] for row in new}
    for word, rows in (("added", new), ("removed", old)):
        if names := [_bonds(row) for row in rows if row[:5] not in shared]:
            yield f"Fundamental spreads are {word} for {listed(names)} bonds."
    if not moved and spread_differences(*([row for row in rows if row[:5] in shared] for rows in (old, new))):
        yield "No fundamental spread changed, though the default or downgrade figures behind some did."


def _bonds(row: Spread) -> str:
    return f"{row.area} {row.sector}"
