"""What every study returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..exhibits import Chart, Table

# (steps done, steps in all), called by a study that takes long
Progress = Callable[[int, int], None]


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
