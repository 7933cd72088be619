"""Looking over every series: which months are to be built, which wait, and what else has changed."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ....core.errors import Refusal, Unavailable
from ....core.market.data import MarketData
from ....core.months import Month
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
    Market,
    Survey,
    Touched,
    Waiting,
    last_days,
    months_of_files,
    read_surveys,
    replace_surveys,
)
from ....infra.database.work import Kind, add_work, work_since
from ....infra.service_settings import ServiceSettings
from ....infra.store import Store
from ..releases.evaluate import evaluate
from ..releases.stored import continuing
from .announcements import look_ahead
from .completeness import LastDays, lacks, markets_read, may_be_complete, priced_share
from .deadlines import covered_series, rule_books
from .proposals import propose_ufrs
from .revisit import has_rules, revisit

MOST_WAITING = 12  # months of one series


def survey(store: Store, today: dt.date | None = None) -> None:
    """Record the builds that are due, and store the rest for the agenda. A series' fault is its own."""
    books, broken = rule_books(store.home)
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
    looks = [
        _Look(
            store,
            book,
            days,
            name in covered,
            listed is None or name in listed,
            {r.month: r for r in releases if r.series == name},
        )
        for name, book in books.items()
    ]
    # The new months of every series come first: looking back over years of releases takes a while.
    for look in looks:
        if look.may_draft:
            look.at_new_months(list(books.values()))
    in_use = {(month, market) for look in looks for month, market in look.markets_in_use(looks)}
    surveys = {}
    for look in looks:
        name, found = look.book.name, look.found
        found.waiting = [entry for entry in found.waiting if look.is_meant(entry.month, in_use)]
        look.back(changed[seen[name]], earlier.get(name, Survey()))
        with look.noting_problems():
            look.ahead(today or now().date(), macro)
        # After a problem, the same changes are looked at again next time.
        found.seen_work_id = seen[name] if found.problems or not changes else changes[-1].id
        if found.problems:
            found.ufr_digests = earlier.get(name, Survey()).ufr_digests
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
    days: LastDays
    is_covered: bool
    may_draft: bool  # not if the operator lists the series to schedule, and leaves this one out
    newest: dict[Month, Release]
    found: Survey = field(default_factory=Survey)
    supplied: set[Month] = field(default_factory=set)  # months in which most of its curves have prices
    disagreements: list[str] = field(default_factory=list)

    def at_new_months(self, books: list[RuleBook]) -> None:
        """Every complete month after the latest release; with no release yet, the newest complete one."""
        released = [month for month, r in self.newest.items() if r.status not in DRAFTS or r.revision > 1]
        months = [month for month in self.days if all(month > each for each in released)]
        due = []
        for month in sorted(filter(self.book.curves_in, months), reverse=True):
            with self.noting_problems(month):
                if self._is_complete(self.book.rules_for(month), books):
                    due.append(month)
                    if not released:
                        break
        self.found.waiting.reverse()
        self._have_built([month for month in reversed(due) if month not in self.newest])

    def back(self, changed: dict[str, set[Month]] | None, earlier: Survey) -> None:
        """At the months that have a draft or a release. `changed` is None if any of them may be affected."""
        entries: list[Waiting | Touched] = [*earlier.waiting, *earlier.touched]
        notes = {entry.release_id: entry for entry in entries}
        with self.store.database.read() as connection:
            digests = self.found.ufr_digests = ufr_digests(connection, self.book.name)
        new_ufrs = [year for year in digests if digests[year] != earlier.ufr_digests.get(year)]
        for month, release in self.newest.items():
            if not self.book.curves_in(month):
                continue
            with self.noting_problems(month):
                rules = continuing(self.store, release, self.book.rules_for(month))
                has_new_rules = release.status in DRAFTS and not has_rules(release, rules)
                has_new_ufr = yearly_ufrs(rules) and any(year <= month.year for year in new_ufrs)
                if has_new_rules or has_new_ufr or changed is None or _may_read(rules, changed):
                    outcome = revisit(self.store, release, rules)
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
        self._have_built([*outlook.due] if self.may_draft else [])
        self.found.revised, self.disagreements = outlook.revised, outlook.disagreements
        if self.book.curves_in(january):
            with self.store.database.read() as connection:
                standing = standing_rows(connection, self.book.rules_for(january))
            self.found.proposals = propose_ufrs(self.book, january.year, MarketData([*macro.rows, *standing]))

    def markets_in_use(self, looks: list["_Look"]) -> Iterator[tuple[Month, Market]]:
        """In the months that any series waits in."""
        for month in {entry.month for look in looks for entry in look.found.waiting}:
            if (month in self.supplied or month in self.newest) and self.book.curves_in(month):
                yield from ((month, market) for market in self._markets(month))

    def is_meant(self, month: Month, in_use: set[tuple[Month, Market]]) -> bool:
        """A series that nobody publishes does not wait for the rest of what is another's data."""
        is_unused = any((month, market) not in in_use for market in self._markets(month))
        return self.is_covered or month in self.supplied or is_unused

    @contextmanager
    def noting_problems(self, month: Month | None = None) -> Iterator[None]:
        try:
            yield
        except Unavailable:
            raise
        except Exception as error:
            text = str(error) if isinstance(error, Refusal) else repr(error)
            self.found.problems.append(f"{self.book.name}{f' {month}' if month else ''}: {text}")

    def _is_complete(self, rules: MonthRules, books: list[RuleBook]) -> bool:
        month = rules.month
        has_room = len(self.found.waiting) < (MOST_WAITING if self.is_covered else 1)
        may_wait = has_room and month not in self.newest and bool(markets_read(rules, self.days))
        if not (may_wait or may_be_complete(rules, self.days)):
            return False
        if not self.is_covered and self._would_take_anothers_va(rules, books):
            return False
        evaluation = evaluate(self.store, rules)
        if priced_share(evaluation) >= 0.5:
            self.supplied.add(month)
        lacking = lacks(evaluation)
        if lacking and may_wait:
            self.found.waiting.append(
                Waiting(series=self.book.name, month=month, release_id=None, lacks=lacking)
            )
        return not lacking

    def _would_take_anothers_va(self, rules: MonthRules, books: list[RuleBook]) -> bool:
        """Adjustments name no source. If all that `pra` finds is part of `eiopa`'s data, so is the VA."""
        sources = {rule.source for rule in rules.curves.values() if rule.va_bp == "input"} - {""}
        others = (book.rules_for(rules.month) for book in books if book.curves_in(rules.month))
        return bool(sources) and any(
            markets_read(rules, self.days) < markets_read(other, self.days)
            and sources.isdisjoint(rule.source for rule in other.curves.values())
            for other in others
        )

    def _markets(self, month: Month) -> set[Market]:
        return markets_read(self.book.rules_for(month), self.days)

    def _have_built(self, months: list[Month]) -> None:
        if months:
            with self.store.database.write() as connection:
                for month in months:
                    add_work(connection, Kind.MONTH_COMPLETE, f"{self.book.name} {month}")


def _may_read(rules: MonthRules, changed: dict[str, set[Month]]) -> bool:
    read = [*rules.currencies_read, *([SPREADS] if rules.spreads else [])]
    return any(month <= rules.month for currency in read for month in changed.get(currency, ()))
