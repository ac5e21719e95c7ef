"""What the solvers share that run a program on tiles of candidates."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from fracid_identification.arrays import Flags, Floats, Integers
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.integrator import Path, Solver
from fracid_identification.solver.program import LOSS, PREDICTION, SAMPLED, Program
from fracid_identification.solver.stepper import Recording

WORK_PER_SLICE = 100_000_000
"""Operations on packs between checks for a request to stop; some tens of milliseconds."""
VALUES_PER_SLICE = 131_072
"""Recorded numbers that are handed on at a time; few enough to stay in the cache."""
NO_RECORDING = Recording(np.empty(0, np.int64), 0, np.empty((0, 0, 0)))


class TiledSolver(Solver):
    """Every result is read from the program's registers."""

    program: Program
    grid: Grid
    _points: Floats

    @property
    @abstractmethod
    def state(self) -> Floats:
        """All that the solutions know, by tile, pack and lane; the registers come first."""

    @abstractmethod
    def sampled(self, points: Floats, registers: Integers) -> Iterator[tuple[slice, Floats]]:
        """Runs of samples, each with the registers' values by sample, register and candidate."""

    def outputs(self, points: Floats) -> Iterator[tuple[slice, Floats]]:
        return self.sampled(points, self.program.outputs[:, PREDICTION])

    def diverged(self) -> Flags:
        return ~np.isfinite(self._latest_losses())

    def path(self, point: Floats, first: int = 0) -> Path:
        states, outputs = self.program.states[:, SAMPLED], self.program.outputs[:, PREDICTION]
        # An output that is simply a state shares its register, and so its array.
        registers, rows = np.unique(np.concatenate([states, outputs]), return_inverse=True)
        columns = np.empty((len(registers), len(self.grid.positions)))
        for samples, values in self.sampled(point[None], registers):
            columns[:, samples] = values[:, :, 0].T
        columns = columns[:, first:].copy() if first else columns
        series = [columns[row] for row in rows]
        return Path(series[: len(states)], series[len(states) :])

    def _latest_losses(self) -> Floats:
        return self.state[:, LOSS].ravel()[: len(self._points)]
