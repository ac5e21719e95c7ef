"""Follows the README and the tutorial as a reader would: each block as written, in order."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.servers import PATIENCE_SECONDS, running_server

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
JOB_ID = re.compile(r"^Job (\S{36})", re.MULTILINE)


class Reader:
    """Someone with a terminal in a clone, and a Python prompt."""

    def __init__(self, environment, stack):
        self._environment, self._stack = environment, stack
        self._activation = self._last_id = ""
        self.printed, self.names = {}, {}

    def follow(self, page):
        for file, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
            if language == "toml":
                Path(file).write_text(text)
            elif language == "python":
                exec(text, self.names)
            else:
                assert language == "sh"
                for line in text.splitlines():
                    self._type(line.partition(" #")[0].strip())

    def _type(self, line):
        if line.startswith("source "):
            self._activation = f"{line} && "
        elif line == "fracid serve":
            server = running_server(self._environment["FRACID_DATABASE_URL"])
            self._environment["FRACID_SERVER"] = self._stack.enter_context(server).address
        else:
            done = subprocess.run(
                ["bash", "-c", self._activation + re.sub(r"\bID\b", self._last_id, line)],
                env=self._environment,
                capture_output=True,
                text=True,
                timeout=PATIENCE_SECONDS,
            )
            assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
            self.printed[line] = done.stdout
            if job := JOB_ID.search(done.stdout):
                self._last_id = job[1]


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
    environment["FRACID_DATABASE_URL"] = f"sqlite:///{tmp_path}/jobs.sqlite"
    with socket.socket() as unanswered, ExitStack() as stack:
        # Until the reader starts a server there is none, whatever runs on this machine.
        unanswered.bind(("127.0.0.1", 0))
        environment["FRACID_SERVER"] = f"127.0.0.1:{unanswered.getsockname()[1]}"
        yield Reader(environment, stack)


def test_the_readme(reader):
    reader.follow("README.md")
    assert "SUCCEEDED" in reader.printed["make demo"]
    assert "passed" in reader.printed["make test"]
    assert not any("Warning" in text for text in reader.printed.values())
    assert all(Path(name).stat().st_size for name in ("demo.html", "report.html", "fit.png"))
    assert reader.names["result"].values["order.z"] == pytest.approx(0.995, abs=0.002)
    assert reader.names["result"].warnings == ()


def test_the_tutorial(reader):
    reader.follow("docs/tutorial.md")
    assert not any("Warning" in text for text in reader.printed.values())
    assert "SUCCEEDED" in reader.printed["fracid watch ID"]
    assert reader.printed["fracid jobs"].count("SUCCEEDED") == 4
    discovered = Path("found.toml").read_text(encoding="utf-8")
    assert all(side in discovered for side in ("c1*x + c2*z + c3*x*y", "c4 + c5*y + c6*x^2"))
    assert "The equations found" in Path("found.html").read_text(encoding="utf-8")
    assert "AIC, lower is better" in reader.printed["python examples/python_client.py"]
    assert "voltage" in Path("capacitor.html").read_text(encoding="utf-8")
    fractional, ordinary = reader.names["fractional"], reader.names["ordinary"]
    assert fractional.values["order.v"] == pytest.approx(0.85, abs=0.01)
    assert fractional.aic < ordinary.aic
    assert "CORRELATED_RESIDUALS" in [warning.code for warning in ordinary.warnings]
