"""Times the fracid that it finds, on request. It uses only what release 0.1.0 has too.

Each line of its input names a function here and its arguments, and is answered by a line.
"""

import itertools
import json
import sys
import time
from statistics import median
from typing import Any

import fracid

_SEEDS = itertools.count()


def candidate(job: dict[str, Any], threads: int) -> float:
    """What one more candidate adds to a whole fit, so the search's own work is included."""
    marks: list[tuple[float, int]] = []

    def note(progress: fracid.Progress) -> None:
        if progress.stage == "searching":
            marks.append((time.perf_counter(), progress.evaluations))

    generations = 5 + 400_000 // len(job["data"]["t"])
    settings = {"algorithm": "cs", "refine": False, "objective": "trajectory", "holdout": 0}
    fracid.fit(**job, **settings, generations=generations, seed=1, threads=threads, progress=note)
    return (marks[-1][0] - marks[1][0]) / (marks[-1][1] - marks[1][1])


def fit(job: dict[str, Any], truth: dict[str, float], precision: float) -> float:
    """The default fit with all its checks, on a new seed each time."""
    times = []
    for seed in itertools.islice(_SEEDS, 10):
        seeded, began = fracid.Job(**job, seed=seed), time.perf_counter()
        values = fracid.fit(seeded, threads=1).values
        times.append(time.perf_counter() - began)
        assert all(abs(values[name] - truth[name]) < precision for name in truth), values
    return median(times)


if __name__ == "__main__":
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print({"candidate": candidate, "fit": fit}[name](*arguments), flush=True)
