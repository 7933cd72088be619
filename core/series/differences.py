"""How two sets of settings differ."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple


class SettingChange(NamedTuple):
    key: str  # dotted, as in `ufr.cap_bp`. A method's parameter stands by itself, as `alpha`
    was: Any
    now: Any


def setting_changes(
    old: Mapping[str, Any], new: Mapping[str, Any], skip: Collection[str] = (), prefix: str = ""
) -> Iterator[SettingChange]:
    """Between two rules as `model_dump` gives them. The keys in `skip` are passed over at every depth."""
    for key in {**old, **new}:
        was, now = old.get(key), new.get(key)
        if was == now or key in skip:
            continue
        if key == "parameters":
            if old["method"] == new["method"]:  # a new method brings its own parameters
                yield from setting_changes(old[key], new[key], skip, prefix)
        elif isinstance(was, dict) and isinstance(now, dict) and _are_alike(key, was, now):
            yield from setting_changes(was, now, skip, f"{prefix}{key}.")
        else:
            yield SettingChange(f"{prefix}{key}", was, now)


def _are_alike(key: str, was: dict[str, Any], now: dict[str, Any]) -> bool:
    """Whether two tables are best compared setting by setting."""
    return key not in ("shocks", "llfr_weights") and was.get("rule") == now.get("rule")
