"""Deadlines, times of release, and notices."""

import datetime as dt
import logging

from longcurve.core.months import Month
from longcurve.flows.steps.background import attempts, jobs
from longcurve.flows.steps.background import notify as announce
from longcurve.flows.steps.demo_store import claim_for_demo
from longcurve.flows.steps.due.agenda import agenda, late_releases
from longcurve.flows.steps.due.schedule import plan_month
from longcurve.flows.steps.releases import publish as publish_step
from longcurve.flows.steps.releases.decide import approve
from longcurve.infra.clock import now
from longcurve.infra.database.work import Kind
from support.releases import DNB_QUOTES, OCTOBER, SEPTEMBER, draft, listed, published, sign_off, supply
from support.service import HEADER, due, notice_server, pending, sweep, write_book

# October's quotes end a day early, so the month is never complete. Its deadline is 6 November.
EARLY = DNB_QUOTES.replace(b"2026-10-30", b"2026-10-29")


def november(day):
    return dt.date(2026, 11, day)


def test_the_schedule_builds_with_what_there_is_and_reports_once(local_store, monkeypatch):
    supply(local_store, EARLY)
    assert late_releases(local_store, november(30)) == []  # nothing has ever been published
    published(local_store, SEPTEMBER)
    plan_month(local_store, november(4))
    assert due(local_store) == []

    with notice_server() as server:
        monkeypatch.setenv("LONGCURVE_NOTICE_URLS", server.url("/team"))
        monkeypatch.setenv("LONGCURVE_PUBLIC_URL", "https://curves.example.org")
        for day in (5, 6, 7, 9):
            plan_month(local_store, november(day))
            assert sweep(local_store) == []
            assert late_releases(local_store, november(day)) == [("dnb", OCTOBER, november(6))] * (day > 6)
    assert listed(local_store)[-1] == ("dnb 2026-10 r1", "in_review")
    titles = ["dnb 2026-09 r1 is published", "dnb 2026-10 r1 is ready for review", "dnb 2026-10 is late"]
    assert server.titles("/team") == titles
    assert "quote day" in server.received["/team"][1]["message"]
    assert server.received["/team"][1]["message"].endswith("https://curves.example.org/review")

    assert [late.month for late in late_releases(local_store, dt.date(2026, 12, 1))] == [OCTOBER]
    sign_off(local_store, OCTOBER)
    assert late_releases(local_store, dt.date(2026, 12, 1)) == []
    plan_month(local_store, dt.date(2026, 12, 8))
    assert due(local_store) == []  # November has no quotes at all
    assert [late.month for late in late_releases(local_store, dt.date(2026, 12, 8))] == [Month(2026, 11)]


def test_the_operator_lists_the_series_and_a_rule_book_sets_its_deadline(local_store, monkeypatch):
    write_book(local_store, "slow", 'extends = "dnb"\ndeadline_business_day = 25\n')
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "ltr slow")
    assert late_releases(local_store, dt.date(2026, 9, 8)) == [("slow", Month(2026, 7), dt.date(2026, 9, 4))]
    assert ("ltr", Month(2026, 8), dt.date(2026, 9, 8)) in late_releases(local_store, dt.date(2026, 9, 9))


def test_the_demo_is_left_as_it_is(local_store, monkeypatch):
    claim_for_demo(local_store)
    supply(local_store, by="demo-preparer", source="dutch")
    draft(local_store, SEPTEMBER, by="demo-preparer")
    sign_off(local_store, SEPTEMBER, by="demo-supervisor")
    waiting = draft(local_store, OCTOBER, by="demo-preparer")
    monkeypatch.setenv("LONGCURVE_PUBLISHER", "Named since")
    with notice_server() as server:
        monkeypatch.setenv("LONGCURVE_NOTICE_URLS", server.url("/team"))
        plan_month(local_store, dt.date(2027, 1, 20))
        assert due(local_store) == sweep(local_store) == []
    assert server.received == {}
    sign_off(local_store, OCTOBER, draft=waiting.digest)
    assert late_releases(local_store, dt.date(2027, 1, 20)) == []


def test_a_time_of_release_is_kept_and_a_failing_url_holds_up_nothing(local_store, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG, "longcurve")
    caplog.set_level(logging.DEBUG, "apprise")
    with notice_server() as server:
        server.failing.add("/secret-1")
        urls = [server.url("/secret-1"), "nonsense://secret-2", server.url("/team")]
        monkeypatch.setenv("LONGCURVE_NOTICE_URLS", " ".join(urls))
        supply(local_store)
        supply(local_store, HEADER + b"2026-10-30,EUR,swap,10Y,19\n", "slip.csv")
        assert len(sweep(local_store)) == 2
        supply(local_store)
        sweep(local_store)
        at = now() + dt.timedelta(hours=1)
        approve(local_store, "dnb", OCTOBER, "supervisor", "Checked.", at=at)
        sweep(local_store)
        assert local_store.storage.list("public/") == []
        for module in (jobs, publish_step):
            monkeypatch.setattr(module, "now", lambda: at)
        sweep(local_store)
        titles = [f"dnb 2026-10 r1 is {what}" for what in ("blocked", "ready for review", "published")]
        assert server.titles("/team") == titles

        problems = "\n".join(agenda(local_store).problems)
        assert "URL 1 of LONGCURVE_NOTICE_URLS" in problems
        assert "URL 2 of LONGCURVE_NOTICE_URLS" in problems
        assert "URL 1 of" in caplog.text
        assert "secret" not in problems + caplog.text + str(pending(local_store))

        server.failing.clear()
        monkeypatch.setattr(attempts, "now", lambda: at)
        sweep(local_store)
        assert server.titles("/secret-1") == server.titles("/team") == titles
    for module in (announce, attempts):
        monkeypatch.setattr(module, "now", lambda: at + announce.STALE_AFTER)
    assert sweep(local_store) == pending(local_store, Kind.NOTICE) == []
