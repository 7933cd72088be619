"""A file's table, column by column, and the account of how it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from ....core.errors import Refusal
from ....core.review.findings import Doubt
from ..cell_types import Cell, counted
from ..kinds import Layout
from ..limits import MAX_PROBLEMS


@dataclass
class Account:
    name: str
    understood: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: set[tuple[int, str]] = field(default_factory=set)
    unlisted_problems: int = 0

    def note(self, text: str) -> None:
        self.understood.append(text)
        self.notes.append(text)

    def doubt(self, public: str, private: str) -> None:
        """A report may print the first text. The second has any quotes, prices and advice."""
        self.warnings.append(Doubt(f"{public}{private}", f"{public}."))

    def overruled(self, key: str, options: Mapping[str, str]) -> None:
        """One `--as` covers several files, so it yields to a file that speaks for itself."""
        self.note(f"--as {key}={options[key]} is not applied: the file gives its own {key}.")

    def problem(self, row: int, text: str, column: str = "") -> None:
        if len(self.problems) < MAX_PROBLEMS:
            self.problems.add(
                (row, f"row {row}, column {column}: {text}" if column else f"row {row}: {text}")
            )
        else:
            self.unlisted_problems += 1

    def refuse_problems(self) -> None:
        if self.problems:
            count = counted(len(self.problems) + self.unlisted_problems, "problem")
            rest = [f"and {self.unlisted_problems:,} more"] * bool(self.unlisted_problems)
            raise Refusal(
                f"{self.name} has {count}, so none of it is used. Correct the file and try again.",
                [text for _, text in sorted(self.problems)] + rest,
            )


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[Cell]
    unit: str | None = None
    # In a table with tenors or dates across: the headings that the values take in turn, and the row of those.
    headings: Sequence[str] = ()
    header_row: int | None = None

    def heading_at(self, index: int) -> str:
        return self.headings[index % len(self.headings)] if self.headings else self.heading


@dataclass
class Table:
    layout: Layout
    row_numbers: Sequence[int]
    columns: dict[str, Column]  # by the name of their field
    stated: dict[str, str] = field(default_factory=dict)  # what a publisher's layout implies, as options
    titles: str = ""  # the text above and below the table
    delimiter: str = ""
    sheet: str = ""
    likely_dates: str = ""  # the publisher's order of day and month, if no date shows another
    unread: list[Column] = field(default_factory=list)  # with a cell for each row of the file's body
    known_unread: list[str] = field(default_factory=list)  # a publisher's headings, which need no judging

    def keep(self, wanted: Sequence[bool]) -> None:
        """Only these rows, of a table that has nothing across."""

        def kept(column: Column) -> Column:
            return replace(column, cells=list(compress(column.cells, wanted)))

        self.row_numbers = list(compress(self.row_numbers, wanted))
        self.columns = {name: kept(column) for name, column in self.columns.items()}
        self.unread = list(map(kept, self.unread))
