"""One table of a rule book: its settings, and the dated changes to them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..curves.methods import METHODS
from ..errors import Refusal
from ..months import Month
from ..options import BadSetting, refuse_unknown_keys
from .rules import Blend, CurveRule

Settings = dict[str, Any]

# A method's parameters stand under its name, so that a change of method leaves the other's behind.
RULE_KEYS = frozenset(CurveRule.model_fields) - {"currency", "parameters"} | frozenset(METHODS)
_BLEND_KEYS = frozenset(Blend.model_fields) - {"parameters"} | frozenset(METHODS)
# Their entries make a sum, so new ones cannot be mixed with the old.
_WHOLE_TABLES = ("llfr_weights", "parts_pct")


@dataclass(frozen=True)
class Periods:
    place: str  # for messages: the file and the table
    first: Month | None
    last: Month | None
    settings: Settings
    changes: tuple[tuple[Month, Settings], ...]
    bounded: frozenset[Month] = frozenset()  # the starts of the changes that state their `until`

    @classmethod
    def read(cls, table: Any, place: str, series_keys: Collection[str] = ()) -> "Periods":
        """`series_keys` are further settings, which no single curve can have."""
        first, last, settings = _dated(table, place, more_keys={"changes", *series_keys})
        listed = settings.pop("changes", [])
        if not isinstance(listed, list):
            raise Refusal(f"{place}: changes must be a list of tables, each with a `from`.")
        changes: list[tuple[Month, Settings]] = []
        started, ended, bounded = first, None, set()
        for number, change in enumerate(listed, 1):
            where = f"{place}, change {number}"
            start, end, values = _dated(change, where, set(series_keys))
            if start is None:
                raise Refusal(f"{where} needs the month that it applies `from`.")
            _refuse_gap_or_overlap(where, start, started, ended, last)
            changes.append((start, values))
            started, ended = start, end
            if end:
                bounded.add(start)
        if ended and last and ended != last:
            fault = "a gap" if ended < last else "an overlap"
            raise Refusal(f"{place} has {fault}: it runs until {last}, and its last change until {ended}.")
        return cls(place, first, last or ended, settings, tuple(changes), frozenset(bounded))

    def in_force(self, month: Month) -> list[Settings]:
        """A change's reference lapses after its `until`, or once later changes replace all it set."""
        changes = [change for change in self.changes if change[0] <= month]
        layers = [self.settings]
        for number, (start, values) in enumerate(changes, 1):
            if "reference" in values and (later := [each for _, each in changes[number:]]):
                settings = {key: value for key, value in values.items() if key != "reference"}
                if start in self.bounded or (settings and _is_replaced(settings, merge(later))):
                    values = settings
            layers.append(values)
        return layers


def merge(layers: list[Settings]) -> Settings:
    """Later layers win. Tables merge key by key at every depth, but for those that are one value."""
    merged: Settings = {}
    for layer in layers:
        if "fit" in layer and layer["fit"] != merged.get("fit"):
            merged.pop("terms", None)  # they were the other fit's
        for key, value in layer.items():
            earlier = merged.get(key)
            if isinstance(value, dict) and isinstance(earlier, dict) and _merges(key, value):
                value = merge([earlier, value])
            merged[key] = value
    return merged


def layer_between(have: Settings, wanted: Settings) -> Settings:
    """The layer that `merge` must add to the first settings to give the second."""
    layer: Settings = {key: False for key in have if key not in wanted and have[key] is not False}
    for key, value in wanted.items():
        earlier = have.get(key)
        if value == earlier:
            continue
        if isinstance(value, dict) and isinstance(earlier, dict) and key not in _WHOLE_TABLES:
            part = layer_between(earlier, value)
            is_another_ufr_rule = "rule" in value and ("rule" in part or merge([earlier, part]) != value)
            if not (value := value if is_another_ufr_rule else part):
                continue
        layer[key] = value
    if "fit" in layer:  # which takes the terms away by itself
        layer.pop("terms", None)
        layer |= {key: wanted[key] for key in wanted.keys() & {"terms"}}
    return layer


def _is_replaced(settings: Settings, later: Settings) -> bool:
    def is_replaced(key: str, value: Any) -> bool:
        if isinstance(value, dict) and isinstance(new := later.get(key), dict) and _merges(key, new):
            return _is_replaced(value, new)
        return key in later

    return all(is_replaced(key, value) for key, value in settings.items())


def _merges(key: str, table: Settings) -> bool:
    """Naming a UFR rule starts afresh, so that no value announced under another rule stays behind."""
    return key not in _WHOLE_TABLES and "rule" not in table


def _refuse_gap_or_overlap(
    where: str, start: Month, started: Month | None, ended: Month | None, last: Month | None
) -> None:
    if started and start <= started:
        message = f"{where} is an overlap: it starts in {start}, and the one before it in {started}."
    elif ended and start != ended.plus(1):
        fault = "leaves a gap" if start > ended else "is an overlap"
        message = f"{where} {fault}: it starts in {start}, and the one before it runs until {ended}."
    elif last and start > last:
        message = f"{where} starts in {start}, after the table has ended in {last}."
    else:
        return
    raise BadSetting(message, key="from", value=start)


def _dated(
    table: Any, place: str, more_keys: set[str] | None = None
) -> tuple[Month | None, Month | None, Settings]:
    if not isinstance(table, dict):
        raise Refusal(f"{place} must be a table of settings.")
    refuse_unknown_keys(table, RULE_KEYS | {"from", "until"} | (more_keys or set()), place)
    settings = dict(table)
    first, last = (_month(settings.pop(key, None), f"{place}, {key}") for key in ("from", "until"))
    if first and last and last < first:
        raise Refusal(f"{place} ends in {last}, before it starts in {first}.")
    if isinstance(blend := settings.get("blend"), dict):
        refuse_unknown_keys(blend, _BLEND_KEYS, f"{place}, blend")
        settings["blend"] = _fit_settings(dict(blend), f"{place}, blend")
    return first, last, _fit_settings(settings, place)


def _fit_settings(settings: Settings, place: str) -> Settings:
    """Check each method's table, in force or not, and spell out the years of the announced UFRs."""
    for name in settings.keys() & METHODS.keys():
        if not isinstance(settings[name], dict):
            raise Refusal(f"{place}: {name} must be a table of that method's parameters.")
        refuse_unknown_keys(settings[name], METHODS[name].options.known_keys(), f"{place}, {name}")
    ufr = settings.get("ufr")
    if isinstance(ufr, dict) and "announced_pct" in ufr:
        settings["ufr"] = {**ufr, "announced_pct": _by_year(ufr["announced_pct"], f"{place}, announced_pct")}
    return settings


def _month(value: Any, place: str) -> Month | None:
    try:
        return None if value is None else Month.parse(str(value))
    except Refusal as refusal:
        raise BadSetting(f"{place}: {refusal}", value=value) from None


def _by_year(table: Any, place: str) -> dict[int, Any]:
    """Spell out ranges such as `2014-2017`. Each year is stated, so that none is carried forward."""
    if not isinstance(table, Mapping):
        raise Refusal(f"{place} must be a table such as {{ 2024-2026 = 3.30, 2027 = 3.15 }}.")
    values: dict[int, Any] = {}
    for years, value in table.items():
        match = re.fullmatch(r"([0-9]{4})(?:-([0-9]{4}))?", years)
        if match is None or int(match[2] or match[1]) < int(match[1]):
            raise Refusal(f"{place}: {years!r} is not a year, nor a range such as 2024-2026.")
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise Refusal(f"{place}: {years} = {value!r} is not a number.")
        for year in range(int(match[1]), int(match[2] or match[1]) + 1):
            if year in values:
                raise Refusal(f"{place} has an overlap: {year} is given twice.")
            values[year] = value
    return values
