"""Filters one record for many candidates at once."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from fracid_identification.arrays import Floats, Integers, principal_axes
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.solver.batch import Batch
from fracid_identification.solver.disturbances import Disturbances
from fracid_identification.solver.filtering.history import with_history
from fracid_identification.solver.filtering.kernel import advance_filter
from fracid_identification.solver.filtering.modes import (
    mode_rates,
    mode_weights,
    past_shares,
    roughness,
    step_factors,
)
from fracid_identification.solver.filtering.program import (
    INNOVATION,
    INNOVATION_VARIANCE,
    SAMPLE_VARIANCE,
    STATE_VARIANCE,
    compile_filter,
)
from fracid_identification.solver.filtering.workspace import (
    Filter,
    lay_out,
    panel_places,
    shared_row,
)
from fracid_identification.solver.grid import grid_of
from fracid_identification.solver.integrator import Bands, FilterSolver, Path, Samples
from fracid_identification.solver.pack import LANES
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
_NEWTON_WORK = 3
"""Times that of an explicit filter."""


class FilterBatch(Batch, FilterSolver):
    """The filter on a fixed grid. An `implicit` one serves a stiff system."""

    def __init__(
        self,
        dynamics: Dynamics,
        noise: Disturbances,
        samples: Samples,
        pool: ThreadPool,
        *,
        step: float,
        memory: str = "auto",
        implicit: bool = False,
    ) -> None:
        self._shown = len(dynamics.equations) - len(noise.totals)
        dynamics, noise, linearised = with_history(dynamics, noise, step)
        program, self._roles = compile_filter(dynamics, noise, linearised)
        grid, interval = grid_of(samples, step), samples.interval
        super().__init__(program, grid, memory, pool)
        self._dynamics, self._timescale, self._rough = dynamics, noise.timescale, noise.rough
        self._rates = mode_rates(1 / noise.memory, _FASTEST_RATE / interval, noise.rate_ratio)
        self._counts = np.where(program.states[:, ORDER_ONE], 1, len(self._rates))
        states, outputs = len(program.states), len(program.outputs)
        counts = [*self._counts, *[1] * (outputs * noise.correlated * (1 + noise.second_order))]
        rates, firsts = np.concatenate([self._rates[:n] for n in counts]), np.cumsum([0, *counts])

        pieces = math.ceil(_COVARIANCE_STEPS * interval / noise.timescale)
        stride = min(math.ceil(round(interval / pieces / grid.step, 6)) or 1, _LONGEST_STRIDE)
        factors, sides, restarts, shapes = (
            np.empty((0, 0)) if table is None else np.array(table, np.float64, order="C")
            for table in noise.readings
        )
        self._filter = Filter(
            at=lay_out(self.state.shape[1], states, outputs, firsts),
            variables=len(rates),
            firsts=firsts,
            places=panel_places(firsts),
            shared_row=shared_row(len(rates), states),
            factors=step_factors(rates, grid.step * np.arange(stride + 1.0), implicit),
            stride=stride,
            interval=interval / grid.step,
            noise_factors=factors,
            sides=sides,
            restarts=restarts,
            shapes=shapes,
            doses=_doses_by_sample(samples, list(dynamics.equations)),
            implicit=implicit,
        )
        self._packs = self._filter.at.end
        passes = 1 / stride + outputs * len(grid.positions) / (grid.steps + 1)
        self._work += _WORK_PER_ENTRY * len(rates) ** 2 * passes
        self._work *= _NEWTON_WORK if implicit else 1
        self.operations = grid.steps * self._work

    def innovations(self, points: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
        registers = self._roles.outputs[:, [INNOVATION, INNOVATION_VARIANCE]].T.ravel()
        outputs = len(self._roles.outputs)
        for rows, values in self.sampled(points, registers):
            yield rows, values[:, :outputs], values[:, outputs:]

    def path(self, point: Floats, first: int = 0) -> Path:
        states, outputs = super().path(point, first)
        return Path(states[: self._shown], outputs)

    def bands(self, point: Floats, neighbours: Floats, first: int = 0) -> Bands:
        roles, states, shown = self._roles, self._shown, self._series
        # An output that is simply a state shares its register, and so its arrays.
        registers, rows = np.unique(shown, return_inverse=True)
        variances = [*roles.states[:states, STATE_VARIANCE], *roles.outputs[:, SAMPLE_VARIANCE]]
        count, length = len(registers), len(self.grid.positions) - first
        means, spreads, deviations = (np.empty((n, length)) for n in (count, count, len(shown)))
        with self._switched(bands=True):
            points = np.vstack([point, neighbours])
            for samples, run in self.sampled(points, np.append(registers, variances)):
                values = run[max(first - samples.start, 0) :]
                into = slice(max(samples.start - first, 0), max(samples.stop - first, 0))
                means[:, into] = values[:, :count, 0].T
                moves = values[:, :count, 1:] - values[:, :count, :1]
                spreads[:, into] = np.sqrt(np.nansum(np.square(moves), axis=2)).T
                deviations[:, into] = np.sqrt(np.maximum(values[:, count:, 0], 0)).T
        parts = ([means[row] for row in rows], list(deviations), [spreads[row] for row in rows])
        return Bands(*(Path(series[:states], series[states:]) for series in parts))

    def ensemble(
        self,
        point: Floats,
        neighbours: Floats,
        mixtures: Floats,
        seen: int,
        random: np.random.Generator,
    ) -> Iterator[tuple[slice, Floats]]:
        step = math.ceil(self.grid.positions[seen - 1]) + 1 if seen else 0
        if seen:
            self.start(np.vstack([point, neighbours]))
            self.run(range(step))
            self._fork(mixtures, random)
        else:
            self.start(point + mixtures @ (neighbours - point))
        with self._switched(running_free=True):
            yield from self._sampled_from(step, self._series, len(mixtures))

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
        rough = roughness(orders, self._filter.stride * self.grid.step).reshape(-1, len(points))
        super().start(np.hstack([points, *columns, rough.T * self._rough]))

    @property
    def _series(self) -> Integers:
        """The registers of the model's own states, and then of its outputs."""
        program = self.program
        return np.append(program.states[: self._shown, SAMPLED], program.outputs[:, PREDICTION])

    @contextmanager
    def _switched(self, **switches: Any) -> Iterator[None]:
        plain, self._filter = self._filter, self._filter._replace(**switches)
        try:
            yield
        finally:
            self._filter = plain

    def _fork(self, mixtures: Floats, random: np.random.Generator) -> None:
        """A lane's cells are all that it knows, so small differences between lanes add up."""
        at, count, cursors = self._filter.at, self._filter.variables, self._tiles.cursors[0]
        first, *others = self.state.swapaxes(1, 2).reshape(-1, self._packs)[: 1 + mixtures.shape[1]]
        differences = np.reshape(others, (-1, self._packs)) - first
        members = first + mixtures @ np.nan_to_num(differences, posinf=0, neginf=0)
        covariance = np.nan_to_num(first[at.covariance + self._filter.places], posinf=0, neginf=0)
        draws = random.standard_normal((len(members), count))
        members[:, at.mean : at.mean + count] += draws @ principal_axes(covariance)
        self._tiles = self._allocate(len(members) // LANES)
        self._tiles.packs[:] = members.reshape(-1, LANES, self._packs).swapaxes(1, 2)
        self._tiles.cursors[:] = cursors

    def _kernel(self, *arguments: Any) -> None:
        advance_filter(self._filter, self._roles, *arguments)


def _doses_by_sample(samples: Samples, states: list[str]) -> Floats:
    """Each is given just before the first sample that is no earlier."""
    names, times, amounts = samples.forcing.doses
    if not names:
        return np.empty((0, 0))
    table = np.zeros((len(samples.times) + 1, len(states)))
    rows = samples.times.searchsorted(times)[:, None]
    np.add.at(table, (rows, np.array([*map(states.index, names)])), amounts)
    return table
