"""A retraction or an erratum."""

from collections.abc import Iterator
from typing import Any, Self

import sqlalchemy as sa

from .....core.errors import Refusal
from .....core.months import parse_period
from .....core.review.notice import Notice
from .....core.review.policy import Changes
from .....core.review.release import PUBLIC, Release, Status
from .....core.review.subjects import NOTICES, Subject
from .....infra.database.notices import notice_of
from .....infra.database.public_releases import series_of
from .....infra.database.releases import Sources, find_publications, get_release, update_release
from .....infra.digests import canonical_json
from .....infra.store import Store
from ..evaluate import WhatIf
from ..stored import NOTICE_FILE, read_file
from .makings import Makings, Rendered, waiting_draft


class NoticeMakings(Makings):
    figures_file = NOTICE_FILE

    def __init__(self, store: Store, notice: Notice) -> None:
        self.notice = notice
        super().__init__(store, notice.series, NOTICES)
        with store.database.read() as connection:
            self.revisions = self._revisions(connection)
            about = series_of(connection, self.revisions[notice.revision - 1]).model_dump(mode="json")
        self.sources = Sources(canonical_json({"series": about, "notice": notice.model_dump()}), "{}", [])

    @classmethod
    def today(cls, store: Store, series: str, subject: Subject, what_if: WhatIf | None = None) -> Self:
        with store.database.read() as connection:
            notice = notice_of(connection, waiting_draft(connection, series, subject))
        return cls(store, notice)

    def compared_with(self, connection: sa.Connection) -> Release | None:
        return self._revisions(connection)[self.notice.revision - 1]

    def changes(self, release: Release) -> Changes:
        with self.store.database.read() as connection:
            is_other = notice_of(connection, release) != self.notice
        named, newest = self.revisions[self.notice.revision - 1], self.revisions[-1]
        obstacles = [f"It is about {named}, and {newest} has been published since."] * (newest != named)
        if named.status is Status.RETRACTED and not release.published_at:
            obstacles.append(f"{named} has been retracted already.")
        return Changes(rules=["its text"] * is_other, obstacles=obstacles)

    def repeats(self, published: Release) -> bool:
        return not self.changes(published).rules

    def report_context(self) -> list[Any]:
        return [self.profile.name]

    def rendered(self, draft: Release) -> Rendered:
        if obstacles := self.revisions[self.notice.revision :]:
            raise Refusal(
                f"The notice is about revision {self.notice.revision}, and {obstacles[-1]} is newer."
            )
        return Rendered({NOTICE_FILE: self.notice.file()}, [])

    @classmethod
    def take_effect(cls, connection: sa.Connection, release: Release) -> None:
        if release.last_month_id and notice_of(connection, release).kind == "retraction":
            update_release(
                connection, get_release(connection, release.last_month_id), status=Status.RETRACTED
            )

    @classmethod
    def figure_problems(cls, store: Store, release: Release) -> Iterator[str]:
        with store.database.read() as connection:
            notice = notice_of(connection, release)
            about = get_release(connection, release.last_month_id) if release.last_month_id else None
        if read_file(store, release, NOTICE_FILE) != notice.file():
            yield f"the database's text is not that of {NOTICE_FILE}"
        if str(about) != f"{notice.series} {notice.month} r{notice.revision}":
            yield f"the database has it as about {about}, and {NOTICE_FILE} does not"

    def _revisions(self, connection: sa.Connection) -> list[Release]:
        return find_publications(connection, self.series, parse_period(self.notice.month), PUBLIC)
