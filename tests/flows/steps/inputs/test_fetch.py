"""Feeds, from a server on 127.0.0.1. A built-in feed is only ever fetched with its url replaced."""

import datetime as dt
import gzip
import logging
import math
import re
import tomllib

import pytest

from longcurve._released.infra.collector import collector_paused
from longcurve.core.errors import Refusal
from longcurve.core.months import Month
from longcurve.flows.steps.background import jobs
from longcurve.flows.steps.background.attempts import work_off
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.inputs.fetch import fetch
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.infra.database import audit
from longcurve.infra.database.stored_inputs import current_rows, stored_files
from longcurve.infra.feeds import replies
from longcurve.infra.feeds.built_in import BUILT_IN
from longcurve.infra.feeds.feed import read_feed
from longcurve.infra.http_client import download
from longcurve.infra.readers import read_input
from support import ROOT, SAMPLE, reference, rows_of
from support.feeds import feed_server, turn_on
from support.processes import longcurve
from support.releases import CORRECTION, DNB_QUOTES, listed, sign_off, supply
from support.saving import CASES, zipped
from support.service import pending, sweep
from support.stores import actions, assert_sound, contents
from support.web import add_team, serving

TODAY = dt.date(2026, 11, 2)
NEXT_DAY = b"2026-11-02,EUR,swap,10Y,3.7\n"
SECRET = "s3cr3t-t0k3n"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(replies, "FIRST_PAUSE_SECONDS", 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with feed_server() as running:
        yield running


def results(store, today=TODAY):
    return {each.name: each.result for each in fetch(store, today=today)}


def files(store):
    with store.database.read() as connection:
        return stored_files(connection)


def rows(store, kind="quotes"):
    with store.database.read() as connection:
        return set(current_rows(connection, kind))


def rows_in(content):
    return set(read_input(content, "reply.csv", {}).rows)


def test_only_what_is_new_in_a_reply_is_stored(store, server):
    turn_on(store, server, desk=DNB_QUOTES)
    assert results(store) == {"desk": "stored"}
    before = actions(store)
    for same in (DNB_QUOTES, DNB_QUOTES.replace(b"\n", b"\r\n")):
        server.replies["/desk"] = same
        assert (results(store), actions(store)) == ({"desk": "unchanged"}, before)

    revised = DNB_QUOTES.replace(b"2026-09-30,EUR,swap,1Y,", b"2026-09-30,EUR,swap,1Y,-") + NEXT_DAY
    for reply in (revised, DNB_QUOTES + NEXT_DAY, revised):
        server.replies["/desk"] = reply
        assert (results(store), rows(store)) == ({"desk": "stored"}, rows_in(reply))
    assert [(file.row_count, file.suppliers) for file in files(store)] == [
        (n, ["desk"]) for n in (34, 2, 1, 1)
    ]
    kept = sorted(contents(store, "inputs/").values(), key=len)
    assert (kept[-1], rows_in(kept[-2])) == (DNB_QUOTES, rows_in(revised) - rows_in(DNB_QUOTES))
    assert [(feed.name, feed.newest, feed.problem) for feed in agenda(store).feeds] == [("desk", TODAY, None)]
    assert_sound(store)


@pytest.mark.parametrize(
    "reply",
    [
        (SAMPLE / "macro.csv").read_bytes(),
        (SAMPLE / "eiopa-adjustments.csv").read_bytes(),
        b"date,currency,id,coupon_pct,maturity,frequency,clean_price,callable\n"
        b"2026-10-29,EUR,A,2,2030-01-01,1,99.5,no\n2026-10-30,EUR,A,2,2030-01-01,1,99.125,no\n",
    ],
    ids=["macro", "adjustments", "bonds"],
)
def test_other_kinds_of_row_are_stored_as_changes_too(local_store, server, reply):
    turn_on(local_store, server, desk=[reply[: reply.rindex(b"\n", 0, -1)], reply])
    for _ in range(2):
        [fetched] = fetch(local_store, today=TODAY)
    [stored] = fetched.stored
    assert (stored.file.name, stored.file.row_count) == ("desk-2026-11-02-changes.csv", 1)
    assert rows(local_store, stored.file.kind) == rows_in(reply)


def test_a_feed_that_repeats_itself_undoes_no_correction_and_no_withdrawal(local_store, server):
    turn_on(local_store, server, desk=DNB_QUOTES)
    results(local_store)
    supply(local_store, CORRECTION, "fix.csv")
    server.replies["/desk"] += NEXT_DAY + b"2026-11-02,EUR,swap,20Y,37\n"
    results(local_store)
    assert rows_in(CORRECTION) < rows(local_store)

    withdraw(local_store, files(local_store)[-1].sha256, "A misplaced point.", "preparer")
    assert (results(local_store), len(rows(local_store))) == ({"desk": "unchanged"}, 34)
    server.replies["/desk"] = server.replies["/desk"].replace(b",37\n", b",3.7\n")
    assert (results(local_store), len(rows(local_store))) == ({"desk": "stored"}, 36)


def test_a_feed_that_fails_holds_up_no_other(local_store, server, monkeypatch):
    def drip(start):
        def reply(handler):
            handler.wfile.write(b"HTTP/1.1 200 OK\r\n" + start)
            while not server.ending.wait(0.05):
                handler.wfile.write(b"0")

        return reply

    monkeypatch.setattr(download, "MAX_FILE_BYTES", 10_000)
    failures = {
        "silent": (lambda handler: server.ending.wait(), "timed out", 2),
        "slow": (drip(b"\r\n" + DNB_QUOTES), "timed out", 2),
        "slow-header": (drip(b"Age: "), "timed out", 2),
        "slow-chunk": (drip(b"Transfer-Encoding: chunked\r\n\r\n"), "timed out", 2),
        "down": (503, "503 Service Unavailable. It was tried 2 times.", 2),
        "gone": (404, "answered 404 Not Found.", 1),
        "page": (b"\n<!DOCTYPE html>\n<p>Sorry, an error.</p>", "a web page", 1),
        "judged": (b"date,currency,action,reason\n2026-06-30,EUR,carry-forward,x\n", "named person", 1),
        "empty": (b"", "is empty", 1),
        "bad": (DNB_QUOTES + b"2026-10-30,EUR,swap,60Y,three\n", "three", 1),
        "cut": (
            lambda handler: handler.answer(200, DNB_QUOTES[:-3], {"Content-Length": 9999}),
            "broke off",
            2,
        ),
        "large": (DNB_QUOTES * 20, "over the limit", 1),
        "endless": (lambda handler: handler.answer(200, DNB_QUOTES * 20), "over the limit", 1),
        "circle": (
            lambda handler: handler.answer(302, b"", {"Location": "/circle"}),
            "redirects more than",
            6,
        ),
        "local": (lambda handler: handler.answer(302, b"", {"Location": "file:none.csv"}), "not followed", 1),
    }
    given = {name: reply for name, (reply, _, _) in failures.items()}
    turn_on(local_store, server, "timeout_seconds = 0.4\nattempts = 2", **given)
    server.replies["/good"] = [500, DNB_QUOTES]
    with (local_store.home / "feeds.toml").open("a") as file:
        file.write(f'[good]\nurl = "{server.url}/good"\n')
    with collector_paused():  # a full collection could use up the time-out before a request is sent
        assert results(local_store) == {**dict.fromkeys(failures, "failed"), "good": "stored"}
    shown, asked = (
        {feed.name: feed for feed in agenda(local_store).feeds},
        [path for path, _ in server.requests],
    )
    for name, (_, words, count) in failures.items():
        assert (words in shown[name].problem, asked.count(f"/{name}")) == (True, count), shown[name]
    assert [file.suppliers for file in files(local_store)] == [["good"]]

    turn_on(local_store, server, down=DNB_QUOTES)
    results(local_store)
    assert [(feed.name, feed.problem) for feed in agenda(local_store).feeds] == [("down", None)]


def test_a_feed_that_keeps_failing_sends_one_notice_each_time(local_store, server, monkeypatch):
    monkeypatch.setenv("LONGCURVE_NOTICE_URLS", server.url.replace("http", "json"))
    bad = DNB_QUOTES + b"2026-10-30,EUR,swap,60Y,licensed\n"
    turn_on(local_store, server, desk=[404, DNB_QUOTES, 404, bad, 404, DNB_QUOTES, 404, 404])
    counts = []
    for _ in range(8):
        results(local_store)
        assert work_off(local_store, jobs.ANNOUNCE) == []
        notices = [item.subject for item in pending(local_store, *jobs.DELIVER.kinds)]
        counts.append(len(notices))
    assert counts == [0, 0, 0, 1, 1, 1, 1, 2]
    assert ("The feed desk keeps failing" in notices[0], "licensed" in notices[0]) == (True, False)


def test_a_request_names_the_publishers_contact(local_store, server):
    turn_on(local_store, server, desk=DNB_QUOTES)
    for text in ('contact = "rates@example.org"', "contact = "):
        (local_store.home / "publisher.toml").write_text(text)
        assert results(local_store)["desk"] != "failed"
    agents = [headers["User-Agent"].partition(" ")[2] for _, headers in server.requests]
    assert agents == ["(rates@example.org)", ""]


def test_a_feed_goes_stale_by_its_latest_value(local_store, server):
    gdp = b"observation_date,GDPA\n2024-01-01,29000\n2025-01-01,30500\n"
    turn_on(local_store, server, desk=DNB_QUOTES + b"2062-10-30,EUR,swap,10Y,3.7\n", fred_gdp=gdp)
    assert "1 row is dated in the future" in fetch(local_store, today=TODAY)[0].warnings[0]
    assert set(results(local_store, dt.date(2026, 12, 14)).values()) == {"unchanged"}
    assert results(local_store, dt.date(2027, 3, 31)) == {"desk": "stale", "fred-gdp": "unchanged"}
    assert results(local_store, dt.date(2027, 4, 1))["fred-gdp"] == "stale"
    assert "latest value is of 2026-10-30, 153 days ago" in agenda(local_store).feeds[0].problem


def test_the_address_has_its_dates_and_in_january_both_years(local_store, server):
    heading = b"date,rate_pct,tenor\n"
    server.replies = {"/2026": heading + b"2026-12-31,3.7,10Y\n", "/2027": heading}
    (local_store.home / "feeds.toml").write_text(
        f'[desk]\nurl = "{server.url}/{{year}}?from={{start}}&to={{end}}"\n'
        'as = { currency = "EUR", instrument = "swap" }'
    )
    assert results(local_store, dt.date(2027, 1, 1)) == {"desk": "stored"}
    assert [path for path, _ in server.requests] == [
        f"/{year}?from=2026-12-01&to=2027-01-01" for year in (2026, 2027)
    ]
    assert [row[:3] for row in rows(local_store)] == [(dt.date(2026, 12, 31), "EUR", "swap")]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("", "It needs a url"),
        ('url = "file:quotes.csv"', "must start with https://"),
        (f'url = "http://me:{SECRET}@127.0.0.1/"', "A password goes in"),
        ('url = "URL/{month}"', "no other braces"),
        ('url = "URL"\ntimeout = 3', "Did you mean 'timeout_seconds'"),
        ('url = "URL"\nattempts = 100', "attempts = 100"),
        ('url = "URL"\nas.curency = "EUR"', "Did you mean 'currency'"),
        (f'url = "URL"\nheaders = "{SECRET}"', "Write its headers as"),
        (f'url = "URL"\nheaders.Key = "{SECRET}\\nMore: 1"', "must be one line"),
        ('url = "URL"\nheaders.Key = "${NOT_SET_ANYWHERE}"', "variable NOT_SET_ANYWHERE"),
    ],
)
def test_a_bad_table_is_its_own_feeds_fault(local_store, server, table, words):
    (local_store.home / "feeds.toml").write_text("[desk]\n" + table.replace("URL", server.url))
    [fetched] = fetch(local_store)
    assert (words in fetched.problem, SECRET in fetched.problem, server.requests) == (True, False, [])


def test_a_broken_file_of_feeds_shows_on_the_queue(local_store):
    (local_store.home / "feeds.toml").write_text("[desk")
    with pytest.raises(Refusal, match="not valid TOML"):
        fetch(local_store)
    assert "not valid TOML" in agenda(local_store).feeds[0].problem


def test_a_secret_goes_to_its_own_host_and_nowhere_else(local_store, server, monkeypatch, caplog):
    monkeypatch.setenv("DESK_TOKEN", SECRET)
    caplog.set_level(logging.DEBUG)
    echo = DNB_QUOTES + f"2026-10-30,EUR,swap,60Y,{SECRET}\n".encode()
    with feed_server() as other:
        other.replies["/file"] = DNB_QUOTES
        turn_on(
            local_store,
            server,
            'headers = { Authorization = "Bearer ${DESK_TOKEN}" }',
            moved=lambda handler: handler.answer(302, b"", {"Location": "/away"}),
            away=lambda handler: handler.answer(302, b"", {"Location": f"{other.url}/file"}),
            echo=echo,
            packed=gzip.compress(echo),
            noted=gzip.compress(DNB_QUOTES.replace(b"rate_pct\n", f"rate_pct,{SECRET}\n".encode())),
            refused=lambda handler: handler.send_error(401, f"{SECRET} is wrong"),
        )
        fetched = fetch(local_store, today=TODAY)
    assert [each.result for each in fetched] == ["stored"] * 2 + ["failed"] * 4
    assert {headers["Authorization"] for _, headers in server.requests} == {f"Bearer {SECRET}"}
    assert [headers["Authorization"] for _, headers in other.requests] == [None, None]
    with local_store.database.read() as connection:
        seen = [
            fetched,
            caplog.text,
            agenda(local_store),
            audit.entries(connection),
            contents(local_store, "inputs/"),
        ]
    assert SECRET not in repr(seen)


def test_the_command(local_store, server):
    assert [row["feed"] for row in rows_of(longcurve("fetch", "--list").stdout)] == list(BUILT_IN)
    assert "No feed is on" in longcurve("fetch").stderr
    assert "There is no feed 'desk'" in longcurve("fetch", "desk", expect=1).stderr
    turn_on(local_store, server, "stale_after_days = 100_000", down=404, desk=DNB_QUOTES)
    result = longcurve("fetch", expect=1)
    assert result.stdout.splitlines()[1:] == ["down,failed,0,0,", "desk,stored,34,0,2026-10-30"]
    assert "down: 127.0.0.1 answered 404" in result.stderr
    assert longcurve("fetch", "desk").stdout.splitlines()[1:] == ["desk,unchanged,0,0,2026-10-30"]


@pytest.mark.slow
def test_the_queue_and_the_metrics_show_a_failing_feed(local_store, server):
    turn_on(local_store, server, desk=DNB_QUOTES + b"2026-10-30,EUR,swap,60Y,<b>\n")
    results(local_store)
    add_team(local_store)
    with serving() as service:
        page, metrics = (service.visitor("preparer").get(path).text for path in ("/review", "/metrics"))
    assert ("Failed" in page, "&lt;b&gt;" in page, "longcurve_failing_feeds 1" in metrics) == (True,) * 3


def test_the_manuals_example_is_read_and_no_example_that_tests_run_fetches():
    [example] = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "feeds.md").read_text(), re.DOTALL)
    assert [read_feed(*each).as_pairs.get("currency") for each in tomllib.loads(example).items()] == [
        None,
        "EUR",
    ]
    run_by_tests = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.DOTALL)
    assert "fetch" not in "".join(run_by_tests)


def test_the_built_in_addresses_are_whole():
    for name in BUILT_IN:
        [url] = read_feed(name, {}).addresses(TODAY)
        assert (url.startswith("https://"), "%" in url) == (True, False)
    [ecb] = read_feed("ecb-yield-curve", {}).addresses(TODAY)
    assert ecb.endswith("SR_29Y+SR_30Y?format=csvdata&startPeriod=2026-10-01&endPeriod=2026-11-02")


def test_the_publishers_replies_are_read_and_kept_apart(local_store, server):
    workbooks = {"GLC Nominal.xlsx": "boe-gilts.xlsx", "OIS.xlsx": "boe-ois.xlsx"}
    turn_on(
        local_store,
        server,
        fed_zero_curve=reference("as-saved/feds200628_excerpt.csv").read_bytes(),
        fred_gdp=reference("as-saved/fred_GDPA.csv").read_bytes(),
        ecb_yield_curve=reference("replies/ecb-yc.csv").read_bytes(),
        boe_yield_curves=zipped({name: (CASES / case).read_bytes() for name, case in workbooks.items()}),
        treasury_par_curve=reference("replies/us-treasury-par.csv").read_bytes(),
    )
    fetched = fetch(local_store, today=dt.date(2026, 10, 6))
    assert [each.result for each in fetched] == ["stale"] * 4 + ["stored"]
    assert [file.superseding_rows for each in fetched for file in each.stored] == [0] * 5
    assert {(row.currency, row.instrument, row.source) for row in rows(local_store)} == {
        ("USD", "zero", ""),
        ("USD", "par-semi-annual", ""),
        ("EUR", "zero", "ecb-aaa"),
        ("GBP", "zero", "boe-gilts"),
        ("GBP", "zero", "boe-ois"),
    }


def test_ltr_is_drafted_each_month_from_two_feeds(local_store, server):
    days = {}
    for row in rows_of((SAMPLE / "treasury-quotes.csv").read_text()):
        days.setdefault(row["date"], []).append(f"{100 * math.log1p(float(row['rate_pct']) / 100):.4f}")
    lines = [["Date", *(f"SVENY{years:02}" for years in range(1, 31))], *([day, *days[day]] for day in days)]
    macro = [row for row in rows_of((SAMPLE / "macro.csv").read_text()) if row["indicator"] == "nominal_gdp"]
    gdp = "observation_date,GDPA\n" + "".join(f"{row['year']}-01-01,{row['value']}\n" for row in macro)
    history = ["\n".join(map(",".join, lines[:count])).encode() for count in (2, 3)]
    turn_on(local_store, server, fed_zero_curve=history, fred_gdp=gdp.encode())
    for month in (Month(2025, 8), Month(2025, 9)):
        assert results(local_store, month.plus(1).first_day)["fed-zero-curve"] == "stored"
        assert sweep(local_store) == []
        assert listed(local_store)[-1] == (f"ltr {month} r1", "in_review")
        first_time = ["fred-gdp"] * (month.month == 8)  # by September, a second person has seen the GDP
        assert sign_off(local_store, month, "ltr").contributors == [
            "fed-zero-curve",
            *first_time,
            "longcurve-service",
        ]
