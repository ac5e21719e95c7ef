"""Times the fracid that it finds, on request. It uses only what the releases have too.

Each line of its input names a function here and its arguments, and is answered by a line.
"""

import itertools
import json
import sys
import time
from pathlib import Path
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
    while len(marks) < 3 or marks[-1][1] == marks[1][1]:  # Progress comes by the clock.
        marks.clear()
        fracid.fit(
            **job, **settings, generations=generations, seed=1, threads=threads, progress=note
        )
        generations *= 2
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


def discovery(record: dict[str, list[float]], seed: int) -> float:
    began = time.perf_counter()
    fracid.discover(record, seed=seed, threads=2)
    return time.perf_counter() - began


class _TooLongError(Exception):
    pass


def whole(
    source: str, folder: str | None, seed: int, threads: int, patience: float
) -> dict[str, Any] | None:
    """A default fit of a job file, or of a measured record in a `folder`; None if it is refused.

    "left" is when the first estimates came, as a share, and the time left then over its guess.
    """
    guesses: list[tuple[float, float]] = []

    def watch(progress: fracid.Progress) -> None:
        if (elapsed := time.perf_counter() - began) > patience:
            raise _TooLongError
        if left := getattr(progress, "seconds_left", None):
            guesses.append((elapsed, left))

    try:
        job = _measured(source, Path(folder)) if folder else fracid.Job.load(source)
        job, began = job.replace(seed=seed), time.perf_counter()
        result = fracid.fit(job, threads=threads, progress=watch)
    except (fracid.InputError, fracid.FitError):
        return None
    except _TooLongError:
        return {"seconds": patience, "stages": {}, "left": None}
    seconds = time.perf_counter() - began
    left = [(then / seconds, (seconds - then) / guess) for then, guess in guesses[:1]]
    stages = dict(getattr(result, "stage_seconds", {}))
    return {"seconds": seconds, "stages": stages, "left": next(iter(left), None)}


def _measured(title: str, folder: Path) -> fracid.Job:
    from benchmarks.accuracy.measured import JOBS  # Release 0.1.0 lacks what that imports.

    return JOBS[title](folder)


if __name__ == "__main__":
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        probe = {"candidate": candidate, "fit": fit, "whole": whole, "discovery": discovery}[name]
        print(json.dumps(probe(*arguments)), flush=True)
