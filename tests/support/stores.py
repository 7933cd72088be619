"""What the tests of the store share: many stores in one test, and a reader's view of public/."""

import json
import os
import uuid
from hashlib import sha256
from pathlib import Path

import pytest

from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.database import audit
from longcurve.infra.documents import report
from longcurve.infra.store import Store
from support import SAMPLE

QUOTES_FILE = SAMPLE / "dnb-quotes.csv"
INGEST = ("ingest", QUOTES_FILE, "--by", "preparer")
BUILD = ("build", "dnb", "2026-09", "--by", "preparer")
APPROVE = ("approve", "dnb", "2026-09", "--by", "supervisor", "--note", "Checked.")

_typeset = report.release_report


def remember_reports(patch):
    """Each different report is typeset once in a test run, since that takes longer than all the rest."""

    def remembered(dossier):
        earlier = dossier.last_month and (dossier.last_month.month, dossier.last_month.revision)
        facts = repr([dossier.revision, dossier.provenance, dossier.findings, earlier])
        path = Path(os.environ["TYPESET_REPORTS"], sha256(facts.encode()).hexdigest())
        if not path.exists():
            partial = path.with_name(uuid.uuid4().hex)
            partial.write_bytes(_typeset(dossier))
            partial.replace(path)
        return path.read_bytes()

    patch(report, "release_report", remembered)


@pytest.fixture(autouse=True)
def reports_typeset_once(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.getbasetemp()
    folder = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "reports"
    folder.mkdir(exist_ok=True)
    monkeypatch.setenv("TYPESET_REPORTS", str(folder))
    remember_reports(monkeypatch.setattr)


@pytest.fixture
def new_settings(backend, request, tmp_path, monkeypatch):
    """A function that points the settings at another place of the same kind, where no store is yet."""

    def move():
        monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path / uuid.uuid4().hex))
        if backend == "postgresql+s3":
            monkeypatch.setenv("LONGCURVE_DATABASE_URL", request.getfixturevalue("postgres").new_database())
            monkeypatch.setenv("LONGCURVE_STORAGE_URL", request.getfixturevalue("s3").new_prefix())

    return move


def contents(store: Store, prefix="public/"):
    return {stored.key: store.storage.read(stored.key) for stored in store.storage.list(prefix)}


def visible_releases(store):
    """The paths in the index, having checked that whatever a reader can find is whole."""
    public = contents(store)
    manifests = {key.removesuffix("manifest.json") for key in public if key.endswith("/manifest.json")}
    for folder in manifests:
        manifest = json.loads(public[f"{folder}manifest.json"])
        assert f"public/keys/{manifest['signature']['key_id']}.pem" in public
        for name, listed in manifest["files"].items():
            assert sha256(public[folder + name]).hexdigest() == listed["sha256"]
    for key in public:
        if key.endswith("/latest.csv"):
            assert public[key] in [public.get(f"{folder}curves.csv") for folder in manifests]
    index = json.loads(public.get("public/index.json", '{"releases": []}'))["releases"]
    assert {f"public/{entry['path']}/" for entry in index} <= manifests
    return [entry["path"] for entry in index]


def actions(store):
    """The audit trail, oldest first, without the signing in."""
    of_sessions = ("signed in", "signed out", "failed sign-in", "locked out")
    with store.database.read() as connection:
        return [
            entry.action for entry in reversed(audit.entries(connection)) if entry.action not in of_sessions
        ]


def assert_sound(store):
    result = verify(store)
    assert (result.problems, result.under_way) == ([], [])
