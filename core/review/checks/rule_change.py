"""How one rule differs from another."""

from collections.abc import Iterator
from typing import Any

from ...series.rules import CurveRule, Limits, MonthRules


def rule_changes(before: CurveRule, now: CurveRule) -> list[str]:
    """The settings that differ, in words. A check's limit is one, since a looser check lets more through."""
    return list(_differences(*_comparable(before, now), ""))


def spread_rule_changes(before: MonthRules, now: MonthRules) -> list[str]:
    """Nothing unless both have a rule: spreads that come or go have a check of their own."""
    if not (before.spreads and now.spreads):
        return []
    return list(_differences(before.spreads.model_dump(), now.spreads.model_dump(), "spreads."))


def is_same_rule(before: CurveRule, now: CurveRule) -> bool:
    """In every setting, those that `rule_changes` leaves to other checks too."""
    old, new = _comparable(before, now)
    return old == new


def _comparable(before: CurveRule, now: CurveRule) -> tuple[dict[str, Any], dict[str, Any]]:
    """A rule that was stored before a check existed has no limit for it, so none that could have changed."""
    unknown = {"limits": set(Limits.model_fields) - before.limits.model_fields_set}
    return before.model_dump(mode="json", exclude=unknown), now.model_dump(mode="json", exclude=unknown)


def _differences(old: dict[str, Any], new: dict[str, Any], prefix: str) -> Iterator[str]:
    for key in {**old, **new}:
        was, now = old.get(key), new.get(key)
        # A new year's UFR has a check of its own, and a new method brings its own parameters.
        if was == now or key in ("announced_pct", "reference", "provisional"):
            continue
        if key == "parameters":
            if old["method"] == new["method"]:
                yield from _differences(old[key], new[key], prefix)
        elif key == "shocks" and _in_words(was) == _in_words(now):
            yield "the shock factors"
        elif isinstance(was, dict) and isinstance(now, dict) and _are_alike(key, was, now):
            yield from _differences(was, now, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key} from {_in_words(was)} to {_in_words(now)}"


def _are_alike(key: str, was: dict[str, Any], now: dict[str, Any]) -> bool:
    """Whether two tables are best compared setting by setting."""
    return key not in ("shocks", "llfr_weights") and was.get("rule") == now.get("rule")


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
