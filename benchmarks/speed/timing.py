"""One way of timing for every row. The contenders take turns, since a machine's speed drifts."""

import time
from collections.abc import Callable, Mapping
from statistics import median

from benchmarks.tables import print_row

Timer = Callable[[], float]
"""Does its work, and returns the seconds for one piece of it."""


class Rounds:
    """Each contender's time in each of several rounds."""

    def __init__(self, timers: Mapping[str, Timer], count: int) -> None:
        rounds = [{name: timer() for name, timer in timers.items()} for _ in range(count)]
        self._times = {name: [each[name] for each in rounds] for name in timers}

    def seconds(self, name: str) -> float:
        return median(self._times[name])

    def ratio(self, slower: str, faster: str) -> float:
        """The median of those within a round."""
        return median(a / b for a, b in zip(self._times[slower], self._times[faster], strict=True))

    def print(self, what: str, ours: str = "fracid") -> None:
        """A row for each other contender."""
        for name in self._times:
            if name != ours:
                theirs = f"{name}, {duration(self.seconds(name))}"
                print_row(what, duration(self.seconds(ours)), theirs, ratio(self.ratio(name, ours)))


def seconds(work: Callable[[], object], budget: float = 0.2) -> float:
    """The median time of as many calls as fit in `budget` seconds; at least one."""
    times: list[float] = []
    while sum(times) < budget:
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return median(times)


def duration(time: float) -> str:
    unit, factor = ("µs", 1e6) if time < 1e-3 else ("ms", 1e3) if time < 1 else ("s", 1)
    return f"{time * factor:.3g} {unit}"


def ratio(factor: float) -> str:
    return f"{factor:,.0f}x" if factor >= 100 else f"{factor:.3g}x"
