"""The one likelihood: a predictor's signals, under the observation models and the priors."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np

from fracid_identification.arrays import MOST_LANES, Flags, Floats, Integers
from fracid_identification.estimation.likelihood.blocks import Blocks
from fracid_identification.estimation.likelihood.measurements import Measurements, Outliers
from fracid_identification.estimation.likelihood.normal_equations import (
    Dense,
    NormalEquations,
    difference_stencil,
)
from fracid_identification.estimation.likelihood.priors import Priors
from fracid_identification.estimation.likelihood.residuals import Residuals
from fracid_identification.estimation.likelihood.scoring import (
    Densities,
    Innovations,
    ScaledGaussians,
    Scoring,
    Squares,
)
from fracid_identification.estimation.predictors.predictor import Predictor
from fracid_identification.estimation.predictors.space import Space
from fracid_identification.job.instrument.model import suited_to
from fracid_identification.job.problem import Problem
from fracid_identification.models.evaluation import evaluate
from fracid_identification.results.result import Result, Trajectory
from fracid_identification.solver.integrator import Integrator, Samples, Solver
from fracid_identification.solver.program import Dynamics

Kind = TypeVar("Kind", bound=Predictor, covariant=True)
_Own = TypeVar("_Own", bound=Predictor)

STRONG_EVIDENCE = 6.0
"""A difference in BIC that gives odds of twenty to one (Kass and Raftery, 1995)."""
_STEEPEST = 50.0
"""An exponent. Beyond it a prior's factor on a loss grows linearly, so as not to overflow."""
_NOTHING = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Likelihood(Generic[Kind]):
    """Over one part of each record, by one integrator."""

    predictor: Kind
    measurements: Measurements
    integrator: Integrator
    horizon: float = np.inf
    """Only samples within this time of their record's start are used..."""
    share: float = 1.0
    """...and only this share of each record's samples."""
    burn_in: float = 0.0
    """Samples within this time of the start act on the predictor, but are not scored."""
    use_priors: bool = True
    in_blocks: bool = False
    """Whether the information is stored as `Blocks` has it."""
    exact: bool = False
    """Whether relative noise follows each candidate's own prediction, and not the weights."""

    def varied(self, **changes: Any) -> Self:
        """With some fields of the predictor changed."""
        return replace(self, predictor=replace(self.predictor, **changes))

    def finer(self, factor: float = 2) -> Self:
        """The same, solved with that many times the resolution."""
        return replace(self, integrator=self.integrator.finer(factor))

    def comparable(self, order_test: bool = False) -> Self:
        """The same without priors or any margin of safety, which a rival would not share."""
        predictor = self.predictor.comparable(order_test)
        if predictor is self.predictor and not self.priors:
            return self
        return replace(self, predictor=predictor, use_priors=False)

    def losses(self, points: Floats) -> Floats:
        """What a search minimises: a sum of squares or its equivalent, infinite on divergence."""
        if not self._summed_by_the_solver:
            return self.normal_equations(points, _NOTHING).loss
        values = self.space.values(points)
        sums = reduce(np.add, (solver.losses(values) for solver in self.solvers))
        return self._penalised(sums, self.priors.deviances(points)) if self.priors else sums

    def deviance(self, point: Floats) -> float:
        """-2 log likelihood of the residuals and the priors, up to a constant."""
        return float(self._alone(point).deviance[0])

    def normal_equations(
        self, points: Floats, free: Integers, central: bool = False
    ) -> NormalEquations:
        """The quadratic model in the `free` coordinates, of the measurements and the priors."""
        return self.with_priors(self.likelihood_equations(points, free, central), points, free)

    def likelihood_equations(
        self, points: Floats, free: Integers, central: bool = False, scoring: Scoring | None = None
    ) -> NormalEquations:
        """That of the measurements alone, summed without storing the Jacobian."""
        structure, scoring = self.structure(free), scoring or self.scoring
        stencil, widths = difference_stencil(
            self.predictor, points, free, central, structure.colours
        )
        lanes = stencil.shape[1]
        size, together = 1 + (lanes - 1) // (1 + central), max(1, MOST_LANES // lanes)
        matrices = np.zeros((len(points), structure.blocks, scoring.channels, size, size))
        failed = np.empty(len(points), bool)
        for first in range(0, len(points), together):
            part = stencil[first : first + together]
            for run in self.innovations(part.reshape(-1, part.shape[-1])):
                block = matrices[first : first + together, run.record % structure.blocks]
                block += scoring.matrices(run, len(part), size)
            failed[first : first + together] = self.diverged()[::lanes]
        deviance, loss, combined = scoring.combine(matrices[..., 0, 0].sum(axis=1), matrices)
        if np.count_nonzero(failed := failed | ~np.isfinite(deviance)):
            deviance[failed] = loss[failed] = np.inf
        return NormalEquations(deviance, loss, *structure.assemble(combined, widths))

    def with_priors(
        self, equations: NormalEquations, points: Floats, free: Integers
    ) -> NormalEquations:
        """The `equations` of the likelihood, as those of the posterior."""
        if not (priors := self.priors):
            return equations
        added = priors.deviances(points)
        possible = np.isfinite(added)[:, None]  # A lognormal prior rules out a bound at zero.
        residuals = np.where(possible, priors.residuals(points)[:, free], 0.0)
        slopes = np.where(possible, priors.slopes(points)[:, free], 0.0)
        curvatures = np.square(slopes)[:, :, None] * self.structure(free).identity(len(free))
        return NormalEquations(
            equations.deviance + added,
            self._penalised(equations.loss, added),
            equations.gradient + residuals * slopes,
            equations.information + curvatures,
        )

    def innovations(self, points: Floats) -> Iterator[Innovations]:
        values, levels = self.space.values(points), self.levels(points)
        for index, solver in enumerate(self.solvers):
            measured, weights = self.measurements.values[index], self.weights[index]
            for rows, errors, variances in self.predictor.innovations(solver, measured, values):
                run = Innovations(index, rows, errors, variances, weights[rows])
                if variances is None and levels is not None:
                    run = run._replace(variances=self._noise_variances(run, levels))
                yield run

    def levels(self, points: Floats) -> Floats | None:
        """Those of the measurements' noise, by output and point, unless they are profiled out."""
        if (levels := self.predictor.noise_levels) is None:
            return None
        scope, zeros = self.predictor.scope(self.space.values(points)), np.zeros(len(points))
        return np.array([evaluate(levels[name], scope) + zeros for name in self.problem.outputs])

    def residuals(self, point: Floats) -> Residuals:
        """The scored errors, which are white noise if the model is right."""
        known = self._known_at(point)
        if "residuals" not in known:
            runs = (
                (*self.scoring.standardised(run)[:2], run.weights > 0)
                for run in self.innovations(point[None])
            )
            known["residuals"] = Residuals(self.problem, runs, self.measurements.signal_variances)
        return cast(Residuals, known["residuals"])

    def log_likelihood(self, point: Floats) -> tuple[float, int] | None:
        """That of the scored measurements themselves, and how many quantities were fitted to them.

        The sum of a robust loss is none, and an exact fit has none.
        """
        plain, measurements = self.comparable(), self.measurements
        equations = plain._alone(point)
        fitted = int(plain.fitted.sum()) if self.predictor.uses_feedback else len(point)
        if isinstance(self.scoring, Squares):
            if measurements.robust or not equations.loss[0] > 0:
                return None
            unknown = ~measurements.stated
            fitted = len(point) + int(unknown.sum() if measurements.separate else unknown.any())
        total = -(equations.deviance[0] + self.counts.sum() * (np.log(2 * np.pi) + 1)) / 2
        for record, weights in zip(self.problem.records, self.weights, strict=True):
            total += np.log(weights[weights > 0]).sum()
            for output in self.problem.observations.logarithmic:
                exact = weights[:, output] > 0
                if record.sides is not None:
                    exact &= record.sides[: len(exact), output] == 0
                total -= np.log(record.measured[: len(exact), output][exact]).sum()
        return (float(total), fitted) if math.isfinite(total) else None

    def trajectory(self, index: int, values: Floats, seen: int | None = None) -> Trajectory:
        """The model at the samples of one record, each as it was predicted."""
        return self.predictor.solve(self.solvers[index], self.samples[index].times, values, 0, seen)

    def solver(self, index: int, dynamics: Dynamics) -> Solver:
        record, shapes = self.problem.records[index], self.measurements.shapes
        if self.predictor.relative_levels and self.measurements.robust:
            shapes = replace(self.measurements, squared=True).shapes
        dynamics = suited_to(dynamics, self.integrator)
        return self.predictor.solver(record, dynamics, self.samples[index], self.integrator, shapes)

    def structure(self, free: Integers) -> Dense:
        """How the information in the `free` coordinates is stored."""
        return (
            Blocks(self.space.owners[free], len(self.problem.records))
            if self.in_blocks
            else Dense()
        )

    def diverged(self) -> Flags:
        """Which of the points that were solved last did not stay finite, in any record."""
        failed: Flags = reduce(np.logical_or, (solver.diverged() for solver in self.solvers))
        return failed

    @property
    def problem(self) -> Problem:
        return self.predictor.problem

    @property
    def space(self) -> Space:
        return self.predictor.space

    @property
    def fitted(self) -> Flags:
        return self.predictor.fitted

    @cached_property
    def priors(self) -> Priors:
        return Priors(self.space, self.problem.unknowns.values() if self.use_priors else ())

    @cached_property
    def scoring(self) -> Scoring:
        if self.predictor.noise_levels is None:
            return Squares(self.measurements, self.counts)
        kind = ScaledGaussians if self.predictor.relative_levels else Densities
        return kind(self.measurements, self.counts)

    @cached_property
    def weights(self) -> tuple[Floats, ...]:
        """The factor on each error of the samples in use; zero where it is not scored."""
        tables = []
        for record, weights in zip(self.problem.records, self.measurements.weights, strict=True):
            if record.radians:  # A spectrum has no opening.
                tables.append(weights)
                continue
            times, burn_in = record.times, min(self.burn_in, record.span / 2)
            within = int(times.searchsorted(record.start + self.horizon, side="right"))
            used = weights[: max(1, min(within, round(self.share * len(times))))]
            unscored = max(
                times.searchsorted(record.start + burn_in), self.predictor.unscored(record)
            )
            if unscored:
                used = used.copy()
                used[:unscored] = 0
            tables.append(used)
        return tuple(tables)

    @cached_property
    def samples(self) -> tuple[Samples, ...]:
        """The part of each record that is in use."""
        tables = (self.predictor.forcings, self.measurements.values, self.weights)
        return tuple(
            Samples(r.start, r.times[: len(w)], forcing, values[: len(w)], w, r.interval)
            for r, forcing, values, w in zip(self.problem.records, *tables, strict=True)
        )

    @cached_property
    def solvers(self) -> tuple[Solver, ...]:
        """One for each record."""
        return tuple(self.solver(*each) for each in enumerate(self.predictor.dynamics))

    @property
    def steps(self) -> int:
        """The steps in one solution of every record."""
        return sum(solver.steps for solver in self.solvers)

    @property
    def operations(self) -> float:
        """The arithmetic in that, roughly."""
        return sum(solver.operations for solver in self.solvers)

    @cached_property
    def counts(self) -> Floats:
        """How many residuals each output has."""
        counts = np.zeros(len(self.problem.outputs))
        for weights in self.weights:
            counts += (weights != 0).sum(axis=0)
        return counts

    @cached_property
    def _summed_by_the_solver(self) -> bool:
        measurements = self.measurements
        plain = not (measurements.robust or measurements.censored.any())
        return (
            plain
            and isinstance(self.scoring, Squares)
            and not self.problem.observations.logarithmic
        )

    @cached_property
    def _known(self) -> dict[str, object]:
        return {}

    def _known_at(self, point: Floats) -> dict[str, object]:
        """What has been computed of the latest point, which one check after another asks about."""
        if self._known.get("point") != (key := point.tobytes()):
            self._known.clear()
            self._known["point"] = key
        return self._known

    def _alone(self, point: Floats) -> NormalEquations:
        known = self._known_at(point)
        if "equations" not in known:
            known["equations"] = self.normal_equations(point[None], _NOTHING)
        return cast(NormalEquations, known["equations"])

    def _noise_variances(self, run: Innovations, levels: Floats) -> Floats:
        """For a signal with no variance of its own."""
        record, amplitudes = self.problem.records[run.record], np.empty_like(run.errors)
        amplitudes[:] = (
            1 / (run.weights * self.measurements.scales + (run.weights == 0))[:, :, None]
        )
        for output, model in enumerate(self.problem.observations.models):
            if model.counts or (self.exact and not (model.additive or model.logarithmic)):
                amplitudes[:, output] = (
                    record.measured[run.rows, output, None] - run.errors[:, output]
                )
                if record.factors is not None:
                    amplitudes[:, output] *= record.factors[run.rows, output, None]
        return np.square(amplitudes * levels)

    def _penalised(self, losses: Floats, added: Floats) -> Floats:
        """The losses whose deviances are greater by `added`: those go as their logarithms."""
        if isinstance(self.scoring, Squares) and self.measurements.stated.all():
            return losses + added
        exponents = added / max(self.counts.sum(), 1)
        factors = np.exp(np.minimum(exponents, _STEEPEST)) * np.maximum(exponents / _STEEPEST, 1)
        raised: Floats = np.fmin(losses * factors, np.inf)
        return raised


Objective = Likelihood[Predictor]
"""Any likelihood, as what a search minimises."""


def likelihood_of(predictor: _Own) -> Likelihood[_Own]:
    """On the whole of every record, as a search sees it."""
    problem = predictor.problem
    return Likelihood(predictor, Measurements.of(problem), problem.integrator)


def restored(
    kind: type[Predictor], problem: Problem, result: Result, rows: Sequence[Integers]
) -> tuple[Objective, Floats]:
    """That of a finished fit, with its values; see `Predictor.restored`."""
    predictor, values = kind.restored(problem, result, rows)
    noise, measurements = result.noise, Measurements.of(problem).hiding(())
    if noise and noise.outlier_share:
        found = {
            n: Outliers(share, noise.outlier_scale[n]) for n, share in noise.outlier_share.items()
        }
        measurements = replace(measurements, outliers=found)
    return Likelihood(predictor, measurements, problem.integrator), values
