"""Each sample from those before it, with noise in the dynamics and a past before the record."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self, cast

import numpy as np

from fracid_identification.arrays import Flags, Floats, Integers
from fracid_identification.estimation.predictors.bands import banded_path
from fracid_identification.estimation.predictors.levels import (
    IMPLAUSIBLE_PAST,
    PAST,
    PROCESS,
    Levels,
    correlation_of,
    filter_levels,
    partial_correlation_of,
    process_of,
    size_of,
)
from fracid_identification.estimation.predictors.predictor import Predictor, Shifts
from fracid_identification.estimation.predictors.totals import with_bases
from fracid_identification.job.instrument.model import BASELINE
from fracid_identification.job.problem import Problem, Record
from fracid_identification.job.unknowns import Unknown
from fracid_identification.models.evaluation import evaluate
from fracid_identification.models.expression import Apply, Expression, names_in
from fracid_identification.results.result import Result, Trajectory
from fracid_identification.solver.disturbances import Disturbances, Readings, Sensor
from fracid_identification.solver.integrator import FilterSolver, Integrator, Samples, Solver
from fracid_identification.solver.pack import LANES
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.settling import settled_solver

FORGIVING_PROCESS = 0.03
"""Per timescale: enough to follow a record with a model that is some percent off."""
_HISTORY_WIDENING, _WIDE_RATE_RATIO = 8.0, 8.0
"""History affects the modes in a correlated way, so an independent prior underestimates it, and
the parameters make up the rest. A wide prior on close modes leaves them unbiased."""
_OPENING, _OPENING_SHARE = 10, 0.05
"""The lesser of these samples is left out of the order test."""
_SEARCH_MEMORY = 3
"""In timescales. Under the search's process noise, an older error no longer matters."""
_MEMORY, _MEMORY_WITH_A_PAST = 0.5, 2.0
"""In lengths of the record. Only a long past leaves anything in the slowest modes."""
_BASE_SIZE = 1e6
"""In spreads of a total: where it begins may be as uncertain as the sum of all before it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Filter(Predictor):
    """An extended Kalman filter. Its own unknowns are levels of noise; a variant may hold some."""

    name = "filter"
    holds_weights = False
    tolerance = 1e-3
    same_per_value = 2e-2
    """Under the search's process noise the hidden states stray, which roughens a minimum."""

    correlated: bool = True
    """Whether the correlations that the job leaves open are estimated, or else are zero."""
    second_order: bool = False
    """Whether that noise is a second-order autoregression."""
    estimate_history: bool = True
    """Whether the past is allowed for, if the job has one."""
    widen_history_prior: bool = False
    """Whether the past's level is held, and far more than that is allowed for."""
    separate: bool = False
    """Whether each state has a level of process noise of its own."""
    floor: float = 1.0
    """A factor on the least process noise."""
    diffuse: bool = False
    """Whether the initial state is only a guess, which the filter corrects."""
    skip_first_samples: bool = False
    """Whether those are left out, and a stated initial state is doubted."""
    searching: bool = False
    """A cheaper filter, with no need for the levels to be right but only their ratios."""
    known: Levels | None = None
    """Those of a finished fit, in the place of any unknowns."""
    shifts: Shifts | None = None
    """The errors of the estimates, for the bands to allow for."""
    cumulative: bool = False
    """Whether the path of a total is that of the quantity whose increase it is."""

    @classmethod
    def restored(
        cls, problem: Problem, result: Result, rows: Sequence[Integers]
    ) -> tuple[Self, Floats]:
        predictor, values = super().restored(problem, result, rows)
        predictor = replace(predictor, cumulative=True)
        if result.noise is None:  # The fit was stopped.
            space = predictor.space
            return predictor, np.append(values, space.values(space.centre)[len(values) :])
        return predictor._with_known({k: getattr(result.noise, k) for k in Levels._fields}), values

    def held_at(self, values: Floats, problem: Problem) -> Self:
        return type(self)(problem, self.pool, diffuse=True)._with_known(self.disturbances(values))

    @cached_property
    def _levels(self) -> tuple[Levels, Mapping[str, Unknown]]:
        if self.known:
            return self.known, {}
        return filter_levels(self.problem, self.separate, self.floor)

    @property
    def added(self) -> Mapping[str, Unknown]:
        return self._levels[1]

    @cached_property
    def active(self) -> Levels:
        """The levels that this variant uses."""
        levels = self._levels[0]
        correlation = {
            n: c for n, c in levels.correlation.items() if self.correlated or not names_in(c)
        }
        past = levels.past if self.estimate_history else {}
        if self.widen_history_prior and not self.known:
            past = {s: (*level, _HISTORY_WIDENING, Apply("*", 2)) for s, level in past.items()}
        partial = levels.partial_correlation if self.second_order and self.correlated else {}
        return levels._replace(correlation=correlation, partial_correlation=partial, past=past)

    @property
    def noise_levels(self) -> Mapping[str, Expression]:
        return self.active.measurement

    @property
    def relative_levels(self) -> bool:
        return self.searching

    @property
    def fitted(self) -> Flags:
        states = self.problem.system.states
        held = [*map(size_of, states), *([PROCESS] if self.separate else map(process_of, states))]
        held += [] if self.correlated else map(correlation_of, self.problem.outputs)
        if not self.active.partial_correlation:
            held += map(partial_correlation_of, self.problem.outputs)
        held += [] if self.estimate_history and not self.widen_history_prior else [PAST]
        return ~np.isin(self.space.names, held)

    @property
    def process(self) -> Flags:
        """The coordinates that are levels of process noise."""
        return np.isin(self.space.names, [PROCESS, *map(process_of, self.problem.system.states)])

    def is_disturbed(self, point: Floats) -> bool:
        """Whether any process noise is above its floor."""
        return bool((point > self.space.lower)[self.process & self.fitted].any())

    def comparable(self, order_test: bool = False) -> Self:
        """An order and its past can absorb a glitch at the start, or a wrong initial value."""
        if not (order_test or self.widen_history_prior):
            return self
        return replace(self, widen_history_prior=False, skip_first_samples=order_test)

    def unscored(self, record: Record) -> int:
        share = math.ceil(_OPENING_SHARE * (len(record.times) - 1))
        return min(_OPENING, share) if self.skip_first_samples else 0

    def relaxed(self, point: Floats) -> Floats:
        """A filter that trusts a wrong model loses the record, and its likelihood is then chaos."""
        return np.where(self.process, np.maximum(point, np.log(FORGIVING_PROCESS)), point)

    def with_errors(self, errors: Shifts) -> Self:
        return replace(self, shifts=errors)

    def solver(
        self,
        record: Record,
        dynamics: Dynamics,
        samples: Samples,
        integrator: Integrator,
        shapes: Floats | None,
    ) -> FilterSolver:
        problem, levels, unknown = self.problem, self.active, set(self.problem.unknowns)
        doubted = {
            state: self.diffuse if unknown & set(names_in(start)) else self.skip_first_samples
            for state, start in dynamics.initial.items()
        }
        doubted |= {f"{BASELINE}.{output}": True for output in problem.outputs}
        times = record.times[~np.isnan(record.measured).all(axis=1)]
        span = float(times[-1] - record.start) or record.span
        memory = span * (_MEMORY_WITH_A_PAST if levels.past else _MEMORY)
        based, bases = with_bases(dynamics, record)
        sizes = [(_BASE_SIZE * float(problem.spreads[output]),) for output in record.totals]
        outputs = zip(based.outputs.items(), problem.observations.models, strict=True)
        noise = Disturbances(
            sensors=tuple(
                Sensor(
                    *model.sensor(output),
                    levels.measurement[name],
                    levels.correlation.get(name, (0.0,)),
                    levels.partial_correlation.get(name, (0.0,)),
                )
                for (name, output), model in outputs
            ),
            correlated=bool(levels.correlation or levels.partial_correlation),
            second_order=bool(levels.partial_correlation),
            process=levels.process,
            start={s: size for s, size in levels.sizes.items() if doubted.get(s)},
            past=levels.past,
            sizes={**levels.sizes, **dict(zip(bases, sizes, strict=True))},
            timescale=problem.timescale,
            memory=min(memory, _SEARCH_MEMORY * problem.timescale) if self.searching else memory,
            # With so much noise, that part would let a low order excuse any error.
            rough=not self.searching,
            totals=bases,
            readings=Readings(record.factors, record.sides, record.restarts, shapes),
        )
        if self.widen_history_prior:
            noise = replace(noise, rate_ratio=_WIDE_RATE_RATIO)
        if self.cumulative:
            based = replace(based, outputs=dynamics.outputs)
        assert samples.measured is not None
        measured = problem.observations.compared(samples.measured)
        if skipped := self.unscored(record):
            measured = measured.copy()
            measured[:skipped] = np.nan
        make = partial(
            integrator.filter,
            noise=noise,
            samples=samples._replace(measured=measured),
            pool=self.pool,
        )
        return cast(FilterSolver, settled_solver(integrator, based, samples, self.pool, make))

    def innovations(
        self, solver: Solver, measured: Floats, values: Floats
    ) -> Iterator[tuple[slice, Floats, Floats]]:
        assert isinstance(solver, FilterSolver)
        return solver.innovations(values)

    def solve(
        self, solver: Solver, times: Floats, values: Floats, first: int = 0, seen: int | None = None
    ) -> Trajectory:
        assert isinstance(solver, FilterSolver)
        levels = list(self.disturbances(values[: len(self.space.names)])["measurement"].values())
        return banded_path(self.problem, solver, times, values, levels, self.shifts, first, seen)

    def surrogates(self, solver: Solver, values: Floats) -> Floats:
        assert isinstance(solver, FilterSolver)
        runs = solver.ensemble(
            values, values[None], np.zeros((LANES, 1)), 0, np.random.default_rng(0)
        )
        return np.concatenate([run[:, -len(self.problem.outputs) :] for _, run in runs])

    def disturbances(self, values: Floats) -> dict[str, Mapping[str, float]]:
        scope, problem = self.scope(values[None]), self.problem
        owners = (problem.outputs,) * 3 + (problem.system.states,) * 3
        return {
            kind: {name: float(evaluate(levels.get(name, (0.0,)), scope)[0]) for name in names}
            for (kind, levels), names in zip(self.active._asdict().items(), owners, strict=True)
        }

    def implausible_noise(self, values: Floats) -> list[str]:
        """A past can stand in for any slow misfit, if it may be large enough.

        Its level is loosely known, so a descent towards its bound may stop short of it.
        """
        past = np.isin(self.space.names, [PAST]) & bool(self.active.past)
        return [
            f"it needs an unknown past of over {int(level)} times the spread of its states"
            for level in values[past].round(2)
            if level > IMPLAUSIBLE_PAST
        ]

    def noise_samples(self, values: Floats) -> dict[str, Floats]:
        scope = self.scope(values)
        fitted = set(np.array(self.space.names)[self.fitted & self.space.having("noise")])
        return {
            f"noise.{kind}.{name}": evaluate(level, scope)
            for kind, levels in self.active._asdict().items()
            for name, level in levels.items()
            if fitted & set(names_in(level))
        }

    def _with_known(self, numbers: Mapping[str, Mapping[str, float]]) -> Self:
        """An output that the fit did not measure gets the level that its own samples show."""
        levels = Levels(
            *({n: (v,) for n, v in numbers[kind].items() if v} for kind in Levels._fields)
        )
        guessed = self.disturbances(self.space.values(self.space.centre))["measurement"]
        stated = {name: (level,) for name, level in {**guessed, **numbers["measurement"]}.items()}
        known = levels._replace(measurement=stated)
        return replace(self, known=known, second_order=True, widen_history_prior=bool(levels.past))
