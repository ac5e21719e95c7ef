"""The predictor-corrector's solutions, a stretch at a time."""

import numpy as np

from fracid_identification.arrays import Floats, Integers
from fracid_identification.solver import memory as past
from fracid_identification.solver.batch import Batch
from fracid_identification.solver.integrator import Combination, Stream
from fracid_identification.solver.pack import LANES, aligned
from fracid_identification.solver.program import ORDER_ONE, PREDICTION, STATE
from fracid_identification.solver.sampling import SAMPLE_CURSOR
from fracid_identification.solver.stepper import Recording


class BatchStream(Batch, Stream):
    """Its samples are its steps."""

    def begin(self, points: Floats) -> None:
        self.start(points)
        self._done = 0

    def advance(self, samples: range) -> Floats:
        registers = np.ascontiguousarray(self.program.outputs[:, PREDICTION])
        values = aligned(len(samples), len(registers), len(self.state) * LANES)
        self.grid = self.grid._replace(
            positions=np.arange(samples.start, samples.stop, samples.step, dtype=np.float64)
        )
        self._tiles.cursors[:, SAMPLE_CURSOR] = 0
        self.run(range(self._done, samples[-1] + 1), Recording(registers, 0, values))
        self._done = samples[-1] + 1
        return values[:, :, : len(self._points)]

    def combine(self, combination: Combination, factors: Floats) -> None:
        states, packs = self.program.states, self.state
        firsts = len(self.program.constants) + self._memory_size * np.arange(len(states))
        for first in firsts[states[:, ORDER_ONE] == 1]:
            past.forget_order_one(packs[:, first : first + self._memory_size], self.grid.step)
        if not hasattr(self, "_cells"):
            self._cells = self._cells_of(combination, firsts)
        packs[:, self._cells] = combination.of_tiles(packs[:, self._cells], factors)

    def _cells_of(self, combination: Combination, firsts: Integers) -> Integers:
        """By vector: every pack that is in proportion to its solution."""
        ordinary = self.program.states[:, ORDER_ONE]
        rings = firsts[-1] + self._memory_size
        return np.array(
            [
                np.concatenate(
                    [
                        self.program.states[states, STATE],
                        *(
                            firsts[s] + past.linear_cells(self._window, self._modes, ordinary[s])
                            for s in states
                        ),
                        *(rings + delay * self._ring + np.arange(self._ring) for delay in delays),
                    ]
                )
                for states, delays in zip(*combination, strict=True)
            ]
        )
