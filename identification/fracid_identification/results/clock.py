"""Where a job's time goes."""

import time
from collections.abc import Mapping


class Clock:
    """It runs from its making, and gives each second to the stage that was entered last."""

    def __init__(self, stage: str = "starting") -> None:
        self.stage, self._seconds = stage, dict[str, float]()
        self._began = self._entered = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def by_stage(self) -> dict[str, float]:
        """In the order in which they first came."""
        present = self._seconds.get(self.stage, 0.0) + time.monotonic() - self._entered
        return self._seconds | {self.stage: present}

    def enter(self, stage: str) -> None:
        self._seconds, self.stage, self._entered = self.by_stage, stage, time.monotonic()

    def add(self, earlier: Mapping[str, float]) -> None:
        """The times of an attempt that this one goes on from."""
        self._seconds = summed(earlier, self._seconds)
        self._began -= sum(earlier.values())


def summed(*times: Mapping[str, float]) -> dict[str, float]:
    stages = dict.fromkeys(stage for each in times for stage in each)
    return {stage: sum(each.get(stage, 0.0) for each in times) for stage in stages}
