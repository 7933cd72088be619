"""What keeps the service quick and small, counted and not timed; and a store that goes away."""

import asyncio
import threading

import httpx
import sqlalchemy as sa
from starlette.responses import Response

from longcurve.app.web.public.api import CurvesQuery, get_curves
from longcurve.app.web.reply_cache import ReplyCache, SharedReading
from longcurve.app.web.settings import WebSettings
from longcurve.app.web.site import Site
from longcurve.infra.database.tables import curve_points, releases
from support.releases import SEPTEMBER, published, supply
from support.servers import Postgres
from support.web import serving, text_of


def test_one_curve_takes_the_same_work_among_ten_times_as_many_releases(local_store):
    supply(local_store)
    release, steps = published(local_store), []
    sa.event.listen(
        local_store.database.engine,
        "checkout",
        lambda connection, *_: connection.set_progress_handler(lambda: steps.append(1), 1),
    )

    def steps_of_sqlite_among(stored, count):
        with local_store.database.write() as connection:
            row = connection.execute(releases.select().filter_by(id=release.id)).one()._asdict()
            points = connection.execute(curve_points.select().filter_by(release_id=release.id)).all()
            for back in range(stored, count):
                connection.execute(
                    releases.insert(), {**row, "id": 1000 + back, "month": str(SEPTEMBER.plus(-back))}
                )
                connection.execute(
                    curve_points.insert(), [{**p._asdict(), "release_id": 1000 + back} for p in points]
                )
        steps.clear()
        for more in ({}, {"month": "2026-03"}, {"revision": 1}, {"as_of": "2999-01-01"}):
            get_curves(Site(local_store, WebSettings()), CurvesQuery(series="dnb", curve="EUR", **more))
        return len(steps)

    few = steps_of_sqlite_among(1, 10)
    assert 0 < steps_of_sqlite_among(10, 100) <= few * 1.01


def test_replies_are_made_once_kept_within_bounds_and_dropped_when_the_store_changes():
    made, version = [], [1]

    async def application(scope, receive, send):
        made.append(scope["path"])
        await asyncio.sleep(0)
        await Response(b"x" * 30_000)(scope, receive, send)

    async def scenario():
        cache = ReplyCache(application, lambda: version[0], most_bytes=100_000)
        async with httpx.AsyncClient(transport=httpx.ASGITransport(cache), base_url="http://test") as client:
            await asyncio.gather(*(client.get("/api/popular") for _ in range(20)))
            for number in range(20):
                await client.get(f"/api/{number}")
                await client.get("/api/popular")
            assert made.count("/api/popular") == 1
            assert 90_000 < cache.kept_bytes <= 100_000
            version[0] = 2
            for path in ("/api/0", "/api/popular", "/review", "/review"):
                await client.get(path)
            assert [made.count(path) for path in ("/api/0", "/api/popular", "/review")] == [2, 2, 2]

    asyncio.run(scenario())


def test_nobody_shares_a_reading_that_began_before_they_came():
    began, go_on, readings = threading.Event(), threading.Event(), []

    def read():
        readings.append(len(readings) + 1)
        began.set()
        go_on.wait()
        return readings[-1]

    async def scenario():
        shared = SharedReading(read)
        early = asyncio.create_task(shared())
        await asyncio.to_thread(began.wait)
        late = asyncio.gather(shared(), shared())
        await asyncio.sleep(0)
        go_on.set()
        return await early, await late

    assert asyncio.run(scenario()) == (1, [2, 2])


def test_a_database_that_is_down_gives_503_until_it_is_back(monkeypatch):
    monkeypatch.setattr("longcurve.infra.database.connection.RETRY_PAUSES_SECONDS", ())
    server = Postgres()
    try:
        monkeypatch.setenv("LONGCURVE_DATABASE_URL", server.new_database())
        with serving() as service:
            get = service.visitor().get
            assert get("/api/v1/series").status_code == 200
            server.stop()
            try:
                for address in ("/api/v1/series", "/files/index.json", "/metrics"):
                    reply = get(address)
                    assert reply.status_code == reply.json()["status"] == 503
                    assert "retry-after" in reply.headers
                    assert str(server.port) not in reply.text
                for address in ("/", "/login"):
                    assert "cannot be reached" in text_of(get(address))
                assert get("/healthz").status_code == get("/static/site.css").status_code == 200
            finally:
                server.start()
            assert get("/api/v1/series").status_code == 200
    finally:
        server.close()
