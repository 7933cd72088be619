"""A real PostgreSQL and a real S3 server, private to the tests and listening on 127.0.0.1."""

import os
import pwd
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack
from pathlib import Path

import boto3
import psycopg
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from support import unavailable


def free_ports(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in sockets]


def wait_until(condition, what, seconds=120):
    """The condition's first true value. The limit is there to end a hang, not to time anything."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


class Postgres:
    def __init__(self):
        on_path = [Path(found).resolve() for found in [shutil.which("initdb")] if found]
        candidates = on_path or sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        if not candidates:
            unavailable("a PostgreSQL server (initdb)")
        self.bin = candidates[-1].parent
        self.folder = Path(tempfile.mkdtemp(prefix="longcurve-pg-"))
        self.user = {}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            self.user = {"user": nobody.pw_uid, "group": nobody.pw_gid}
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
        [self.port] = free_ports(1)
        self._run(
            "initdb", "--username=longcurve", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"
        )
        self.start()

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
        self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log", "--options", options)

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)

    def url(self, database):
        return f"postgresql://longcurve@127.0.0.1:{self.port}/{database}"

    def new_database(self, encoding="UTF8"):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        return self.url(name)

    def _run(self, program, *arguments):
        command = [self.bin / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=self.folder, **self.user)


class S3:
    BUCKET = "longcurve-test"

    def __init__(self, *options):
        self.program = shutil.which("weed", path=Path(sys.prefix, "seaweedfs", "bin")) or shutil.which("weed")
        if not self.program:
            unavailable("an S3 server (SeaweedFS's weed)")
        usage = subprocess.run([self.program, "server", "-h"], capture_output=True, text=True).stderr
        # Services that some versions start on a fixed port.
        self.options = [f"-{port}=0" for port in ("s3.port.iceberg", "s3.port.lance") if port in usage]
        self.options += options
        self.folder = Path(tempfile.mkdtemp(prefix="longcurve-s3-"))
        names = [
            f"{part}.port{kind}" for part in ("s3", "master", "volume", "filer") for kind in ("", ".grpc")
        ]
        self.ports = dict(zip(names, free_ports(len(names)), strict=True))
        self.endpoint = f"http://127.0.0.1:{self.ports['s3.port']}"
        config = Config(retries={"total_max_attempts": 1}, read_timeout=30)
        self.client = boto3.Session().client("s3", endpoint_url=self.endpoint, config=config)
        self.start()

    def start(self):
        options = (
            "-ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.peers=none -s3 "
            "-master.volumeSizeLimitMB=64 -volume.max=100 -volume.preStopSeconds=0"
        )
        ports = [f"-{name}={port}" for name, port in self.ports.items()]
        with (self.folder / "log").open("ab") as log:
            command = [self.program, "server", f"-dir={self.folder}", *options.split(), *ports]
            command += self.options
            self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd=self.folder)
        wait_until(self._takes_writes, "the S3 server")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)

    def new_prefix(self):
        return f"s3://{self.BUCKET}/{uuid.uuid4().hex}"

    def _takes_writes(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()[-2000:]
        try:
            if not self.client.list_buckets().get("Buckets"):
                self.client.create_bucket(Bucket=self.BUCKET)
            return self.client.put_object(Bucket=self.BUCKET, Key="ready", Body=b"x" * 5000)
        except (BotoCoreError, ClientError):
            return False
