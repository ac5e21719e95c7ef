"""Whole processes of `fracid fit`: on a small job, and on a million samples with the report."""

import json
import subprocess
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.speed.timing import Rounds, duration, ratio
from benchmarks.speed.versions import Version
from benchmarks.tables import print_row
from tests.released.release import ROOT
from tests.synthetic import record

SAMPLES, TRUTH = 1_000_000, {"a": 1, "b": 0.1, "c": 1}
_LIBRARIES = "import gc; gc.disable(); import dbos, grpc, numba, scipy.special; gc.freeze()"
# Linux carries ru_maxrss over from the parent process, but not VmHWM.
_COMMAND = """
import atexit, pathlib, sys
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text(), file=sys.stderr))
from {} import main
main()
"""


def small_job(versions: Sequence[Version]) -> None:
    with tempfile.TemporaryDirectory() as folder:

        def whole_process(version: Version) -> float:
            return _fit(version, ROOT / "examples/financial/job.toml", Path(folder))[0]

        timers = {version.name: partial(whole_process, version) for version in versions}
        timers["importing its libraries"] = lambda: _run(versions[0], "-c", _LIBRARIES)[0]
        Rounds(timers, 1)  # The databases are made.
        Rounds(timers, 7).print("`fracid fit` of a small job")


def million_samples(versions: Sequence[Version]) -> None:
    """Three states with 2% noise, in a CSV file. Each contender runs once."""
    columns = record("financial", 0.01 * np.arange(SAMPLES), 0.00125, noise=0.02)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = np.column_stack([*columns.values()])
        np.savetxt(folder / "data.csv", table, "%.9g", ",", header=",".join(columns), comments="")

        def fit(version: Version) -> tuple[float, str]:
            (job := folder / "job.toml").write_text(
                '[model]\ntemplate = "financial"\n[[data]]\nfile = "data.csv"\n[search]\nseed = 1\n'
            )
            seconds, megabytes, result = _fit(version, job, folder, "--report", folder / "a.html")
            error = max(abs(result["estimates"][n]["value"] / v - 1) for n, v in TRUTH.items())
            return seconds, f"{duration(seconds)}, {megabytes:.0f} MB, to {error:.4%}"

        (seconds, cell), *others = [fit(version) for version in versions]
    what = "a million samples with the report"
    print_row(what, cell, "", "")
    for version, (theirs, beside) in zip(versions[1:], others, strict=True):
        print_row(what, cell, f"{version.name}, {beside}", ratio(theirs / seconds))


def _fit(version: Version, job: Path, folder: Path, *flags: object) -> tuple[float, float, Any]:
    """The seconds, the peak megabytes and the result."""
    database = f"sqlite:///{folder}/{version.name}.sqlite"
    arguments = ("fit", job, "--json", "--database-url", database, *flags)
    seconds, output, log = _run(version, "-c", _COMMAND.format(version.cli), *arguments)
    return (
        seconds,
        int(log.split("VmHWM:")[1].split()[0]) * 1024 / 1e6,
        json.loads(output),
    )


def _run(version: Version, *arguments: object) -> tuple[float, str, str]:
    began = time.perf_counter()
    process = version.python(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    output, log = process.communicate()
    assert process.returncode == 0, log
    return time.perf_counter() - began, output, log
