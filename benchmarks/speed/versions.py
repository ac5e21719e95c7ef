"""This tree's fracid and the releases', each in processes of its own."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tests.released.release import COMMITS, ROOT, Release
from tests.servers import environment_with

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Probes:
    """A process that runs probes.py."""

    process: subprocess.Popen[str]

    def __call__(self, *request: object) -> Any:
        assert self.process.stdin
        assert self.process.stdout
        print(json.dumps(request, default=np.ndarray.tolist), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


@dataclass(frozen=True)
class Version:
    name: str
    folder: Path
    cli: str
    """The module of its command."""

    @contextmanager
    def probes(self) -> Iterator[Probes]:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with self.python(_HERE / "probes.py", **pipes) as process:
            yield Probes(process)

    def python(self, *arguments: object, **options: Any) -> subprocess.Popen[str]:
        own = Release(self.name, self.folder).variables["PYTHONPATH"]
        # As installed: with bytecode. The benchmarks themselves are always this tree's.
        variables = environment_with(
            PYTHONPATH=f"{own}{os.pathsep}{ROOT}", PYTHONDONTWRITEBYTECODE=""
        )
        command = [sys.executable, *map(str, arguments)]
        return subprocess.Popen(command, cwd=self.folder, env=variables, text=True, **options)


OURS = Version("fracid", ROOT, "fracid_service.cli")


def release(version: str) -> Version:
    """It is taken from the history once, and keeps its compiled kernels."""
    folder = _HERE / ".cache" / COMMITS[version]
    if not folder.exists():
        Release.extract(folder, version)
    return Version(version, folder, "service.cli" if version == "0.1.0" else OURS.cli)
