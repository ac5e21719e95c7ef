"""Whole default jobs on one thread: measured records, job files, and slightly wrong models."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

from benchmarks.accuracy.measured import JOBS
from benchmarks.speed.timing import duration, ratio
from benchmarks.speed.versions import Probes
from benchmarks.speed.wrong_models import write_jobs
from benchmarks.tables import print_row

SEED = 11
"""Of the records and of the searches. The methods were tuned on others."""
_PATIENCE = 150
"""Seconds, after which a job is given up and counts as having taken no more."""
_BUDGET, _MOST_ROUNDS = 1.5, 9
"""A job is repeated until it has had so many seconds."""
_SHOWN_SHARE = 0.1
_LONG = 1.0
"""Seconds. Nobody waits for a job that takes less."""

Run = dict[str, Any]


class Source(NamedTuple):
    """A job file; or the title of a measured record, and its folder."""

    job: str
    folder: str | None = None


def whole_jobs(
    probes: Mapping[str, Probes], measured: Path | None, job_files: Sequence[Path]
) -> None:
    """The first of the `probes` is this tree's."""
    ours, *others = probes
    print_row("job", ours, *others, "its longest stages", header=True)
    runs: dict[str, dict[str, Run]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, source in _sources(measured, job_files, Path(folder)):
            if (found := _in_turns(probes, source)).get(ours):
                runs[name] = found
                cells = (_cell(found.get(each), found[ours]) for each in others)
                own = duration(found[ours]["seconds"])
                print_row(name, own, *cells, _shares(found[ours]["stages"], _SHOWN_SHARE))
    seconds = {name: each[ours]["seconds"] for name, each in runs.items()}
    shares = Counter[str]()
    for name in filter(lambda name: seconds[name] > _LONG, runs):
        shares.update({s: t / seconds[name] for s, t in runs[name][ours]["stages"].items()})
    print(f"\nOf {len(runs)} jobs the median takes {duration(median(seconds.values()))}.")
    print(f"In the mean of those over {_LONG:g} s: {_shares(shares, 0.01)}.")
    for other in others:
        _compare(
            other, {n: (e[other]["seconds"], seconds[n]) for n, e in runs.items() if other in e}
        )
    for name in seconds:
        if name.endswith(", wrong"):
            right = name.replace(", wrong", ", right")
            print(f"{name} against right: {ratio(seconds[name] / seconds[right])}")
    guesses = [each[ours]["left"] for n, each in runs.items() if seconds[n] > _LONG]
    first, factors = zip(*filter(None, guesses), strict=True)
    within = sum(1 / 3 < factor < 3 for factor in factors)
    print(f"The first estimates come after {median(first):.0%} of the time, in the median.")
    print(f"The time left is then within a factor of 3 in {within} of {len(factors)}.")


def with_two_threads(probes: Probes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        gains = []
        for name, path, _ in write_jobs(Path(folder), SEED):
            one, two = zip(
                *(
                    [
                        probes("whole", str(path), None, SEED, n, _PATIENCE)["seconds"]
                        for n in (1, 2)
                    ]
                    for _ in range(3)
                ),
                strict=True,
            )
            gains.append(median(a / b for a, b in zip(one, two, strict=True)))
            beside = f"one thread, {duration(median(one))}"
            print_row(f"{name}, on two threads", duration(median(two)), beside, ratio(gains[-1]))
    print_row("two threads: geometric mean", "", "", ratio(geometric_mean(gains)))


def _sources(
    measured: Path | None, job_files: Sequence[Path], scratch: Path
) -> Iterator[tuple[str, Source]]:
    if measured:
        yield from ((title, Source(title, str(measured.resolve()))) for title in JOBS)
    yield from ((path.parent.name, Source(str(path.resolve()))) for path in job_files)
    for name, right, wrong in write_jobs(scratch, SEED):
        yield f"{name}, right", Source(str(right))
        yield f"{name}, wrong", Source(str(wrong))


def _in_turns(probes: Mapping[str, Probes], source: Source) -> dict[str, Run]:
    """Each one's median run, unless it refuses the job."""
    runs: dict[str, list[Run]] = {name: [] for name in probes}
    for _ in range(_MOST_ROUNDS):
        for name, probe in probes.items():
            runs[name] += filter(None, [probe("whole", *source, SEED, 1, _PATIENCE)])
        if sum(run["seconds"] for each in runs.values() for run in each) > _BUDGET:
            break
    ranked = {n: sorted(each, key=lambda run: run["seconds"]) for n, each in runs.items() if each}
    return {name: each[(len(each) - 1) // 2] for name, each in ranked.items()}


def _cell(theirs: Run | None, ours: Run) -> str:
    if theirs is None:
        return "refused"
    return f"{duration(theirs['seconds'])}, {ratio(theirs['seconds'] / ours['seconds'])}"


def _shares(stages: Mapping[str, float], least: float) -> str:
    total = sum(stages.values())
    longest = Counter(stages).most_common()
    return ", ".join(f"{stage} {t / total:.0%}" for stage, t in longest if t > least * total)


def _compare(other: str, pairs: Mapping[str, tuple[float, float]]) -> None:
    long = {name: pair for name, pair in pairs.items() if max(pair) > _LONG}
    for title, some in (("all", pairs), (f"those that take either over {_LONG:g} s", long)):
        factors = [theirs / ours for theirs, ours in some.values()]
        print(
            f"Against {other}, {title}: {ratio(geometric_mean(factors))} in the geometric mean of "
            f"{len(factors)}, and slower in {sum(each < 1 for each in factors)}."
        )
