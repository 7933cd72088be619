"""The kinds of publication. Each module says how one is built; the steps around them serve every kind."""

from .....core.review.subjects import ANNOUNCEMENT, EDITION, MONTH, NOTICE, Subject, kind_of
from .announcement import AnnouncementMakings
from .edition import EditionMakings
from .makings import Makings
from .month import MonthMakings
from .notice import NoticeMakings

_MAKINGS: dict[str, type[Makings]] = {
    MONTH.noun: MonthMakings,
    ANNOUNCEMENT.noun: AnnouncementMakings,
    EDITION.noun: EditionMakings,
    NOTICE.noun: NoticeMakings,
}


def makings_type(subject: Subject) -> type[Makings]:
    return _MAKINGS[kind_of(subject).noun]
