"""Validated settings, as a rule book or `--set` gives them."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, ValidationError, model_validator

from .errors import Refusal
from .months import Month, parse_period

MonthField = Annotated[
    Month, PlainValidator(lambda value: Month.parse(str(value))), PlainSerializer(str, return_type=str)
]
PeriodField = Annotated[
    Month, PlainValidator(lambda value: parse_period(str(value))), PlainSerializer(str, return_type=str)
]


class BadSetting(Refusal):
    """With the key and value at fault, so that a reader of the file can name their line."""

    def __init__(self, message: str, problems: Iterable[str] = (), key: str = "", value: Any = None) -> None:
        super().__init__(message, problems)
        self.key, self.value = key, value


class Options(BaseModel):
    """Immutable, with no unknown key and no NaN."""

    # Built on first use, so that a command pays only for the models that it needs.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def with_new_keys_of(self, today: Self) -> Self:
        """These stored settings, with today's value for each key that they were stored without."""

        def filled(own: Any, other: Any) -> Any:
            if isinstance(own, Options) and type(own) is type(other):
                return own.with_new_keys_of(other)
            if isinstance(own, dict) and isinstance(other, dict):
                return {key: filled(value, other.get(key)) for key, value in own.items()}
            return own

        values = {
            key: filled(getattr(self, key), other) if key in self.model_fields_set else other
            for key, other in ((key, getattr(today, key)) for key in type(self).model_fields)
        }
        return self.model_construct(**values)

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
            first = error.errors()[0]
            key = _key_as_written(first["loc"], values).rpartition(".")[2]
            value = first["input"]
            if isinstance(inner := first.get("ctx", {}).get("error"), BadSetting):
                key, value = inner.key, inner.value
            raise BadSetting(f"{where} cannot be used:", _problems(error, values), key, value) from None

    @model_validator(mode="before")
    @classmethod
    def _keep_flags_from_numbers(cls, values: Any) -> Any:
        """Pydantic would read true as 1 and false as 0. In a rule book, false takes a setting away."""
        if not isinstance(values, dict) or bool not in map(type, values.values()):
            return values
        types = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        kept = {}
        for key, value in values.items():
            if not isinstance(value, bool) or key not in types or bool in (types[key], *get_args(types[key])):
                kept[key] = value
            elif value:
                raise ValueError(f"{key} = true: it needs a value, or false to take it away")
        return kept


def refuse_unknown_keys(given: Iterable[str], known: Iterable[str], where: str) -> None:
    known = sorted(known)
    for key in given:
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            message = f"{where}: unknown key {key!r}.{hint} Known keys: {', '.join(known) or 'none'}."
            raise BadSetting(message, key=key)


def _problems(failure: ValidationError, values: Mapping[str, Any]) -> list[str]:
    """A line for each key, however many forms its value could have taken."""
    complaints: dict[tuple[str, str], list[str]] = {}
    for error in failure.errors():
        key = _key_as_written(error["loc"], values)
        message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if isinstance(inner := error.get("ctx", {}).get("error"), Refusal) and inner.problems:
            subject, message = "", "\n  ".join(inner.problems)
        elif error["type"] == "missing":
            key = f"{_key_as_written(error['loc'][:-1], values)}.{error['loc'][-1]}".lstrip(".")
            subject, message = "", f"{key} is missing, and has no default"
        elif error["type"] == "extra_forbidden":
            subject, message = "", f"unknown key {key!r}"
        elif isinstance(error["input"], Mapping):
            subject = f"{key}: " if key else ""
        else:
            subject = f"{key} = {error['input']}: "
        complaints.setdefault((key, subject), []).append(message)
    return [subject + "; or ".join(messages) for (_, subject), messages in complaints.items()]


def _key_as_written(location: Iterable[int | str], values: Any) -> str:
    """Without pydantic's own names for the members of a union."""
    path = []
    for part in location:
        if (isinstance(values, Mapping) and part in values) or (
            isinstance(values, list) and part in range(len(values))
        ):
            path.append(str(part))
            values = values[part]  # type: ignore[index]
    return ".".join(path)
