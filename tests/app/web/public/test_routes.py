"""The routes for those who download: history, parameters, any maturity, polling and the schema."""

import io
import json
import shutil
import zipfile

import pytest

from longcurve.core.review.subjects import NOTICES
from longcurve.flows.steps.releases import publish as publishing
from longcurve.flows.steps.releases.decide import approve
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.infra.clock import iso, now
from support import rows_of, run
from support.releases import OCTOBER, SEPTEMBER, draft, published, sign_off, supply
from support.web import serving

HISTORY, PARAMETERS, RATES = (
    f"/api/v1/{route}?series=own&curve=EUR" for route in ("history", "parameters", "rates")
)
IN_FORCE = ["2021-11/r1", "2021-12/r2", "2022-01/r1", "2022-02/r1"]


def rows(past, address):
    """As CSV, having checked that the JSON has the same digits."""
    found = rows_of(past.get(f"{address}&format=csv").raise_for_status().text)
    assert json.loads(past.get(address).text, parse_float=str, parse_int=str) == found
    return found


def in_files(past, name, folders=IN_FORCE, curve="EUR", variant="base"):
    return [
        {**row, "revision": folder[-1]}
        for folder in folders
        for row in rows_of(past.file(f"{folder}/{name}"))
        if (row["curve"], row["variant"]) == (curve, variant)
    ]


def test_history_is_each_months_revision_in_force_oldest_first(past):
    every = in_files(past, "curves.csv")
    assert len(every) == 600
    assert rows(past, HISTORY) == every
    assert rows(past, f"{HISTORY}&variant=&maturity=&from=&until=&as_of=") == every
    assert rows(past, f"{HISTORY}&maturity=20Y, 10,10") == [r for r in every if r["maturity"] in ("10", "20")]
    assert rows(past, f"{HISTORY}&from=2021-12&until=2022-01") == every[150:450]
    assert rows(past, f"{HISTORY}&from=2021-12-31&until=2022-01-30") == every[150:300]
    assert rows(past, f"{HISTORY}&from=2022-03&maturity=10") == []
    assert rows(past, f"{HISTORY}&variant=va") == in_files(past, "curves.csv", variant="va")
    ended = rows(past, "/api/v1/history?series=own&curve=EUR-GR&variant=va")
    assert ended == in_files(past, "curves.csv", curve="EUR-GR", variant="va") != []
    saved = past.get(f"{HISTORY}&format=csv").headers["content-disposition"]
    assert saved == 'attachment; filename="own-EUR-base-history.csv"'


def test_history_and_parameters_answer_as_at_a_time(past):
    then = iso(past.releases["own/2021-11/r1"].published_at)
    for address, name in ((HISTORY, "curves.csv"), (PARAMETERS, "parameters.csv")):
        expected = in_files(past, name, ["2021-11/r1", "2021-12/r1"], variant="va")
        assert rows(past, f"{address}&variant=va&as_of={then}") == expected


def test_parameters_over_time(past):
    assert rows(past, PARAMETERS) == in_files(past, "parameters.csv")
    chosen = rows(past, f"{PARAMETERS}&variant=va&parameter=ufr_pct,va_bp")
    assert [row["value"] for row in chosen] == ["6", "3.6", "3", "3.6", "8", "3.45"]
    usual = rows(past, f"{PARAMETERS}&parameter=ufr_pct,va_bp")
    assert [row["value"] for row in usual] == ["3.6", "6", "3.6", "3", "3.45", "8", "3.45"]
    assert {(row["variant"], row["parameter"]) for row in usual} == {("base", "ufr_pct"), ("va", "va_bp")}
    assert rows(past, f"{PARAMETERS}&variant=base&parameter=va_bp") == []
    assert rows(past, f"{PARAMETERS}&variant=shock_up") == []


@pytest.mark.parametrize("variant", ["base", "va", "shock_up"])
def test_rates_in_steps_pass_through_the_published_years(past, variant):
    monthly = rows(past, f"{RATES}&month=2021-12&revision=1&variant={variant}&step=1M")
    assert len(monthly) == 1800
    years = [{**row, "revision": "1"} for row in monthly[11::12]]
    assert years == in_files(past, "curves.csv", ["2021-12/r1"], variant=variant)
    asked = rows(past, f"{RATES}&month=2021-12&revision=1&variant={variant}&maturity=12.5,3M")
    assert asked == [monthly[149], monthly[2]]


def test_rates_default_to_the_latest_month_and_its_only_curve(past):
    reply = past.get("/api/v1/rates?series=own&maturity=12.5&format=csv")
    assert reply.headers["longcurve-release"] == "own/2022-02/r1"
    assert "own-2022-02-r1-EUR-base-rates.csv" in reply.headers["content-disposition"]


ERRORS = [
    ("/api/v1/history?series=own", 400, "curve"),
    (f"{HISTORY}&maturity=12.5", 400, "/api/v1/rates"),
    (f"{HISTORY}&maturity=10,", 400, "whole number"),
    (f"{HISTORY}&maturity=10&maturity=20", 400, "more than once"),
    (f"{HISTORY}&from=2022-02&until=2022-01", 400, "is after"),
    (f"{HISTORY}&until=2022-02-30", 400, "not a month"),
    (f"{HISTORY}&first=2022-01", 400, "first"),
    (f"{HISTORY}&month=2022-01", 400, "month"),
    (f"{HISTORY}&maturity=10,151", 404, "at 151 years"),
    (f"{HISTORY}&variant=vva", 404, "It has: base"),
    (f"{HISTORY}%00", 404, "It has: EUR"),
    (f"{HISTORY}&as_of=2000-01-01", 404, "No release"),
    ("/api/v1/parameters?series=a%00&curve=EUR", 404, "No release"),
    (f"{PARAMETERS}&parameter=ufr", 404, "It has: ufr_pct"),
    (f"{PARAMETERS}&from=soon", 400, "not a month"),
    (RATES, 400, "either maturity"),
    (f"{RATES}&maturity=1&step=1M", 400, "either maturity"),
    (f"{RATES}&maturity=0", 400, "above 0"),
    (f"{RATES}&maturity=nan", 400, "above 0"),
    (f"{RATES}&maturity=1,x", 400, "not a time"),
    (f"{RATES}&step=0.00001", 400, "does not fit"),
    ("/api/v1/rates?series=own&month=2021-11&maturity=1", 400, "EUR, EUR-GR"),
    (f"{RATES}&month=2022-03&maturity=1", 404, "No release"),
    (f"{RATES}&variant=va&maturity=1", 404, "It has: base"),
    ("/api/v1/series?since=soon", 400, "not a time"),
    ("/api/v1/releases?since=soon", 400, "not a time"),
    ("/api/v1/releases?series=dnb", 404, "No release"),
    ("/api/v1/curves", 400, "series"),
    ("/api/v1/curves?series=dnb", 404, "No release"),
    ("/api/v1/ufr?year=2022", 400, "year"),
    ("/api/v1/ufr?series=dnb", 404, "No release"),
    ("/api/v1/notices?series=dnb", 404, "No release"),
    ("/api/v1/notices?month=2022-01", 400, "month"),
    ("/api/v1/spreads?series=own", 404, "has no fundamental spreads"),
    ("/api/v1/spreads?series=own&rating=A", 400, "rating"),
    ("/feed.xml?series=dnb", 404, "No release"),
    *((f"/files/own{key}.zip", 404, "") for key in ("/2022-03/r1", "/2022-02", "", "/2022-02/r1/all")),
]


def test_errors_are_given_as_the_schema_lists_them(past):
    given = set()
    for address, status, words in ERRORS:
        reply = past.get(address)
        assert (reply.status_code, reply.json()["status"]) == (status, status), address
        assert words in reply.json()["detail"], address
        given.add(
            ("/files/{key}" if address.startswith("/files") else address.partition("?")[0], str(status))
        )
    schema = past.get("/openapi.json").json()
    listed = {
        (path, status) for path, route in schema["paths"].items() for status in route["get"]["responses"]
    }
    assert {(path, status) for path, status in listed if status in ("400", "404")} == given
    assert {path for path, status in listed if status == "503"} == schema["paths"].keys() - {"/healthz"}
    problem = schema["paths"]["/files/{key}"]["get"]["responses"]["404"]["content"]
    assert problem == {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    assert "from" in [each["name"] for each in schema["paths"]["/api/v1/history"]["get"]["parameters"]]


def test_an_altered_file_gives_the_500_that_the_schema_lists_and_spares_the_rest(past, tmp_path):
    shutil.copytree(past.home, tmp_path / "home")
    (tmp_path / "home/public/own/2022-02/r1/parameters.csv").write_text("altered")
    with serving() as service:
        get = service.visitor().get
        for address in (PARAMETERS, f"{RATES}&step=1Y", "/files/own/2022-02/r1.zip"):
            assert get(address).status_code == 500
        assert "cannot be read" in get("/series/own").raise_for_status().text
        assert "UFR changed" in get("/feed.xml").raise_for_status().text
        paths = get("/openapi.json").json()["paths"]
    failing = {path for path, route in paths.items() if "500" in route["get"]["responses"]}
    assert failing >= {"/api/v1/parameters", "/api/v1/rates", "/files/{key}"}


def test_a_whole_release_comes_as_a_zip_that_verifies(past, tmp_path):
    reply = past.get("/files/own/2021-12/r1.zip")
    assert reply.headers["content-disposition"] == 'attachment; filename="own-2021-12-r1.zip"'
    assert reply.headers["content-type"] == "application/zip"
    zipfile.ZipFile(io.BytesIO(reply.content)).extractall(tmp_path / "saved")
    saved, public = (
        {path.name: path.read_bytes() for path in folder.iterdir()}
        for folder in (tmp_path / "saved", past.home / "public/own/2021-12/r1")
    )
    assert saved == public
    run("verify", tmp_path / "saved", "--key", next((past.home / "public/keys").iterdir()))
    assert "own-2022-02-r1-curves.csv" in past.get("/files/own/latest.csv").headers["content-disposition"]


def test_another_sites_page_may_poll_what_is_public_and_nothing_else(past):
    asking = {
        "origin": "https://elsewhere.example",
        "access-control-request-method": "GET",
        "access-control-request-headers": "if-none-match",
    }
    visitor = past.service.visitor()
    for address in (HISTORY, "/files/index.json", "/feed.xml"):
        preflight = visitor.options(address, headers=asking)
        assert (preflight.status_code, preflight.headers["access-control-allow-origin"]) == (204, "*")
        assert "If-None-Match" in preflight.headers["access-control-allow-headers"]
        again = past.get(address, headers={"if-none-match": past.get(address).headers["etag"]})
        assert (again.status_code, again.headers["access-control-allow-origin"]) == (304, "*")
    for address in ("/review", "/login"):
        assert "access-control-allow-origin" not in visitor.options(address, headers=asking).headers


def test_since_finds_a_release_that_a_crash_kept_back(store, monkeypatch):
    def crash(*_):
        raise KeyboardInterrupt

    supply(store)
    draft(store)
    delayed = approve(store, "dnb", SEPTEMBER, "supervisor", "Checked.")
    with monkeypatch.context() as patch:
        patch.setattr(publishing, "_finish", crash)
        with pytest.raises(KeyboardInterrupt):
            publishing.publish(store, delayed.id)
    published(store, OCTOBER)
    with serving() as service:
        get = service.visitor().get
        [seen] = get("/api/v1/releases").json()["releases"]
        polled = iso(now())
        assert iso(publishing.publish(store, delayed.id).published_at) < seen["published_at"]
        for since in (polled, seen["published_at"], seen["listed_at"]):
            [late] = get(f"/api/v1/releases?since={since}").json()["releases"]
            assert late["path"] == "dnb/2026-09/r1"
            assert get(f"/api/v1/series?since={since}").json()["series"]
        assert get(f"/api/v1/releases?since={late['listed_at']}").json() == {"releases": []}
        # On each kind of database, since the rows are joined up in SQL.
        history = get("/api/v1/history?series=dnb&curve=EUR").json()
        assert [row["maturity"] for row in history] == 2 * list(range(1, 101))
        assert history[100:] == [{**row, "revision": 1} for row in get("/api/v1/curves?series=dnb").json()]
        assert "Market quotes" in get("/series/dnb").text
        assert get("/series/dnb/history").is_success
        before = iso(now())
        draft_notice(store, "retraction", "dnb", OCTOBER, "A test run.", "preparer")
        sign_off(store, NOTICES)
        assert get("/api/v1/history?series=dnb&curve=EUR").json() == history[:100]
        assert get(f"/api/v1/history?series=dnb&curve=EUR&as_of={before}").json() == history
        assert "A test run." in get("/series/dnb").text
