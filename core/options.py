"""Validated settings, as a rule book or `--set` gives them."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, ValidationError

from .errors import Refusal
from .months import Month

MonthField = Annotated[
    Month, PlainValidator(lambda value: Month.parse(str(value))), PlainSerializer(str, return_type=str)
]


class Options(BaseModel):
    """Immutable, with no unknown key and no NaN."""

    # Built on first use, so that a command pays only for the models that it needs.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def known_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def read(cls, values: Mapping[str, Any], where: str) -> Self:
        """Validate `values`, or refuse with every problem. `where` names their place for the user."""
        refuse_unknown_keys(values, cls.known_keys(), where)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise Refusal(f"{where} cannot be used:", map(_describe, error.errors())) from None


def refuse_unknown_keys(given: Iterable[str], known: Iterable[str], where: str) -> None:
    known = sorted(known)
    for key in given:
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            raise Refusal(f"{where}: unknown key {key!r}.{hint} Known keys: {', '.join(known) or 'none'}.")


def _describe(error: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in error["loc"])
    message = error["msg"].removeprefix("Value error, ")
    if isinstance(inner := error.get("ctx", {}).get("error"), Refusal) and inner.problems:
        return "\n  ".join(inner.problems)
    if error["type"] == "missing":
        return f"{key} is missing, and has no default"
    if error["type"] == "extra_forbidden":
        return f"unknown key {key!r}"
    if isinstance(error["input"], Mapping):
        return f"{key}: {message}" if key else message
    return f"{key} = {error['input']}: {message}"
