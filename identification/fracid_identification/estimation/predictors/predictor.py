"""What every predictor offers. Nothing outside one asks which it is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from fracid_identification.arrays import Flags, Floats, Integers
from fracid_identification.estimation.predictors.space import Space
from fracid_identification.estimation.predictors.totals import solver_as_measured
from fracid_identification.job.problem import Problem, Record
from fracid_identification.job.unknowns import Unknown
from fracid_identification.models.evaluation import as_scope
from fracid_identification.models.expression import Expression, is_smooth
from fracid_identification.results.result import Result, Trajectory
from fracid_identification.results.trajectories import as_trajectory
from fracid_identification.solver.integrator import Forcing, Integrator, Samples, Solver
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.response import Response
from fracid_identification.solver.threads import ThreadPool


class Shifts(NamedTuple):
    """Changes to the values, by which a path shows how the errors of the estimates move it."""

    rows: Floats
    size: float
    """Divided by this, their squares add up to the covariance."""


@dataclass(frozen=True, eq=False)
class Predictor(ABC):
    """A problem's model, as it is solved. What is not abstract suits a signal with no variance.

    `points` are in the coordinates of its space, and `values` in the model's units.
    """

    name: ClassVar[Any]
    """That of its objective, as the job file and the result have it."""
    uses_feedback: ClassVar[bool] = True
    """Whether earlier samples act on a prediction, so that its errors do not grow."""
    is_likelihood: ClassVar[bool] = True
    """Whether its deviance is that of the samples, so that differences in it are evidence."""
    holds_weights: ClassVar[bool] = True
    """Whether relative noise is weighed by an earlier prediction, and not by its own."""
    tolerance: ClassVar[float] = 1e-8
    """A gain in deviance that is not worth a step. Its root is in standard errors."""
    same_per_value: ClassVar[float] = 2e-3
    """A search counts minima as one within this deviance: a thousandth of the RMS error."""
    logarithmic: ClassVar[bool] = False
    """Whether a spectrum is compared by its logarithm."""

    problem: Problem
    pool: ThreadPool

    @classmethod
    def restored(
        cls, problem: Problem, result: Result, rows: Sequence[Integers]
    ) -> tuple[Self, Floats]:
        """The predictor and values of a finished fit, on records with times added to them.

        `rows` give, for each time, the latest sample of the record that was fitted.
        """
        values = [result.estimates[name].value for name in problem.unknowns]
        return cls(problem, ThreadPool()), np.array(values)

    @property
    @abstractmethod
    def added(self) -> Mapping[str, Unknown]:
        """Its own unknowns, which follow the problem's."""

    @property
    def noise_levels(self) -> Mapping[str, Expression] | None:
        """Those of the measurements, by output; None if least squares profiles them out."""
        return None

    @property
    def relative_levels(self) -> bool:
        """Whether only their ratios need be right, and all noise counts as Gaussian."""
        return False

    @property
    def fitted(self) -> Flags:
        """The coordinates that least squares takes to the minimum."""
        return self.space.everything

    @cached_property
    def space(self) -> Space:
        return Space(self.problem.unknowns, self.added)

    @cached_property
    def dynamics(self) -> tuple[Dynamics, ...]:
        """By record."""
        return tuple(replace(each, unknowns=self.space.names) for each in self.problem.dynamics)

    @cached_property
    def states(self) -> list[str]:
        """Those of its solutions in time."""
        models = (each for each in self.problem.dynamics if not each.transfers)
        return next((list(each.equations) for each in models), [])

    @property
    def forcings(self) -> tuple[Forcing, ...]:
        return tuple(record.forcing for record in self.problem.records)

    @cached_property
    def smooth(self) -> bool:
        """Whether the solution has no kinks as a function of the unknowns, nor its mesh."""
        model = self.problem.dynamics[0]
        if self.problem.has_times and (model.delays or self.problem.integrator.adaptive):
            return False
        return all(map(is_smooth, (*model.equations.values(), *model.outputs.values())))

    def solver(
        self,
        record: Record,
        dynamics: Dynamics,
        samples: Samples,
        integrator: Integrator,
        shapes: Floats | None,
    ) -> Solver:
        """`shapes` are the outputs' densities, unless all are Gaussian."""
        if record.radians:
            outputs, states = self.problem.outputs, len(self.states)
            return Response(
                dynamics, samples, record.radians, outputs, self.pool, states, self.logarithmic
            )
        return solver_as_measured(integrator, dynamics, record, samples, self.pool)

    def innovations(
        self, solver: Solver, measured: Floats, values: Floats
    ) -> Iterator[tuple[slice, Floats, Floats | None]]:
        """Runs of samples, with errors by sample, output and point, and any variances of those."""
        observations = self.problem.observations
        for rows, predicted in solver.outputs(values):
            yield rows, observations.errors(measured[rows, :, None], predicted), None

    def solve(
        self, solver: Solver, times: Floats, values: Floats, first: int = 0, seen: int | None = None
    ) -> Trajectory:
        """A solver's path from the sample `first` on. Only so many samples may have been `seen`."""
        path = solver.path(values, first)
        return as_trajectory(path, times[first:], self.states, self.problem.outputs)

    def surrogates(self, solver: Solver, values: Floats) -> Floats | None:
        """Free runs under its process noise, by sample, output and run; None if it has none."""
        return None

    def disturbances(self, values: Floats) -> dict[str, Mapping[str, float]]:
        """Its fields of the result's `noise`."""
        return {
            "correlation": dict.fromkeys(self.problem.outputs, 0.0),
            "process": dict.fromkeys(self.problem.system.states, 0.0),
        }

    def noise_samples(self, values: Floats) -> dict[str, Floats]:
        """The levels of noise that it reports samples of, for each row of `values`."""
        return {}

    def implausible_noise(self, values: Floats) -> list[str]:
        """As clauses: the disturbances that are too large to be anything but wrong equations."""
        return []

    def result_fields(self, values: Floats) -> dict[str, Any]:
        """What else the result says of its unknowns."""
        return {}

    def unscored(self, record: Record) -> int:
        """How many of the first samples it ignores."""
        return 0

    def relaxed(self, point: Floats) -> Floats:
        """A start from which least squares can reach the minimum, even if that is far off."""
        return point

    def comparable(self, order_test: bool = False) -> Self:
        """The same without any margin of safety, or any freedom that a rival would not share."""
        return self

    def with_errors(self, errors: Shifts) -> Self:
        """The same, with any bands about its paths allowing for the errors of the estimates."""
        return self

    def with_levels(self, held: bool = False) -> Self:
        """The same with its `noise_levels` among the unknowns, if it can have them."""
        return self

    def held_at(self, values: Floats, problem: Problem) -> Self:
        """That of this fit, with its own unknowns known, for a record that it has not seen."""
        return type(self)(problem, self.pool)

    def scope(self, values: Floats) -> dict[str, Floats]:
        """What a level's expression may name, for each row of `values`."""
        scope = as_scope(self.problem.dynamics[0].constants)
        return scope | dict(zip(self.space.names, values.T, strict=True))
