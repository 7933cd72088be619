"""Warnings that a method adds to a finished curve."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from ...options import Options
from ..curve import Curve

# A key of a sister method. It is taken, so that one set of keys can run a whole family side by side.
Unused = Annotated[float | None, Field(exclude=True)]


def with_warnings(curve: Curve, *warnings: str) -> Curve:
    return replace(curve, warnings=(*curve.warnings, *warnings)) if warnings else curve


def with_unused_noted(curve: Curve, options: Options) -> Curve:
    """Warn of each `Unused` key that is set."""
    fields = type(options).model_fields
    unused = [key for key, field in fields.items() if field.exclude and key in options.model_fields_set]
    return with_warnings(curve, *(f"{key} has no effect on {curve.method}. Leave it out." for key in unused))
