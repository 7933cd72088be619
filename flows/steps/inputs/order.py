"""The order of input files: the later one's rows win. Where it cannot be known, a person is asked."""

import datetime as dt
import json
import uuid
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

from ....core.errors import Refusal
from ....core.market.row_changes import row_name
from ....core.market.rows import Row, key_of
from ....core.text import some_of
from ....infra.database.work import Item
from ....infra.readers import InputFile
from ....infra.storage import StoredObject

_MOST_NAMED = 3


class Noticed(NamedTuple):
    """A file in the inbox, as the subject of its piece of work."""

    file: StoredObject
    tie: str = ""  # shared by files that were first seen together and bear one time, until they are compared
    doubt: str = ""  # why it must not be ingested, if that showed one

    @classmethod
    def of(cls, item: Item) -> Self:
        key, size, modified, *rest = json.loads(item.subject)
        return cls(StoredObject(key, size, dt.datetime.fromisoformat(modified)), *rest)

    @property
    def subject(self) -> str:
        rest = [self.tie, self.doubt] if self.tie or self.doubt else []
        return json.dumps([self.file.key, self.file.size, self.file.modified.isoformat(), *rest])


def with_ties(files: Sequence[StoredObject]) -> list[Noticed]:
    """Of files that are seen for the first time. One that an earlier look found is known to be the older."""
    counts = Counter(file.modified for file in files)
    ties = {moment: uuid.uuid4().hex[:12] for moment, count in counts.items() if count > 1}
    return [Noticed(file, ties.get(file.modified, "")) for file in files]


def doubts(tied: Iterable[tuple[int, str, InputFile]]) -> dict[int, str]:
    """Of files with a number and a name, why each that disagrees with another is set aside."""
    return {
        number: f"{disagreement}. They bear the same time, so which is meant to win cannot be known, and "
        "none of them is ingested. Put them back one by one as each is taken, the winner last."
        for number, disagreement in _disagreements(tied).items()
    }


def require_agreement(files: Sequence[InputFile]) -> None:
    """For files whose order nobody chose: a browser sends them as its dialog listed them."""
    if files[1:] and (found := _disagreements((n, file.name, file) for n, file in enumerate(files))):
        raise Refusal("Send these one at a time, the one that is to win last:", found.values())


def overtaken(name: str, superseding_rows: int) -> str:
    return (
        f"{name} could not be taken in its turn, and newer files have been since. It would change "
        f"{superseding_rows:,} of the rows in force. Put it back if it is meant to."
    )


def _disagreements(files: Iterable[tuple[int, str, InputFile]]) -> dict[int, str]:
    names: dict[int, str] = {}
    givers: dict[tuple[Any, ...], dict[Row, list[int]]] = {}  # by key: each value, and who gives it
    for number, name, read in files:
        names[number] = name
        for row in read.rows:
            givers.setdefault((read.kind, *key_of(row)), {}).setdefault(row, []).append(number)
    rivals: dict[int, set[int]] = {}
    first: dict[int, Row] = {}
    for values in (each for each in givers.values() if len(each) > 1):
        everyone = {number for numbers in values.values() for number in numbers}
        for row, numbers in values.items():
            for number in numbers:
                first.setdefault(number, row)
                rivals.setdefault(number, set()).update(everyone.difference(numbers))
    return {
        number: f"{names[number]} disagrees with {some_of(sorted(names[n] for n in others), _MOST_NAMED)}, "
        f"first on the {row_name(first[number])}"
        for number, others in rivals.items()
    }
