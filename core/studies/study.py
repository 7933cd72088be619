"""What every study returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..exhibits import Chart, Table

# (steps done, steps in all), called by a study that takes long
Progress = Callable[[int, int], None]

_MOST_WARNINGS = 10


@dataclass(frozen=True)
class Section:
    title: str
    content: Sequence[str | Table | Chart]  # a string is a paragraph of plain text


@dataclass(frozen=True)
class Study:
    title: str
    follows: str  # whose method, as a citation
    summary: str  # the result in a few sentences
    table: Table  # the one that the command prints
    sections: Sequence[Section] = ()  # the rest, for the report
    warnings: Sequence[str] = ()


def first_few(warnings: list[str]) -> list[str]:
    """A long history can have a warning for every day."""
    more = len(warnings) - _MOST_WARNINGS
    return [*warnings[:_MOST_WARNINGS], f"There are {more} more warnings."] if more > 0 else warnings
