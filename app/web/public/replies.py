"""What the API answers: rows with their published digits, and the errors that its schema lists."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from fastapi import FastAPI, HTTPException, Response
from pydantic import BaseModel

from ....core.review.release import Release
from .queries import Format

_CAUSES = {
    400: "A parameter is missing, malformed, unknown or repeated, or the reply would have too many rows.",
    404: "No such thing is published.",
    410: "The month is retracted, and `detail` says why. Its revision, or an earlier as_of, still gives it.",
    500: "A stored file does not match its digest.",
    503: "The database or the storage cannot be reached. Retry-After says when to try again.",
}


class Problem(BaseModel):
    status: int
    detail: str


def documented(*errors: int, gives: Iterable[str] = (), tagged: bool = True) -> dict[int | str, Any]:
    """A route's `responses`: its errors, the media types that it `gives`, and 304 if it has an ETag."""
    return {
        200: {"content": {kind: {} for kind in gives}},
        **({304: {"description": "It is as the ETag in If-None-Match says."}} if tagged else {}),
        **{status: {"model": Problem, "description": _CAUSES[status]} for status in errors},
    }


def without_422(app: FastAPI) -> None:
    """FastAPI lists that status for every route with a parameter. Here such a fault is a 400 or a 404."""
    usual = app.openapi

    def schema() -> dict[str, Any]:
        described = usual()
        for operations in described["paths"].values():
            for operation in operations.values():
                operation["responses"].pop("422", None)
        for name in ("HTTPValidationError", "ValidationError"):
            described["components"]["schemas"].pop(name, None)
        return described

    app.openapi = schema  # type: ignore[method-assign]


def require_within(rows: int, most: int, remedy: str) -> None:
    if rows > most:
        raise HTTPException(400, f"The reply would be over the limit of {most:,} rows. {remedy}")


def row_pattern(model: type[BaseModel], format: Format, **constants: object) -> str:
    """A row of `model`, with a `%s` for each field that is not among the constants.

    Rows are written out, since a float would lose the printed digits. No field needs escaping.
    """
    names, layout = _layout(model, format)
    return layout % tuple(constants.get(name, "%s") for name in names)


@cache
def _layout(model: type[BaseModel], format: Format) -> tuple[list[str], str]:
    fields = model.model_fields
    if format == "csv":
        return list(fields), ",".join(["%s"] * len(fields))
    cells = (
        f'"{name}":%s' if field.annotation in (int, float, int | None, float | None) else f'"{name}":"%s"'
        for name, field in fields.items()
    )
    return list(fields), "{" + ",".join(cells) + "}"


def rows_reply(
    model: type[BaseModel], format: Format, rows: Iterable[str], saved_as: str, release_path: str = ""
) -> Response:
    headers = {"Longcurve-Release": release_path} if release_path else {}
    if format == "json":
        return Response("[{}]\n".format(",\n".join(rows)), headers=headers, media_type="application/json")
    headers["Content-Disposition"] = f'attachment; filename="{saved_as}.csv"'
    return Response("\n".join([",".join(model.model_fields), *rows, ""]), 200, headers, "text/csv")


def release_reply(
    release: Release, model: type[BaseModel], format: Format, rows: Iterable[str], *name_parts: str | None
) -> Response:
    """Rows of one release. Its headers say which, and whether it has been superseded or retracted since."""
    reply = rows_reply(model, format, rows, saved_name(release.path, *name_parts), release.path)
    reply.headers["Longcurve-Status"] = release.status.value
    return reply


def saved_name(release_path: str, *parts: str | None) -> str:
    """Such as `eiopa-2026-06-r1-curves.csv`, so that one month's download does not replace another's."""
    series, *_, period, revision = release_path.split("/")
    return "-".join([series, period, revision, *filter(None, parts)])
