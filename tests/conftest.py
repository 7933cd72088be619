import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

import support.old_sqlite  # noqa: F401

gc.set_threshold(100_000)  # as the command line has it
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

# No test may find the developer's own store, Prefect server or AWS account.
for name in list(os.environ):
    if name.startswith(("LONGCURVE_", "PREFECT_", "AWS_")):
        del os.environ[name]
os.environ.update(
    AWS_ACCESS_KEY_ID="test",
    AWS_SECRET_ACCESS_KEY="test",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_EC2_METADATA_DISABLED="true",
    DO_NOT_TRACK="1",
)


# They start Prefect, the web service or a browser, or kill and race real processes.
SLOW_PATHS = ("app/web/", "flows/faults/", "flows/test_backfill", "test_serve", "test_deployed", "test_demo")
# They build and typeset whole releases, or work through years of data.
HEAVY_PATHS = (
    "tests/flows/",
    "documents/test_report",
    "test_least_squares_reports",
    "test_study_command",
    "test_twelve_years_to_the_digit",
    "test_fong_vasicek.py::test_known_parameters",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        needs_server = "postgresql+s3" in item.name or {"postgres", "s3"} & set(item.fixturenames)
        if needs_server or any(path in item.nodeid for path in SLOW_PATHS + HEAVY_PATHS):
            item.add_marker("slow")
    # The slow files first, so that no worker is left alone with one at the end.
    items.sort(key=lambda item: not any(path in item.nodeid for path in SLOW_PATHS))


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def postgres():
    from support.servers import Postgres

    server = Postgres()
    yield server
    server.close()


@pytest.fixture(scope="session")
def s3():
    from support.servers import S3

    server = S3()
    yield server
    server.close()


@pytest.fixture(params=["sqlite+folder", "postgresql+s3"])
def backend(request, private_home, monkeypatch):
    """Points the settings, for this process and its children, at an empty store of each kind in turn."""
    if request.param == "postgresql+s3":
        monkeypatch.setenv("LONGCURVE_DATABASE_URL", request.getfixturevalue("postgres").new_database())
        monkeypatch.setenv("LONGCURVE_STORAGE_URL", request.getfixturevalue("s3").new_prefix())
        monkeypatch.setenv("AWS_ENDPOINT_URL", request.getfixturevalue("s3").endpoint)
    return request.param


@pytest.fixture
def store(backend):
    """An empty store of each kind in turn."""
    from longcurve.infra.store import open_store

    with open_store() as opened:
        yield opened


@pytest.fixture
def local_store(private_home):
    """An empty store on SQLite and a folder, for what does not depend on the kind."""
    from longcurve.infra.store import open_store

    with open_store() as opened:
        yield opened
