"""Real processes at once: set off together, and with one held up at each point where another can overtake."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice

from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.decide import reject
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.store import open_store
from support.processes import Command, longcurve
from support.releases import (
    CORRECTION,
    DNB_QUOTES,
    OCTOBER,
    SEPTEMBER,
    draft,
    listed,
    public_keys,
    sign_off,
    supply,
)
from support.stores import APPROVE, BUILD, INGEST, actions, assert_sound, visible_releases

BOTH_MONTHS = ["dnb/2026-09/r1", "dnb/2026-10/r1"]


def together(*commands, expect=0):
    """All wait before their first turn at the lock, and are then let go."""
    started = [Command(*arguments, stepwise=True) for arguments in commands]
    for command in started:
        command.run_to("lock")
    with ThreadPoolExecutor(len(started)) as pool:
        return list(pool.map(lambda command: command.finish(expect), started))


def held_up_at_each_turn(new_settings, prepare, arguments):
    """Yields a new store each time, with the command waiting before one more of its turns at the lock."""
    for skipped in count():
        new_settings()
        with open_store() as store:
            prepare(store)
            command = Command(*arguments, stepwise=True)
            turns = (point for point in command.points() if point.action == "lock")
            if next(islice(turns, skipped, None), None) is None:
                command.finish()
                assert skipped
                return
            yield store, command


def two_drafts(store):
    supply(store)
    draft(store)
    draft(store, OCTOBER)


def test_several_processes_create_one_store(backend):
    together(INGEST, INGEST, INGEST, ("releases",))
    keys = [Command("key", "show") for _ in range(3)]
    assert len({command.finish().stdout for command in keys}) == 1
    with open_store() as store:
        assert sorted(actions(store)) == ["ingested", "took key into use"]
        assert_sound(store)


def test_builds_at_once_make_one_draft(store):
    supply(store)
    assert len({result.stdout for result in together(BUILD, BUILD, BUILD)}) == 1
    assert (listed(store), actions(store)) == ([("dnb 2026-09 r1", "in_review")], ["ingested", "built"])
    assert_sound(store)


def test_a_build_that_is_overtaken_by_a_publication_makes_no_second_revision(store):
    supply(store)
    slow = Command(*BUILD, stepwise=True)
    slow.run_to("lock")
    draft(store)
    sign_off(store)
    assert "No published figure would change" in slow.finish().stderr
    assert listed(store) == [("dnb 2026-09 r1", "published")]


def test_a_slow_build_does_not_put_up_inputs_that_were_withdrawn_meanwhile(store):
    supply(store)
    good = draft(store)
    supply(store, CORRECTION, "fix.csv")
    slow = Command(*BUILD, stepwise=True)
    slow.run_to("lock")
    withdraw(store, "fix.csv", "A typo.", "preparer")
    assert good.digest in slow.finish().stdout
    assert actions(store).count("built") == 1


def test_a_draft_that_is_approved_during_a_build_is_not_replaced(store):
    supply(store)
    reviewed = draft(store)
    supply(store, DNB_QUOTES, "labelled.csv", source="dutch")  # other rows, and the same figures
    slow = Command(*BUILD, stepwise=True)
    slow.run_to("lock")
    assert sign_off(store).digest == reviewed.digest
    assert "No published figure would change" in slow.finish().stderr
    assert listed(store) == [("dnb 2026-09 r1", "published")]
    assert_sound(store)


def test_approvals_at_once_publish_each_release_once(store):
    two_drafts(store)
    rival = ("approve", "dnb", "2026-09", "--by", "deputy", "--note", "Mine.")
    october = ("approve", "dnb", "2026-10", *APPROVE[3:])
    results = together(APPROVE, rival, october, expect=None)
    assert sum("approved by" in result.stderr for result in results) == 1  # the loser is told
    assert visible_releases(store) == BOTH_MONTHS
    assert (actions(store).count("approved"), actions(store).count("published")) == (2, 2)
    assert_sound(store)


def test_a_publication_that_is_overtaken_loses_no_entry_of_the_index(new_settings):
    for store, slow in held_up_at_each_turn(new_settings, two_drafts, APPROVE):
        october = sign_off(store, OCTOBER)
        assert verify(store).problems == []
        slow.finish()
        assert visible_releases(store) == BOTH_MONTHS
        assert store.storage.read("public/dnb/latest.csv") == store.storage.read(
            october.public_key("curves.csv")
        )
        assert_sound(store)


def test_a_publication_that_another_process_finishes_is_recorded_once(new_settings):
    for store, slow in held_up_at_each_turn(new_settings, two_drafts, APPROVE):
        first = sign_off(store)
        slow.finish()
        assert sign_off(store) == first
        assert (actions(store).count("approved"), actions(store).count("published")) == (1, 1)
        assert_sound(store)


def test_a_rejection_either_stops_the_publication_or_is_refused(store):
    two_drafts(store)
    slow = Command(*APPROVE, stepwise=True)
    slow.run_to("commit")
    slow.run_to("lock")
    reject(store, "dnb", SEPTEMBER, "deputy", "Wait.")
    assert "was rejected" in slow.finish(expect=1).stderr
    assert public_keys(store) == []

    draft(store)
    slow = Command(*APPROVE, stepwise=True)
    slow.run_to("store public/")
    assert "has begun" in longcurve("reject", *APPROVE[1:], expect=1).stderr
    slow.finish()
    assert_sound(store)


def test_verify_raises_no_alarm_while_others_work(store):
    two_drafts(store)
    under_way = set()
    for arguments in (APPROVE, ("approve", "dnb", "2026-10", *APPROVE[3:])):
        command = Command(*arguments, stepwise=True)
        for point in command.points():
            if not point.holds_lock:
                result = verify(store)
                assert result.problems == [], point
                under_way.update(result.under_way)
        command.finish()
    assert under_way == {"dnb 2026-09 r1", "dnb 2026-10 r1"}

    def work_meanwhile(done, total):
        if done == 2:  # it has read the database, and has not looked at the storage yet
            supply(store, CORRECTION, "fix.csv")
            draft(store)
            sign_off(store)

    assert verify(store, work_meanwhile).problems == []
    assert len(visible_releases(store)) == 3
