"""Keeps a running fit's counts, best point and history, and reports its progress."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracid_identification.arrays import Flags, Floats, Integers
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.running.schedule import Schedule
from fracid_identification.results.clock import Clock
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.result import Estimate, HistoryPoint, Progress

_LONGEST_HISTORY = 2_000
"""More points than a plot has pixels."""


class Tracker:
    """Losses are compared only within one reference: the objective that is being searched."""

    def __init__(
        self, names: tuple[str, ...], controls: Controls, limit: float | None = None
    ) -> None:
        self.names, self._controls = names, controls
        self.clock = Clock()
        self.schedule = Schedule(self.clock, limit)
        self.detail = ""
        """What progress shows in the place of the stage, until the next."""
        self.estimates: Mapping[str, Estimate] = {}
        """Those that are being checked."""
        self.fraction: float | None = None
        self.generation = 0
        self.evaluations = 0
        self.best_loss = math.inf
        self.best_values = np.empty(0)
        """In the model's units: the unknowns, then those that the objective adds."""
        self.best_objective = ""
        """The name of that objective."""
        self.adopted: Objective | None = None
        """That objective itself, unless the point comes from a checkpoint or from a part."""
        self.replaying = False
        """Whether its state is a checkpoint's, which the fit has not reached again."""
        self._reference = ""
        self._whole: tuple[Floats, Flags | Integers] | None = None
        self._history: list[tuple[int, int, float]] = []
        self._next_report = 0.0

    @property
    def stage(self) -> str:
        return self.clock.stage

    @stage.setter
    def stage(self, stage: str) -> None:
        self.clock.enter(stage)
        self.detail = ""

    @property
    def history(self) -> tuple[HistoryPoint, ...]:
        return tuple(HistoryPoint(*point) for point in self._history)

    def check(self) -> None:
        """Report progress if it is due, and raise `Stopped` if the caller wants that.

        So it does once the time is up, but not on its way back to a checkpoint.
        """
        controls = self._controls
        if controls.should_stop and controls.should_stop():
            raise Stopped
        if not self.replaying:
            self.schedule.check()
        if controls.on_progress and time.monotonic() >= self._next_report:
            self.report()

    def report(self) -> None:
        """Report progress now."""
        if self._controls.on_progress:
            self._next_report = time.monotonic() + self._controls.progress_seconds
            loss = self.best_loss if self.best_loss < math.inf else None
            values = dict(zip(self.names, self.best_values.tolist(), strict=False))
            self._controls.on_progress(
                Progress(
                    *(self.detail or self.stage, self.generation, self.evaluations),
                    *(loss, values, self.fraction),
                    estimates=self.estimates,
                    seconds_left=self.schedule.seconds_left,
                )
            )

    def compare(self, objective: Objective, points: Floats, losses: Floats) -> None:
        """Keep the best of some points on the reference `objective`, if it is the best so far."""
        best = int(losses.argmin())
        reference = f"{objective.predictor.name} {objective.integrator!r} {objective.horizon}"
        if losses[best] < (self.best_loss if reference == self._reference else math.inf):
            self._reference, self.best_loss = reference, float(losses[best])
            self.adopt(objective, points[best])

    def adopt(self, objective: Objective, point: Floats) -> None:
        """Take a point as the best, on the word of a finer objective than the reference."""
        self.best_values = objective.space.values(point).copy()
        if self._whole is not None:
            part, (self.best_values, kept) = self.best_values, self._whole
            self.best_values = self.best_values.copy()
            self.best_values[kept] = part
        self.best_objective = objective.predictor.name
        self.adopted = objective if self._whole is None else None

    def forget_best(self, names: tuple[str, ...]) -> None:
        """It is no point of the unknowns that have these names."""
        self.names = names
        if not self.replaying:
            self.best_values, self.adopted, self._reference = np.empty(0), None, ""

    @contextmanager
    def within(self, values: Floats, kept: Flags | Integers) -> Iterator[None]:
        """Meanwhile the objectives have only the `kept` unknowns, and the others these `values`."""
        self._whole = (values, kept)
        try:
            yield
        finally:
            self._whole = None
            if not self.replaying:
                self._reference = ""

    def mark(self) -> None:
        """Add the present to the history, which is thinned as it grows."""
        if self.best_loss == math.inf or (
            self._history and self._history[-1][1] == self.evaluations
        ):
            return
        latest = (self.generation, self.evaluations, self.best_loss)
        history = self._history
        if len(history) >= _LONGEST_HISTORY:
            del history[1::2]
        # The last point stands in for the present until it is far enough from the one before.
        spacing = self.evaluations // _LONGEST_HISTORY
        if len(history) > 1 and history[-1][1] - history[-2][1] < spacing:
            history.pop()
        history.append(latest)

    def snapshot(self) -> dict[str, NDArray[Any]]:
        """The state as plain arrays."""
        stages = self.clock.by_stage
        return {
            "stages": np.array(list(stages)),
            "seconds": np.array(list(stages.values())),
            "counts": np.array([self.generation, self.evaluations]),
            "best_loss": np.array(self.best_loss),
            "best_values": self.best_values,
            "best_objective": np.array(self.best_objective),
            "reference": np.array(self._reference),
            "history": np.array(self._history, dtype=np.float64).reshape(-1, 3),
        }

    def restore(self, snapshot: dict[str, NDArray[Any]]) -> None:
        """Continue from a snapshot."""
        self.replaying = True
        self.clock.add(
            dict(zip(*(snapshot[n].tolist() for n in ("stages", "seconds")), strict=True))
        )
        self.generation, self.evaluations = snapshot["counts"].tolist()
        self.best_loss, self.best_values = float(snapshot["best_loss"]), snapshot["best_values"]
        self.best_objective = str(snapshot["best_objective"])
        self._reference = str(snapshot["reference"])
        self._history = [(int(g), int(e), loss) for g, e, loss in snapshot["history"].tolist()]
