import os
import shutil
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from matplotlib import pyplot

from tests.manual.reader import ROOT, Reader
from tests.postgres import postgres  # noqa: F401 - a fixture


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """The clone borrows this environment, and has one test: all of them would include this one."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("node"))
    for name in ("Makefile", "pyproject.toml", "constraints.txt", "tests/library/test_result.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / name, tmp_path / name)
    (tmp_path / ".venv").mkdir()
    for part in ("bin", "lib", "pyvenv.cfg"):
        (tmp_path / ".venv" / part).symlink_to(Path(sys.prefix, part))
    (tmp_path / ".venv/.ready").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    inherited = ("FRACID_", "PYTEST_", "MAKE", "MFLAGS")
    environment = {
        name: text for name, text in os.environ.items() if not name.startswith(inherited)
    }
    environment["PATH"] = f"{Path(sys.prefix, 'bin')}{os.pathsep}{environment['PATH']}"
    environment["FRACID_DATABASE_URL"] = f"sqlite:///{tmp_path}/jobs.sqlite"
    with socket.socket() as unanswered, ExitStack() as stack:
        # Until the reader starts a server there is none, whatever runs on this machine.
        unanswered.bind(("127.0.0.1", 0))
        environment["FRACID_SERVER"] = f"127.0.0.1:{unanswered.getsockname()[1]}"
        yield Reader(environment, stack)
    pyplot.close("all")
