"""Published folders, and a plain web server over them."""

import json
import shutil
import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from longcurve.core.series.figures import curves_csv, parameters_csv
from longcurve.infra.digests import sha256
from longcurve.infra.signing import public_pem, signed
from support import ROOT
from support.dossiers import EIOPA, built, read_rows


@pytest.fixture
def old_home(tmp_path):
    """A store as the first format left it: dnb 2026-09 with a correction, and `euro` 2026-06."""
    with tarfile.open(ROOT / "tests" / "fixtures" / "store-0001.tar.xz") as archive:
        archive.extractall(tmp_path / "home", filter="data")
    return tmp_path / "home"


@pytest.fixture(scope="session")
def _eiopa_public(tmp_path_factory):
    public, key, entries = tmp_path_factory.mktemp("public"), Ed25519PrivateKey.generate(), []
    for month in ("2026-05", "2026-06"):
        release, folder = built("eiopa", month, read_rows(*EIOPA), "EUR"), public / "eiopa" / month / "r1"
        files = {
            "curves.csv": curves_csv(release.points),
            "parameters.csv": parameters_csv(release.parameters),
        }
        name = {"series": "eiopa", "month": month, "revision": 1}
        manifest = {"format": 1, **name, "files": {file: {"sha256": sha256(files[file])} for file in files}}
        folder.mkdir(parents=True)
        for file, content in {**files, "manifest.json": json.dumps(signed(manifest, key)).encode()}.items():
            (folder / file).write_bytes(content)
        entries.append({**name, "status": "published", "published_at": "2026-07-03T12:00:00Z"})
    (public / "index.json").write_text(json.dumps({"releases": entries}))
    (public / "publisher.pem").write_text(public_pem(key.public_key()))
    return public


@pytest.fixture
def public(_eiopa_public, tmp_path):
    """The euro curves of May and June 2026, signed with publisher.pem, without their reports."""
    return shutil.copytree(_eiopa_public, tmp_path / "public")


class _Files(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture
def serve(monkeypatch):
    """A function from a folder, or a handler, to its address."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def start(folder=None, handler=None):
        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), handler or partial(_Files, directory=folder)))
        threading.Thread(target=servers[-1].serve_forever, args=(0.01,)).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
