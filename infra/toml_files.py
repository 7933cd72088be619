"""Reading a TOML file that a user wrote."""

import tomllib
from pathlib import Path
from typing import Any

from ..core.errors import Refusal


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """`what` names it at the start of a refusal, as in "The rule book"."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise Refusal(f"{what} {path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{what} {path} must be saved as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise Refusal(f"{path.name} is not valid TOML: {error}.") from None
