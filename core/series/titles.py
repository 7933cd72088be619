"""What a book inherits of another's title: a user's variant must not pass for the official series."""

from collections.abc import Mapping
from typing import Any

from .periods import Settings

_AMENDED = ", as amended by this series' own rules"
# A book that only sets these keeps its series going, with the method as it is.
_UPKEEP_KEYS = {
    "announced_pct",
    "fit_for_use_years",
    "from",
    "until",
    "limits",
    "provisional",
    "reference",
    "required",
    "source",
    "second_source",
}
# What an authority settles anew as markets change. A book that repeats `follows` may enter these as well.
_LIQUIDITY_KEYS = {"tenors", "first_smoothing_point", "llfr_weights"}
_TABLES = ("rules", "curves", "shocks")


def extended_about(parent: Settings, own: Settings, document: Mapping[str, Any]) -> Settings:
    """`parent` and `own` are the keys at the top of each book, and `document` is the whole extending book."""
    inherited, own = {key: value for key, value in parent.items() if key != "name"}, dict(own)
    if isinstance(inherited.get("follows"), str):
        if own.get("title") == inherited.get("title"):
            own.pop("title", None)
        vouches = own.get("follows") == inherited["follows"]
        upkeep = _UPKEEP_KEYS | _LIQUIDITY_KEYS if vouches else _UPKEEP_KEYS
        if own.get("name") != parent.get("name"):
            inherited["title"] = f"{inherited.get('title')} ({own.get('name')})"
        elif _changes_method([document.get(key, {}) for key in _TABLES], upkeep):
            inherited["title"] = f"{inherited.get('title')} (amended)"
            if vouches:
                del own["follows"]
        if document.keys() & _TABLES:
            inherited["follows"] = inherited["follows"].removesuffix(_AMENDED) + _AMENDED
    return {**inherited, **own}


def _changes_method(settings: Any, upkeep: set[str]) -> bool:
    if isinstance(settings, dict):
        settings = [value for key, value in settings.items() if key not in upkeep]
    return not isinstance(settings, list) or any(_changes_method(each, upkeep) for each in settings)
