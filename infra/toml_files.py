"""Reading a TOML file that a user wrote."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ..core.errors import Refusal


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """`what` names it at the start of a refusal, as in "The rule book"."""
    return parse_toml(read_toml_text(path, what), path.name)


def read_toml_text(path: Path, what: str) -> str:
    try:
        return toml_text(path.read_bytes(), f"{what} {path}")
    except OSError as error:
        raise Refusal(f"{what} {path} cannot be read: {error.strerror}.") from None


def toml_text(content: bytes, what: str) -> str:
    try:
        return content.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError:
        raise Refusal(f"{what} must be saved as UTF-8.") from None


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise Refusal(f"{name} is not valid TOML: {error}.") from None
    except RecursionError:
        raise Refusal(f"{name} is not valid TOML: its tables or lists are nested too deeply.") from None


def line_of(text: str, key: str, value: object) -> int | None:
    """The first line that has the key with that value, or else the only line that has the key."""

    def lines_with(pattern: str) -> list[int]:
        lines = enumerate(text.split("\n"), 1)
        return [
            number for number, line in lines if not line.lstrip().startswith("#") and re.search(pattern, line)
        ]

    word = rf"(?<![\w-]){re.escape(key)}(?![\w-])" if key else ""
    if value is None:
        return min(lines_with(word), default=None) if key else None
    shown = str(value).lower() if isinstance(value, bool) else str(value)
    if exact := lines_with(rf"{word}[\"']?\s*=\s*[\"']?{re.escape(shown)}0*(?![\w.-])"):
        return exact[0]
    keyed = lines_with(word) if key else []
    return keyed[0] if len(keyed) == 1 else None
