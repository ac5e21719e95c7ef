"""The share of a long driven fit that goes on checking the step."""

import shutil
import tempfile
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import fracid
from benchmarks.speed.timing import duration
from benchmarks.tables import print_row
from tests.released.release import ROOT


def step_check(data: Path) -> None:
    """`data` is the published SNLS80mV.csv."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(data, Path(folder, "silverbox_SNLS80mV.csv"))
        job = fracid.Job.load(shutil.copy(ROOT / "examples/silverbox/job.toml", folder))
    marks = [(time.perf_counter(), "starting")]
    fracid.fit(job, progress=lambda progress: marks.append((time.perf_counter(), progress.stage)))
    spent = Counter[str]()
    for (began, stage), (ended, _) in pairwise(marks):
        spent[stage] += ended - began
    checking, whole = spent["checking the step"], spent.total()
    beside = f"the whole fit, {duration(whole)}"
    print_row("Silverbox, checking the step", duration(checking), beside, f"{checking / whole:.0%}")
