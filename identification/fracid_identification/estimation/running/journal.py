"""Checkpoints. A fit is a fixed sequence of stages, so one resumes by replaying their results."""

import io
import time
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from hashlib import sha256
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracid_identification import VERSION
from fracid_identification.estimation.running.tracker import Tracker
from fracid_identification.job.problem import Problem
from fracid_identification.results.controls import Controls

Arrays = dict[str, NDArray[Any]]
Offer = Callable[[Callable[[], Arrays]], None]
"""A stage calls this between its iterations, with a way to take its state."""
Stage = Callable[[Arrays | None, Offer], Arrays]
"""Runs from a state that it once offered, or from the start, and returns its result."""


class Journal:
    """The results of the finished stages, and the state of the one under way."""

    def __init__(self, problem: Problem, controls: Controls, tracker: Tracker) -> None:
        self._problem, self._controls, self._tracker = problem, controls, tracker
        self._entries: dict[str, Arrays] = {}
        self._stages = 0
        self._due = time.monotonic() + controls.checkpoint_seconds
        if controls.checkpoint:
            self._load(controls.checkpoint)

    def run(self, stage: Stage) -> Arrays:
        """The result of the next stage, which runs only as far as it has not run before."""
        self._stages += 1
        key = str(self._stages)
        if key not in self._entries:
            self._tracker.replaying = False
            self._entries[key] = stage(self._entries.pop("unfinished", None), self._offer)
        return {name: array.copy() for name, array in self._entries[key].items()}

    def _offer(self, state: Callable[[], Arrays]) -> None:
        if self._controls.on_checkpoint is None or time.monotonic() < self._due:
            return
        if self._tracker.schedule.ran_out:  # No other attempt would stop at the same place.
            return
        entries = self._entries | {"unfinished": state(), "tracker": self._tracker.snapshot()}
        arrays: dict[str, Any] = {
            f"{key}/{name}": array
            for key, entry in entries.items()
            for name, array in entry.items()
        }
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)
        self._controls.on_checkpoint(self._fingerprint + buffer.getvalue())
        self._due = time.monotonic() + self._controls.checkpoint_seconds

    def _load(self, checkpoint: bytes) -> None:
        if not checkpoint.startswith(self._fingerprint):
            return
        entries: dict[str, Arrays] = {}
        try:
            with np.load(io.BytesIO(checkpoint[len(self._fingerprint) :])) as archive:
                for path in archive.files:
                    key, name = path.split("/", 1)
                    entries.setdefault(key, {})[name] = archive[path]
        except (zipfile.BadZipFile, ValueError, EOFError):
            return  # starting again gives the same result
        self._tracker.restore(entries.pop("tracker"))
        self._entries = entries

    @cached_property
    def _fingerprint(self) -> bytes:
        """Another version may take other stages, so its checkpoints are of no use."""
        problem = self._problem
        spec = problem.resolved
        settings = (spec.fit, spec.search, spec.solver, problem.seed, problem.integrator)
        digest = sha256(repr((VERSION, settings, problem.unknowns)).encode())
        for dynamics, record in zip(problem.dynamics, problem.records, strict=True):
            timing = (record.start, record.totals, record.forcing.held)
            digest.update(repr((replace(dynamics, unknowns=()), timing)).encode())
            for table in (record.factors, record.sides, problem.sigmas):
                digest.update(b"" if table is None else table.tobytes())
            for array in (
                record.times,
                record.measured,
                record.forcing.values,
                *record.forcing.doses[1:],
            ):
                digest.update(array.tobytes())
        return digest.digest()
