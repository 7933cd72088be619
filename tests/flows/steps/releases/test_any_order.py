"""Whatever people do, and in whatever order: what is published is right, and a second person approved it."""

import datetime as dt
import json
import tempfile
from collections import Counter
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from longcurve.core.errors import Refusal
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import key_of
from longcurve.core.review.build import build_month
from longcurve.core.series.figures import curves_csv
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.holds import note_holds
from longcurve.flows.steps.releases.publish import publish
from longcurve.infra.clock import now
from longcurve.infra.database.releases import find_releases
from longcurve.infra.rule_books import load_series
from longcurve.infra.settings import Settings
from longcurve.infra.store import Store
from support.announcements import without_reports  # noqa: F401
from support.releases import SEPTEMBER, supply
from support.service import HEADER, write_book
from support.stores import assert_sound

PEOPLE = st.sampled_from(["first", "second", "third"])
BOOK = """extends = "dnb"
[rules]
method = "smith-wilson"
maturities = 30
tenors = "1 2 5 10"
ufr = {{ rule = "fixed", ufr_pct = {} }}
"""
SEEN = Counter()


class Desk(RuleBasedStateMachine):
    """It keeps its own account of the files, and works the figures out without the store."""

    clock = None

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.store = Store(Settings(home=Path(self.folder.name)))
        self.files, self.builders, self.approval, self.public = {}, {}, None, set()
        self.ufrs_pct = cycle([3.3, 3.15])
        self.edit_the_rules(0)
        self.files["quotes.csv"] = (supply(self.store).read.rows, "preparer")
        self.build("preparer")
        self.embargo("first")

    def teardown(self):
        assert_sound(self.store)
        self.store.close()
        self.folder.cleanup()

    def newest(self):
        with self.store.database.read() as connection:
            return find_releases(connection, "own", SEPTEMBER)[-1]

    def fresh_figures(self):
        rows = {key_of(row): row for own, _ in self.files.values() for row in own}
        rules = load_series("own", self.store.home).rules_for(SEPTEMBER)
        return curves_csv(build_month(rules, MarketData(rows.values())).points)

    @rule(rate_pct=st.sampled_from([3.6, 3.66]), by=PEOPLE)
    def ingest(self, rate_pct, by):
        stored = supply(
            self.store, HEADER + b"2026-09-30,EUR,swap,10Y,%r\n" % rate_pct, f"{rate_pct}.csv", by
        )
        if stored.superseding_rows:
            self.files.pop(stored.file.name, None)
            self.files[stored.file.name] = (stored.read.rows, by)

    @precondition(lambda self: len(self.files) > 1)
    @rule(by=PEOPLE)
    def withdraw(self, by):
        withdraw(self.store, self.files.popitem()[0], "Wrong.", by)

    @rule(days=st.sampled_from([2, 0]))
    def edit_the_rules(self, days):
        write_book(self.store, "own", BOOK.format(next(self.ufrs_pct)))
        self.clock.pass_days(days)

    @rule(by=PEOPLE)
    def build(self, by):
        with suppress(Refusal):
            built = build(self.store, "own", SEPTEMBER, by)
            if built.outcome is Outcome.DRAFTED:
                self.builders[built.release.id] = by

    @rule(by=PEOPLE)
    def approve(self, by):
        self.sign(by, None)

    @rule(by=PEOPLE)
    def embargo(self, by):
        self.sign(by, now() + dt.timedelta(days=1))

    def sign(self, by, at):
        before = self.newest()
        shown = {name: self.store.storage.read(before.draft_key(name)) for name in before.files}
        try:
            approved = approve(self.store, "own", SEPTEMBER, by, "Checked.", before.digest, at)
        except Refusal:
            SEEN["refused"] += 1
            return
        if approved.decided_at != before.decided_at:
            assert by not in (self.builders[approved.id], [*self.files.values()][-1][1])
            SEEN["approved again"] += before.status == "approved"
            self.approval = {"by": by, "at": at or now(), "bytes": shown, "is_outlasted": False}

    @precondition(lambda self: self.newest().status == "approved")
    @rule(by=PEOPLE)
    def reject(self, by):
        reject(self.store, "own", SEPTEMBER, by, "No.")

    @precondition(lambda self: self.newest().status != "approved")
    @rule(by=PEOPLE)
    def build_and_embargo(self, by):
        self.build("preparer")
        self.embargo(by)

    @precondition(lambda self: self.newest().status == "approved")
    @rule(days=st.sampled_from([0, 2]))
    def a_slip_comes_and_goes(self, days):
        supply(self.store, HEADER + b"2026-09-30,EUR,swap,5Y,3.1\n", "slip.csv")
        self.clock.pass_days(days)
        self.the_service_publishes_only_what_is_right()
        withdraw(self.store, "slip.csv", "A slip.", "preparer")

    @rule()
    def time_passes(self):
        self.clock.pass_days(2)

    @invariant()
    def the_service_publishes_only_what_is_right(self):
        SEEN["held"] += len(note_holds(self.store))
        release = publish(self.store, self.newest().id)
        if release.status == "approved" and self.approval["at"] <= now():
            self.approval["is_outlasted"] = True
        if release.status != "published" or release.id in self.public:
            return
        self.public.add(release.id)
        SEEN["published"] += 1
        public = {name: self.store.storage.read(release.public_key(name)) for name in release.files}
        assert public["curves.csv"] == self.fresh_figures()
        assert public == self.approval["bytes"]
        assert json.loads(release.manifest)["approved_by"] == self.approval["by"]
        assert self.approval["at"] <= now()
        assert not self.approval["is_outlasted"]


@pytest.mark.usefixtures("without_reports")
def test_whatever_is_published_is_fresh_and_approved(clock):
    Desk.clock = clock
    run_state_machine_as_test(Desk, settings=settings(max_examples=20, stateful_step_count=20))
    assert all(SEEN[event] for event in ("published", "held", "refused", "approved again")), SEEN
