"""What a correction changes, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ....core.comparison import Comparison, Difference, PublishedCurve, compare_curves
from ....core.exhibits import Cell, Table
from ....core.market.row_changes import RowChange
from ....core.market.rows import KINDS, Adjustment, MacroValue, SpreadInput
from ....core.review.corrected_inputs import CorrectedInput, Effect, corrected_inputs
from ....core.review.dossier import Dossier
from ....core.review.record import Record
from ....core.review.rule_changes.rule_words import setting_name
from ....core.series.figures import CurvePoint, parameter_differences
from ..typeset import ABSENT, listed, number
from .rule_changes import changed_rules
from .spreads import change_in_words

PRIVATE = "private"
MOST_INPUTS = 60


@dataclass(frozen=True)
class Correction:
    figures: str  # what changed, in a sentence or two
    causes: list[str]  # the inputs and rules that differ; never a licensed value
    table: Table
    inputs: Table | None = None  # each that differs, old and new, with its effect
    rules: Sequence[str] = ()


def correction(dossier: Dossier, old: Record, *, private: bool = False) -> Correction:
    """With `private` it is for the review, and has the prices that the rule book keeps out of the report."""
    comparison = compare_curves(_published(dossier.built.points), _published(old.points))
    changed = [gap for gap in comparison.differences if gap.rates_differing]
    rows: list[list[Cell]] = []
    for name, own in groupby(changed, lambda gap: gap.curve):
        gaps = list(own)
        widest = _widest(gaps)
        rows.append([name, sum(gap.rates_differing for gap in gaps), widest.variant, int(widest.at_maturity)])
        rows[-1] += [widest.theirs * 100, widest.ours * 100]
        rows[-1].append(number((widest.ours - widest.theirs) * 10_000, 1, signed=True))
    columns = ["Curve", "Rates changed", "Largest in", "Years", "Was (%)", "Is (%)", "Change (bp)"]
    table = Table(columns, rows, f"Spot rates that differ from revision {old.revision}", decimals=3)
    inputs = dossier.corrected_inputs if old is dossier.supersedes else corrected_inputs(dossier.built, old)
    rules, shows_prices = (
        changed_rules(dossier, old, public=not private),
        private or dossier.series.show_quotes,
    )
    inputs, sets = _without_sets(inputs)
    causes = [*rules, *(_cause(each.change, shows_prices) for each in inputs), *sets]
    figures = _changed_figures(dossier, old, comparison)
    return Correction(figures, causes, table, _inputs_table(inputs, shows_prices), rules)


def _without_sets(inputs: Sequence[CorrectedInput]) -> tuple[list[CorrectedInput], list[str]]:
    """The spreads' inputs come and go in thousands, so those are named by their kind and date."""
    kept, sets = [], {}
    for each in inputs:
        change, row = each.change, each.change.row
        if isinstance(row, SpreadInput) and not (change.old and change.new):
            kind = next(name for name, own in KINDS.items() if own is type(row)).replace("_term", "-term")
            sets[f"{kind.replace('_', ' ')} of {row.date} ({'new' if change.new else 'no longer used'})"] = (
                True
            )
        else:
            kept.append(each)
    return kept, list(sets)


def _changed_figures(dossier: Dossier, old: Record, comparison: Comparison) -> str:
    sentences = []
    if changed := [gap for gap in comparison.differences if gap.rates_differing]:
        widest = _widest(changed)
        sentences.append(
            f"Spot rates changed: {sum(gap.rates_differing for gap in changed):,}, in "
            f"{listed([gap.curve for gap in changed], 4)}. The {widest.curve} {widest.variant} curve moves "
            f"{number((widest.ours - widest.theirs) * 10_000, 1, signed=True)} bp at {widest.at_maturity:g}Y"
            + (", the most of any." if "shock" in widest.variant else ", the most of any unshocked curve.")
        )
    for word, keys in (("Added", comparison.only_ours), ("Removed", comparison.only_theirs)):
        if keys:
            sentences.append(f"{word}: {listed([f'{curve} {variant}' for _, curve, variant in keys], 2)}.")
    if not sentences and (parameters := parameter_differences(old.parameters, dossier.built.parameters)):
        sentences.append(f"No spot rate changed, but parameters did: {listed(parameters, 1)}.")
    if spreads := change_in_words(old.spreads, dossier.built.spreads.rows):
        sentences = [*(sentences or ["No spot rate changed."]), spreads]
    if sentences:
        return " ".join(sentences)
    return "No spot rate that both revisions have changed; forward rates or the range of maturities did."


def _widest(gaps: Sequence[Difference]) -> Difference:
    """A shock only magnifies a change in its curve, so it counts where nothing else changed."""
    return max(gaps, key=lambda gap: ("shock" not in gap.variant, gap.max_difference_bp))


def _published(points: Sequence[CurvePoint]) -> list[PublishedCurve]:
    curves = []
    for key, own in groupby(points, lambda point: (point.date, point.curve, point.variant)):
        maturities, rates = zip(*((point.maturity, float(point.spot_rate)) for point in own), strict=True)
        curves.append(PublishedCurve(*key, maturities, rates))
    return curves


def _inputs_table(inputs: Sequence[CorrectedInput], shows_prices: bool) -> Table | None:
    rows = [
        [input_name(change), *_values(change, shows_prices), *_effect_cells(effect)]
        for change, effect in inputs[:MOST_INPUTS]
    ]
    title = "Inputs that differ" + f": the first {len(rows)} of {len(inputs):,}" * (len(inputs) > len(rows))
    return Table(["Input", "Was", "Is", "Effect (bp)", "Largest in"], rows, title) if rows else None


def input_name(change: RowChange) -> str:
    """A macro series is named in words, and not by its indicator in the files."""
    row = change.row
    if isinstance(row, MacroValue):
        area = "" if row.area == "all" else f" of {row.area}"
        return f"{setting_name(row.indicator)}{area} in {row.year}"
    return change.name


def _cause(change: RowChange, shows_prices: bool) -> str:
    if not (change.old and change.new):
        return f"{input_name(change)} ({'new' if change.new else 'no longer used'})"
    how = " to ".join(change.texts) if _may_show(change, shows_prices) else "changed"
    return f"{input_name(change)} ({how})"


def _values(change: RowChange, shows_prices: bool) -> list[str]:
    texts = change.texts if _may_show(change, shows_prices) else (PRIVATE, PRIVATE)
    return [text if row else "not used" for row, text in zip(change, texts, strict=True)]


def _may_show(change: RowChange, shows_prices: bool) -> bool:
    """A report prints the adjustments and the macro series in any case."""
    return shows_prices or isinstance(change.row, Adjustment | MacroValue)


def _effect_cells(effect: Effect | None) -> list[str]:
    if effect is None:
        return [ABSENT, ABSENT]
    where = f"{effect.curve} {effect.variant}, {effect.maturity}Y" if effect.change_bp else ABSENT
    return [number(effect.change_bp, 1, signed=True), where]
