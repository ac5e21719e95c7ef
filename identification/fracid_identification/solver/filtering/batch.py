"""Filters one record for many candidates at once."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.solver.batch import Batch
from fracid_identification.solver.disturbances import Disturbances
from fracid_identification.solver.filtering.kernel import advance_filter
from fracid_identification.solver.filtering.modes import (
    mode_rates,
    mode_weights,
    past_shares,
    step_factors,
)
from fracid_identification.solver.filtering.program import (
    INNOVATION,
    INNOVATION_VARIANCE,
    SAMPLE_VARIANCE,
    STATE_VARIANCE,
    compile_filter,
)
from fracid_identification.solver.filtering.workspace import Filter, lay_out, triangle_places
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.integrator import Bands, FilterSolver, Path
from fracid_identification.solver.program import ORDER_ONE, PREDICTION, SAMPLED, Dynamics
from fracid_identification.solver.threads import ThreadPool

_COVARIANCE_STEPS = 4
"""In a timescale, at the least. The covariance needs far less accuracy than the mean."""
_LONGEST_STRIDE = 4_096
"""Bounds the table of factors, however fine the step."""
_FASTEST_RATE = 2.0
"""Per sampling interval: no sample sees an error that decays faster."""
_WORK_PER_ENTRY = 8
"""Operations on each entry of the covariance, for a step and again for each output."""


class FilterBatch(Batch, FilterSolver):
    """The predictor-corrector's filter."""

    def __init__(
        self,
        dynamics: Dynamics,
        noise: Disturbances,
        grid: Grid,
        interval: float,
        memory: str,
        pool: ThreadPool,
    ) -> None:
        program, self._roles = compile_filter(dynamics, noise)
        super().__init__(program, grid, memory, pool)
        self._dynamics, self._timescale = dynamics, noise.timescale
        self._rates = mode_rates(1 / noise.memory, _FASTEST_RATE / interval, noise.rate_ratio)
        self._counts = np.where(program.states[:, ORDER_ONE], 1, len(self._rates))
        states, outputs = len(program.states), len(program.outputs)
        counts = [*self._counts, outputs * noise.correlated]
        rates = np.concatenate([*(self._rates[:n] for n in self._counts), np.zeros(counts[-1])])

        pieces = math.ceil(_COVARIANCE_STEPS * interval / noise.timescale)
        stride = min(math.ceil(round(interval / pieces / grid.step, 6)) or 1, _LONGEST_STRIDE)
        self._filter = Filter(
            at=lay_out(self.state.shape[1], states, outputs, len(rates)),
            owners=np.repeat(np.arange(states + 1), counts),
            firsts=np.cumsum([0, *self._counts]),
            places=triangle_places(len(rates)),
            factors=step_factors(rates, grid.step * np.arange(stride + 1.0)),
            stride=stride,
            interval=interval / grid.step,
            bands=False,
        )
        self._packs = self._filter.at.end
        passes = 1 / stride + outputs * len(grid.positions) / (grid.steps + 1)
        self._work += _WORK_PER_ENTRY * len(rates) ** 2 * passes
        self.operations = grid.steps * self._work

    def innovations(self, points: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
        registers = self._roles.outputs[:, [INNOVATION, INNOVATION_VARIANCE]].T.ravel()
        outputs = len(self._roles.outputs)
        for rows, values in self.sampled(points, registers):
            yield rows, values[:, :outputs], values[:, outputs:]

    def bands(self, point: Floats, neighbours: Floats, first: int = 0) -> Bands:
        roles, states = self._roles, len(self.program.states)
        # An output that is simply a state shares its register, and so its arrays.
        shown = [*self.program.states[:, SAMPLED], *self.program.outputs[:, PREDICTION]]
        registers, rows = np.unique(shown, return_inverse=True)
        variances = [*roles.states[:, STATE_VARIANCE], *roles.outputs[:, SAMPLE_VARIANCE]]
        count, length = len(registers), len(self.grid.positions) - first
        means, spreads, deviations = (np.empty((n, length)) for n in (count, count, len(shown)))
        plain, self._filter = self._filter, self._filter._replace(bands=True)
        try:
            points = np.vstack([point, neighbours])
            for samples, run in self.sampled(points, np.append(registers, variances)):
                values = run[max(first - samples.start, 0) :]
                into = slice(max(samples.start - first, 0), max(samples.stop - first, 0))
                means[:, into] = values[:, :count, 0].T
                moves = values[:, :count, 1:] - values[:, :count, :1]
                spreads[:, into] = np.sqrt(np.nansum(np.square(moves), axis=2)).T
                deviations[:, into] = np.sqrt(np.maximum(values[:, count:, 0], 0)).T
        finally:
            self._filter = plain
        parts = ([means[row] for row in rows], list(deviations), [spreads[row] for row in rows])
        return Bands(*(Path(series[:states], series[states:]) for series in parts))

    def start(self, points: Floats) -> None:
        dynamics = self._dynamics
        scope = as_scope(dynamics.constants)
        scope |= dict(zip(dynamics.unknowns, points.T, strict=True))
        orders = np.array(
            [
                evaluate(dynamics.orders[s], scope) + np.zeros(len(points))
                for s in dynamics.equations
            ]
        ).ravel()
        weights = mode_weights(orders, self._rates)
        shares = past_shares(orders, weights, self._rates, self._timescale)
        columns = [
            by_state[:, :count]
            for table in (weights, shares)
            for by_state, count in zip(
                np.split(table, len(self._counts)), self._counts, strict=True
            )
        ]
        super().start(np.hstack([points, *columns]))

    def _kernel(self, *arguments: Any) -> None:
        advance_filter(self._filter, self._roles, *arguments)
