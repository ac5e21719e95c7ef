"""Servers and workers as separate processes, started by the installed command."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.forking import Fork

COMMAND = str(Path(sys.executable).with_name("fracid"))
# Long enough for the kernels' first compilation on a loaded machine.
PATIENCE_SECONDS = 300


def wait_for(condition, seconds=PATIENCE_SECONDS):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.02)
    return value


def free_address():
    """A loopback address for a server that must come back where it was."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        return f"127.0.0.1:{free.getsockname()[1]}"


def environment_with(**variables):
    """This process's, without the caller's own FRACID_ settings."""
    return {name: value for name, value in os.environ.items() if "FRACID_" not in name} | variables


@dataclass
class Program:
    process: subprocess.Popen | Fork
    log_file: Path
    address: str = ""

    def log(self):
        return self.log_file.read_text()

    def wait_for_log(self, pattern):
        def search():
            exited = self.process.poll() is not None
            found = re.search(pattern, self.log())
            assert found or not exited, self.log()
            return found

        return wait_for(search)

    def listening(self):
        """Wait until this server has its address."""
        self.address = self.wait_for_log(r'listening on ([^ "]+)[ "]')[1]
        return self

    def ready(self):
        """Wait until this process takes jobs."""
        self.wait_for_log("ready for jobs")
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        """Send SIGTERM and return the exit status."""
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()


@contextmanager
def started(database_url, *arguments, environment=None, command=(COMMAND,), forked=False):
    """`fracid ARGUMENTS`, without waiting for it and without the caller's own FRACID_ settings.

    `forked` saves the time of loading, for a test that is not about how the command starts.
    """
    variables = environment_with(FRACID_DATABASE_URL=str(database_url), FRACID_LISTEN="127.0.0.1:0")
    variables |= environment or {}
    with tempfile.NamedTemporaryFile(prefix="fracid-log-") as log:
        if forked and command == (COMMAND,) and sys.platform == "linux":
            process = Fork([*command, *arguments], variables, log.name)
        else:
            process = subprocess.Popen(
                [*command, *arguments], env=variables, stdout=log, stderr=log
            )
        program = Program(process, Path(log.name))
        try:
            yield program
        finally:
            program.stop()
            # pytest shows this if the test fails.
            print(program.log())


@contextmanager
def running_server(database_url, *arguments, **keywords):
    """`fracid serve` on a free loopback port, unless the arguments name one."""
    with started(database_url, "serve", *arguments, **keywords) as server:
        yield server.listening()


@contextmanager
def running_worker(database_url, *arguments, **keywords):
    with started(database_url, "worker", *arguments, **keywords) as worker:
        yield worker.ready()
