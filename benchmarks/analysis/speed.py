"""A whole analysis with a diagram of 400 values, beside pycaputo's time for their solutions."""

import time
import tracemalloc

import fracid
from benchmarks.speed import peers
from benchmarks.speed.timing import duration, ratio, seconds
from benchmarks.tables import print_row

_VALUES, _STEPS = 400, 30_000


def analysis(steps: int, values: int = _VALUES, attractors: bool = False) -> fracid.Result:
    sweep = {"parameter": "a", "range": (0.5, 2), "points": values}
    keys = {"step": peers.STEP, "until": steps * peers.STEP, "attractors": attractors}
    return fracid.analyze("financial", sweep=sweep, threads=1, **keys)


def run() -> None:
    analysis(1_000, 8)  # The kernels are loaded.
    began = time.perf_counter()
    peers.pycaputo_solver(_STEPS)(peers.TRUTH)
    theirs = _VALUES * (time.perf_counter() - began)
    print_row("on one thread", "fracid", "pycaputo, 400 times one solution", "ratio", header=True)
    for title, attractors in (("without other starts", False), ("with them", True)):
        ours = seconds(lambda a=attractors: analysis(_STEPS, attractors=a), budget=8)
        print_row(f"the whole job, {title}", duration(ours), duration(theirs), ratio(theirs / ours))
    print()
    print_row("steps", "most memory held", header=True)
    for steps in (_STEPS, 10 * _STEPS):
        tracemalloc.start()
        analysis(steps)
        print_row(f"{steps:,}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()
