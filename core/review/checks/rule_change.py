"""How one rule differs from another."""

from collections.abc import Iterator
from typing import Any

from ...months import Month
from ...series.differences import SettingChange, setting_changes
from ...series.ingredients import Ingredients
from ...series.rules import CurveRule, MonthRules
from ..findings import WARNING, Check, Finding, against_limit
from ..rule_changes.rule_words import change_in_words

# These say how to go on where an input is lacking, or what the curve is fit for. A rule that gains one gives
# the same figures from the same inputs.
_IDLE_WHEN_NEW = frozenset({"cra_of", "cra_scaling", "drop_unquoted", "fit_for_use_years"})
# A new year's UFR has a check of its own, and the markets behind a CRA are other curves' rules.
_NOT_SETTINGS = ("announced_pct", "reference", "provisional", "cra_markets")


def rule_changes(before: CurveRule, now: CurveRule, *, public: bool = False) -> list[str]:
    """The settings that differ, by their keys or in the public's words.

    A check's limit is a setting too, since a looser check lets more through.
    """
    return _worded(_curve_changes(before, now, _IDLE_WHEN_NEW), public)


def spread_rule_changes(before: MonthRules, now: MonthRules, *, public: bool = False) -> list[str]:
    """Nothing unless both have a rule: spreads that come or go have a check of their own."""
    return _worded(_spread_changes(before, now), public)


def check_rule(name: str, before: Ingredients, now: Ingredients, month: Month) -> Finding:
    """`before` is of `month`."""
    idle = _IDLE_WHEN_NEW
    if before.adjustments.cra_is_derived:  # then a new way to derive the CRA replaces an old one
        idle -= {"cra_of", "cra_scaling"}
    if changes := _curve_changes(before.rule, now.rule, idle):
        return _changed(name, changes)
    return against_limit(Check.RULE_CHANGE, WARNING, name, f"The rule is as in {month}.", 0, 0, "settings")


def check_spread_rule(before: MonthRules, now: MonthRules) -> Iterator[Finding]:
    if changes := _spread_changes(before, now):
        yield _changed("", changes)


def _changed(name: str, changes: list[SettingChange]) -> Finding:
    public, keyed = (f"The rule changed: {'; '.join(_worded(changes, each))}." for each in (True, False))
    return Finding(
        Check.RULE_CHANGE, WARNING, name, public, len(changes), 0, "settings", private_message=keyed
    )


def _curve_changes(before: CurveRule, now: CurveRule, idle: frozenset[str]) -> list[SettingChange]:
    # A rule that was stored before a check existed has no limit for it, so none that could have changed.
    before = before.model_copy(update={"limits": before.limits.with_new_keys_of(now.limits)})
    changes = setting_changes(before.model_dump(mode="json"), now.model_dump(mode="json"), _NOT_SETTINGS)
    return [change for change in changes if change.was or change.key.rpartition(".")[2] not in idle]


def _spread_changes(before: MonthRules, now: MonthRules) -> list[SettingChange]:
    if not (before.spreads and now.spreads):
        return []
    return list(setting_changes(before.spreads.model_dump(), now.spreads.model_dump(), prefix="spreads."))


def _worded(changes: list[SettingChange], public: bool) -> list[str]:
    return [change_in_words(*change) if public else _by_key(*change) for change in changes]


def _by_key(key: str, was: Any, now: Any) -> str:
    if key == "shocks" and _in_words(was) == _in_words(now):
        return "the shock factors"
    return f"{key} from {_in_words(was)} to {_in_words(now)}"


def _in_words(value: Any) -> str:
    match value:
        case None:
            return "none"
        case {"applies_to": _, "reference": reference}:
            return f"those of {reference}"
        case {"weight": weight, "method": method}:
            return f"{weight:.0%} {method}"
        case {"rule": rule}:
            return f"the {rule} rule"
        case dict():
            return ",".join(f"{key}:{own}" for key, own in value.items())
    return str(value)
