"""The implicit method's solutions, a stretch at a time."""

import numpy as np

from fracid_identification.arrays import Floats, Integers
from fracid_identification.solver.implicit import workspace as cells
from fracid_identification.solver.implicit.history import BEGUN, CUBICS
from fracid_identification.solver.implicit.solver import ImplicitSolver
from fracid_identification.solver.integrator import Combination, Stream
from fracid_identification.solver.pack import LANES, aligned
from fracid_identification.solver.program import PREDICTION
from fracid_identification.solver.sampling import SAMPLE_CURSOR
from fracid_identification.solver.stepper import Recording

_LINEAR = (
    *(cells.VALUE, cells.RATE, cells.ORIGIN, cells.VELOCITY),
    *range(cells.VALUE_CUBIC, cells.BASE),
)


class ImplicitStream(ImplicitSolver, Stream):
    """It is made with two samples: one interval after the start, and the last."""

    def begin(self, points: Floats) -> None:
        self._start(points)
        self._interval, self._end = self._samples.times - self._samples.start
        self._now = 0.0

    def advance(self, samples: range) -> Floats:
        registers = np.ascontiguousarray(self.program.outputs[:, PREDICTION])
        values = aligned(len(samples), len(registers), len(self.state) * LANES)
        times = np.minimum(np.array(samples) * self._interval, self._end)
        self.grid = self.grid._replace(positions=np.append(times, self._end))
        cursors = self._batch.cursors[:, SAMPLE_CURSOR]
        np.minimum(cursors, 0, out=cursors)
        self._run(len(samples), Recording(registers, 0, values))
        self._now = float(times[-1])
        return values[:, :, : len(self._points)]

    def combine(self, combination: Combination, factors: Floats) -> None:
        method, packs = self._method, self.state
        modes = len(method.modes.rates)
        firsts = method.states + method.state_size * combination.states
        within = np.concatenate([_LINEAR, cells.WEIGHTS + modes + np.arange(modes)])
        linear = np.add.outer(firsts, within).reshape(len(firsts), -1)
        packs[:, linear] = combination.of_tiles(packs[:, linear], factors)
        packs[:, firsts + cells.PEAK] = np.abs(packs[:, firsts + cells.VALUE])
        if self._batch.history.size:
            columns = np.add.outer(CUBICS + 4 * combination.delays, np.arange(4))
            for lane, own in enumerate(factors):
                self._combine_history(lane, columns.reshape(len(firsts), -1), own)

    def _combine_history(self, candidate: int, columns: Integers, factors: Floats) -> None:
        """Only the steps that a delay can still reach."""
        tile, lane = divmod(candidate, LANES)
        ring = self._batch.history[tile, lane]
        taken = int(self._batch.cursors[tile, cells.HISTORY_LENGTHS + lane])
        kept, count = min(taken, len(ring)), 1
        oldest = self._now - self.program.longest_lag
        while count < kept and ring[(taken - count) % len(ring), BEGUN] > oldest:
            count *= 2
        rows = (taken - 1 - np.arange(min(count, kept)))[:, None, None] % len(ring)
        ring[rows, columns] = np.einsum("rvc,vw->rwc", ring[rows, columns], factors)
