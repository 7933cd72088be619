"""What a publication is about, and where each kind of publication is published."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..errors import Refusal
from ..months import MONTH_PATTERN, YEAR_PATTERN, Month, Year

Subject = Month | Year


class SubjectKind(NamedTuple):
    noun: str
    pattern: str  # of the subject, as commands, manifests and the database write it
    parse: Callable[[str], Subject]
    title: str
    folder: str  # under the series' own, in public/
    listed_under: str  # in index.json
    command: str  # that drafts one
    column: str = ""  # that has the subject in index.json and in the commands' tables


MONTH = SubjectKind(
    noun="release",
    pattern=MONTH_PATTERN,
    parse=Month.parse,
    title="{subject}",
    folder="{subject}/r{revision}",
    listed_under="releases",
    command="build",
    column="month",
)
ANNOUNCEMENT = SubjectKind(
    noun="announcement",
    pattern=YEAR_PATTERN,
    parse=Year.parse,
    title="UFR for {subject}",
    folder="ufr/{subject}/r{revision}",
    listed_under="announcements",
    command="ufr announce",
    column="year",
)
SUBJECT_KINDS = (MONTH, ANNOUNCEMENT)


def kind_of(subject: Subject | str) -> SubjectKind:
    for kind in SUBJECT_KINDS:
        if re.fullmatch(kind.pattern, str(subject)):
            return kind
    raise Refusal(f"{subject!r} is not a month. Write it as 2026-06, or an announcement's year as 2027.")


def parse_subject(text: str) -> Subject:
    return kind_of(text).parse(text)
