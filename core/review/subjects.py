"""What a publication is about, and where each kind of publication is published."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..errors import Refusal
from ..months import MONTH_PATTERN, YEAR_PATTERN, Month, Year


class Topic(NamedTuple):
    """A subject that is no period. A series has one run of publications on each."""

    name: str

    def __str__(self) -> str:
        return self.name


Subject = Month | Year | Topic
RULES, NOTICES = Topic("rules"), Topic("notice")


class SubjectKind(NamedTuple):
    noun: str
    pattern: str  # of the subject, as commands, manifests and the database write it
    parse: Callable[[str], Subject]
    title: str
    folder: str  # under the series' own, in public/
    listed_under: str  # in index.json
    command: str  # that drafts one
    column: str = ""  # that has the subject in index.json and in the commands' tables
    supersedes: bool = True  # whether a later one takes the place of an earlier one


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
EDITION = SubjectKind(
    noun="edition",
    pattern=RULES.name,
    parse=Topic,
    title="rule book",
    folder="rules/r{revision}",
    listed_under="editions",
    command="rules propose",
)
NOTICE = SubjectKind(
    noun="notice",
    pattern=NOTICES.name,
    parse=Topic,
    title="notice",
    folder="notices/{revision}",
    listed_under="notices",
    command="retract",
    supersedes=False,
)
SUBJECT_KINDS = (MONTH, ANNOUNCEMENT, EDITION, NOTICE)


def kind_of(subject: Subject | str) -> SubjectKind:
    for kind in SUBJECT_KINDS:
        if re.fullmatch(kind.pattern, str(subject)):
            return kind
    raise Refusal(f"{subject!r} is not a month. Write 2026-06, a year as 2027, `rules` or `notice`.")


def parse_subject(text: str) -> Subject:
    return kind_of(text).parse(text)
