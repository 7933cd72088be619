"""Looking over every series: which months are to be built, which wait, and what else has changed."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from ....core.errors import Refusal, Unavailable
from ....core.market.data import MarketData
from ....core.months import Month, Year
from ....core.review.reading import windows
from ....core.review.release import DRAFTS, Release, Status
from ....core.series.book import RuleBook
from ....core.series.rules import MonthRules
from ....core.series.yearly import yearly_ufrs
from ....infra.clock import now
from ....infra.database.published_ufrs import standing_rows, ufr_digests
from ....infra.database.releases import find_releases
from ....infra.database.stored_inputs import current_rows
from ....infra.database.surveys import (
    SPREADS,
    Survey,
    Touched,
    Waiting,
    last_days,
    months_of_files,
    read_surveys,
    replace_surveys,
)
from ....infra.database.work import Kind, add_work, work_since
from ....infra.digests import sha256
from ....infra.rule_books import own_rule_files
from ....infra.service_settings import ServiceSettings
from ....infra.store import Store
from ..releases.evaluate import evaluate
from ..rule_books.in_force import books_in_force, edition_books, edition_in_force
from .announcements import look_ahead
from .completeness import lacks
from .deadlines import covered_series
from .proposals import propose_ufrs
from .revisit import look_again
from .series_in_use import SeriesInUse

MOST_WAITING = 12  # months of one series


def survey(store: Store, today: dt.date | None = None) -> None:
    """Record the builds that are due, and store the rest for the agenda. A series' fault is its own."""
    books, broken = books_in_force(store)
    with store.database.read() as connection:
        earlier, days, covered = read_surveys(connection), last_days(connection), covered_series(connection)
        releases, macro = find_releases(connection), MarketData(current_rows(connection, "macro"))
        seen = {name: earlier.get(name, Survey()).seen_work_id for name in books}
        changes = work_since(connection, Kind.INPUTS_CHANGED, min(seen.values()))
        changed = {
            after: months_of_files(connection, {int(item.subject) for item in changes if item.id > after})
            for after in set(seen.values())
        }
    listed = ServiceSettings.read().listed_series
    in_use = SeriesInUse(
        books, {*covered, *edition_books(store), *(path.stem for path in own_rule_files(store.home))}, days
    )
    looks = [
        _Look(
            store,
            book,
            in_use,
            name in covered,
            listed is None or name in listed,
            [each for each in releases if each.series == name],
        )
        for name, book in books.items()
    ]
    # The new months of every series come first: looking back over years of releases takes a while.
    for look in looks:
        if look.may_draft:
            look.at_new_months()
    surveys = {}
    for look in looks:
        name, found = look.book.name, look.found
        look.back(changed[seen[name]], earlier.get(name, Survey()))
        with look.noting_problems():
            look.ahead(today or now().date(), macro)
        # After a problem, the same changes are looked at again next time.
        found.seen_work_id = seen[name] if found.problems or not changes else changes[-1].id
        if found.problems:
            before = earlier.get(name, Survey())
            found.ufr_digests, found.edition = before.ufr_digests, before.edition
        found.problems += look.disagreements
        surveys[name] = found
    for name in set(covered) - books.keys() - broken.keys():
        broken[name] = f"The schedule covers {name}, but there is no rule book of that name."
    for name, why in broken.items():
        surveys[name] = surveys.get(name, earlier.get(name, Survey())).model_copy(update={"problems": [why]})
    with store.database.write() as connection:
        replace_surveys(connection, surveys)


@dataclass
class _Look:
    """At one series."""

    store: Store
    book: RuleBook
    in_use: SeriesInUse
    is_covered: bool
    may_draft: bool  # not if the operator lists the series to schedule, and leaves this one out
    releases: list[Release]
    found: Survey = field(default_factory=Survey)
    disagreements: list[str] = field(default_factory=list)

    @cached_property
    def newest(self) -> dict[Month, Release]:
        return {each.as_month: each for each in self.releases}

    def at_new_months(self) -> None:
        """Every complete month after the latest release; with no release yet, the newest complete one."""
        released = {
            each.as_month for each in self.releases if each.status in (Status.APPROVED, Status.PUBLISHED)
        }
        retracted = {each.month for each in self.releases if each.status is Status.RETRACTED}
        months = [
            month for month in self.in_use.days.keys() - retracted if all(month > each for each in released)
        ]
        due = []
        for month in sorted(filter(self.book.curves_in, months), reverse=True):
            with self.noting_problems(month):
                if not (released and month in self.newest) and self._is_complete(month):
                    due.append(month)
                    if not released:
                        earlier = self.in_use.months_like(self.book, month)
                        self.found.undrafted = [each for each in earlier if each not in self.newest]
                        break
        self.found.waiting.reverse()
        self._have_built([month for month in reversed(due) if month not in self.newest])

    def back(self, changed: dict[str, set[Month]] | None, earlier: Survey) -> None:
        """At the months that have a draft or a release. `changed` is None if any of them may be affected."""
        entries: list[Waiting | Touched] = [*earlier.waiting, *earlier.touched]
        notes = {entry.release_id: entry for entry in entries}
        with self.store.database.read() as connection:
            digests = self.found.ufr_digests = ufr_digests(connection, self.book.name)
            edition = edition_in_force(connection, self.book.name)
        self.found.edition = edition.revision if edition else None
        new_ufrs = [year for year in digests if digests[year] != earlier.ufr_digests.get(year)]
        for month, release in self.newest.items():
            if not self.book.curves_in(month):
                continue
            with self.noting_problems(month):
                rules = self.book.rules_for(month)
                has_new_ufr = yearly_ufrs(rules) and any(year <= month.year for year in new_ufrs)
                if has_new_ufr or _may_read(rules, changed) or self._may_be_behind(release, rules, earlier):
                    outcome = look_again(self.store, release)
                else:
                    outcome = notes.get(release.id, False)
                if isinstance(outcome, Waiting):
                    self.found.waiting.append(outcome)
                elif isinstance(outcome, Touched):
                    self.found.touched.append(outcome)
                elif outcome and self.may_draft:
                    self._have_built([month])
                elif outcome and release.status is Status.PUBLISHED:
                    why = "Its own data has changed, and LONGCURVE_SCHEDULED_SERIES leaves this series out."
                    entry = Touched(series=release.series, month=month, release_id=release.id, why=why)
                    self.found.touched.append(entry)

    def ahead(self, today: dt.date, macro: MarketData) -> None:
        """At the yearly UFRs."""
        outlook, january = look_ahead(self.store, self.book, today), Month(today.year + 1, 1)
        self._have_built(outlook.due if self.may_draft else [])
        self.found.revised, self.disagreements = outlook.revised, outlook.disagreements
        if self.book.curves_in(january):
            with self.store.database.read() as connection:
                standing = standing_rows(connection, self.book.rules_for(january))
            self.found.proposals = propose_ufrs(self.book, january.year, MarketData([*macro.rows, *standing]))

    @contextmanager
    def noting_problems(self, month: Month | None = None) -> Iterator[None]:
        try:
            yield
        except Unavailable:
            raise
        except Exception as error:
            text = str(error) if isinstance(error, Refusal) else repr(error)
            self.found.problems.append(f"{self.book.name}{f' {month}' if month else ''}: {text}")

    def _is_complete(self, month: Month) -> bool:
        if not self.in_use.has(self.book.name, month):
            return False
        lacking = lacks(evaluate(self.store, self.book.rules_for(month)))
        has_room = len(self.found.waiting) < (MOST_WAITING if self.is_covered else 1)
        if lacking and has_room and month not in self.newest:
            entry = Waiting(series=self.book.name, month=month, release_id=None, lacks=lacking)
            self.found.waiting.append(entry)
        return not lacking

    def _may_be_behind(self, release: Release, rules: MonthRules, earlier: Survey) -> bool:
        """Of a run of drafts, as in a backfill, only the first is worth a new comparison."""
        has_other_rules = sha256(rules.model_dump_json()) != release.rules_sha256
        if release.status not in DRAFTS:
            return has_other_rules and self.found.edition != earlier.edition
        before = [each for month, each in self.newest.items() if month < rules.month]
        follows_a_draft = (
            before and before[-1].status in (Status.IN_REVIEW, Status.APPROVED) and before[-1].revision == 1
        )
        return has_other_rules or not follows_a_draft

    def _have_built(self, periods: Sequence[Month | Year]) -> None:
        if periods:
            with self.store.database.write() as connection:
                for period in periods:
                    add_work(connection, Kind.MONTH_COMPLETE, f"{self.book.name} {period}")


def _may_read(rules: MonthRules, changed: dict[str, set[Month]] | None) -> bool:
    return changed is None or any(
        window.spans(month)
        for window in windows(rules)
        for currency in window.currencies or [SPREADS] * bool(window.last)
        for month in changed.get(currency, ())
    )
