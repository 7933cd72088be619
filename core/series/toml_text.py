"""Writing settings as TOML that reads like a rule book written by hand."""

import datetime as dt
import json
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

_WIDEST_LINE = 110


def toml_lines(settings: Mapping[Any, Any], prefix: str = "") -> Iterator[str]:
    """A line for each setting, with dotted keys. A table of numbers by tenor or year stays on one line."""
    for key, value in settings.items():
        name = prefix + _key(key)
        if isinstance(value, Mapping) and any(str(own)[:1].isalpha() for own in value):
            yield from toml_lines(value, f"{name}.")
        elif isinstance(value, list | tuple) and len(name + toml_value(value)) > _WIDEST_LINE:
            yield from (f"{name} = [", *(f"    {toml_value(each)}," for each in value), "]")
        elif value is not None:
            yield f"{name} = {toml_value(value)}"


def toml_value(value: Any) -> str:
    match value:
        case Mapping():
            pairs = ", ".join(f"{_key(key)} = {toml_value(own)}" for key, own in value.items())
            return f"{{ {pairs} }}" if pairs else "{}"
        case list() | tuple():
            return f"[{', '.join(map(toml_value, value))}]"
        case Decimal():  # as text where a number would lose a digit, even a last 0
            return str(value) if str(value) in (str(float(value)), str(int(value))) else f'"{value}"'
        case float():
            return repr(value)
        case dt.date():
            return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: object) -> str:
    text = f"{key:.15g}" if isinstance(key, float) else str(key)
    return text if re.fullmatch("[A-Za-z0-9_-]+", text) else toml_value(text)
