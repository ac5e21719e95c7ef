"""A throwaway Postgres, from the programs that are installed on the machine."""

import os
import pwd
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

from tests.requirements import require
from tests.servers import wait_for


def find_programs():
    """Their folder. Debian keeps the server's off the path."""
    versions = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    found = shutil.which("initdb") or next(reversed(versions), None)
    require(found, "Postgres is not installed; install it, and put its initdb on the path")
    return Path(found).resolve().parent


class Postgres:
    """One server on a loopback port, which it keeps over restarts."""

    def __init__(self, folder, durable):
        self._durable = durable
        self.password = secrets.token_hex(12)
        self._folder = folder
        self._process = None
        self._binaries = find_programs()
        self._account = {}
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        (folder / "password").write_text(self.password)
        if os.geteuid() == 0:
            self._run_as_nobody()
        options = ["--username=fracid", "--pwfile=password", "--auth=scram-sha-256"]
        self._run("initdb", "--no-sync", "--encoding=UTF8", "--locale=C", *options).wait()

    @property
    def pid(self):
        return self._process.pid

    def url(self, name):
        return f"postgresql://fracid:{self.password}@127.0.0.1:{self.port}/{name}"

    def new_database(self, encoding="UTF8"):
        """The URL of a new, empty database."""
        name = f"test_{secrets.token_hex(6)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}'")
        return self.url(name)

    def execute(self, statement):
        """As the administrator; the rows, if there are any."""
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.description and cursor.fetchall()

    def start(self):
        settings = [
            "listen_addresses=127.0.0.1",
            "unix_socket_directories=",
            f"fsync={self._durable}",
        ]
        # A zone far from UTC shows up any time that is handled without one.
        settings += [f"port={self.port}", "timezone=Asia/Tokyo", "max_connections=200"]
        self._process = self._run("postgres", *(f"--{setting}" for setting in settings))
        wait_for(self._answers)

    def restart_as_standby(self):
        """As after a failover, its address leads to a hot standby, until `pg_promote()`."""
        self.stop()
        signal = self._folder / "data" / "standby.signal"
        signal.touch()
        os.chown(signal, signal.parent.stat().st_uid, -1)
        self.start()

    def client(self, program):
        """The path of a program such as pg_dump."""
        return self._binaries / program

    def stop(self, mode="fast"):
        """Shut down as an administrator would or, if `immediate`, as a crash would."""
        if self._process is not None:
            self._run("pg_ctl", "stop", f"--mode={mode}", "--no-wait").wait()
            self._process.wait(60)
            self._process = None

    def _run_as_nobody(self):
        """Postgres refuses to run as root."""
        nobody = pwd.getpwnam("nobody")
        self._account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        for path in [self._folder, *self._folder.rglob("*")]:
            os.chown(path, nobody.pw_uid, nobody.pw_gid)

    def _run(self, program, *arguments):
        with (self._folder / "log").open("a") as log:
            return subprocess.Popen(
                [self._binaries / program, *arguments],
                cwd=self._folder,
                env={"PGDATA": str(self._folder / "data"), "LC_ALL": "C"},
                stdout=log,
                stderr=log,
                **self._account,
            )

    def _answers(self):
        assert self._process.poll() is None, (self._folder / "log").read_text()
        try:
            psycopg.connect(self.url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True


def _folder_in_memory():
    """If one has room. From some disks, a database's hundreds of files take a second to remove."""
    memory = Path("/dev/shm")
    return memory if memory.is_dir() and shutil.disk_usage(memory).free > 4 * 2**30 else None


@contextmanager
def running_postgres(durable=False):
    parent = None if durable else _folder_in_memory()
    with tempfile.TemporaryDirectory(prefix="fracid-postgres-", dir=parent) as folder:
        server = Postgres(Path(folder), durable)
        try:
            server.start()
            yield server
        finally:
            server.stop()


@pytest.fixture(scope="session")
def postgres():
    with running_postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'jobs.sqlite'}"
    return request.getfixturevalue("postgres").new_database()
