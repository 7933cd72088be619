"""How the API reads a query. What is misspelt or repeated is refused, lest it give another curve."""

import datetime as dt
import re
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Request
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ....core.months import Month


def parse_moment(text: str) -> dt.datetime:
    """Without an offset it is UTC."""
    # A plus sign that was not escaped in the address arrives as a space.
    text = re.sub(r"(:[0-9.]+) ([0-9]{2}(:?[0-9]{2})?)$", r"\1+\2", text)
    try:
        moment = dt.datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or dt.UTC).astimezone(dt.UTC)
    except (ValueError, OverflowError):
        raise ValueError(f"{text[:50]!r} is not a time. Write it as 2026-07-03T14:00:00Z.") from None


Moment = Annotated[dt.datetime, BeforeValidator(parse_moment)]
MonthText = Annotated[str, BeforeValidator(lambda text: str(Month.parse(text)))]
Format = Literal["json", "csv"]


class Filled(BaseModel):
    """An empty parameter counts as absent, since that is how a form sends it."""

    @model_validator(mode="before")
    @classmethod
    def _without_empty_values(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in given.items() if value not in ("", None)}


class Strict(Filled):
    model_config = ConfigDict(extra="forbid")


class ReleaseQuery(Strict):
    series: str
    month: MonthText | None = Field(None, description="Such as 2026-06. By default the latest.")
    revision: int | None = Field(None, ge=1, le=999_999, description="By default the latest.")
    as_of: Moment | None = Field(None, description="Answer as at this time.")
    format: Format = "json"


def period(first: str | None, last: str | None) -> tuple[dt.date, dt.date]:
    """The days that `from` and `until` span. Each is a month, or a date as in the rows."""
    start = _day("from", first, dt.date.min, is_end=False)
    end = _day("until", last, dt.date.max, is_end=True)
    if start > end:
        raise HTTPException(400, f"from, {first}, is after until, {last}.")
    return start, end


def _day(name: str, text: str | None, default: dt.date, is_end: bool) -> dt.date:
    if not text:
        return default
    try:
        if re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            return dt.date.fromisoformat(text)
        month = Month.parse(text)
    except ValueError:
        raise HTTPException(400, f"{name}: {text[:50]!r} is not a month. Write it as 2026-06.") from None
    return month.last_day if is_end else month.first_day


def listed(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def whole_years(text: str) -> list[int]:
    """Of `10,20` or `10Y,20Y`."""
    years = set()
    for word in listed(text):
        if not (match := re.fullmatch(r"([1-9][0-9]{0,2})(\.0*)?[Yy]?", word)):
            raise HTTPException(
                400,
                f"maturity: {word[:50]!r} is not a whole number of years. Write them as 10,20. "
                "For other times, /api/v1/rates gives one month.",
            )
        years.add(int(match[1]))
    return sorted(years)


async def _each_parameter_once(request: Request) -> None:
    for name in request.query_params:
        if len(request.query_params.getlist(name)) > 1:
            raise HTTPException(400, f"{name[:50]} is given more than once.")


def api_router() -> APIRouter:
    return APIRouter(prefix="/api/v1", dependencies=[Depends(_each_parameter_once)])
