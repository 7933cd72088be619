"""The kinds of publication. Each module says how one is built; the steps around them serve every kind."""

from .....core.review.subjects import ANNOUNCEMENT, MONTH, Subject, kind_of
from .announcement import AnnouncementMakings
from .makings import Makings
from .month import MonthMakings

_MAKINGS: dict[str, type[Makings]] = {MONTH.noun: MonthMakings, ANNOUNCEMENT.noun: AnnouncementMakings}


def makings_type(subject: Subject) -> type[Makings]:
    return _MAKINGS[kind_of(subject).noun]
