"""Fits equations by the likelihood of the record."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from fracid_identification.arrays import Floats, Integers
from fracid_identification.discovery.candidates import Key
from fracid_identification.discovery.equations import Equation, Hypothesis
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.jobs import Jobs, keys_of
from fracid_identification.estimation.instrument.trials import on_problem
from fracid_identification.estimation.likelihood.likelihood import (
    Likelihood,
    Objective,
    likelihood_of,
)
from fracid_identification.estimation.likelihood.normal_equations import NormalEquations
from fracid_identification.estimation.optimization.continuation import work_up_from_opening
from fracid_identification.estimation.optimization.refinement import FEW_ITERATIONS, refine
from fracid_identification.estimation.optimization.weighing import reweighted
from fracid_identification.estimation.predictors.filter import Filter
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.journal import Arrays
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.strategies.disturbances import fit_noise
from fracid_identification.estimation.strategies.methods import METHODS
from fracid_identification.job.gaps import split_at_gaps
from fracid_identification.job.plan import plan
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve

_TOLERANCE = 0.1
"""A deviance far below the price of a term."""
_FAR_BETTER = 0.2
"""A deviance for each value. A filter's noise has a floor, which a coarse record may lie below."""
_LEAST_VARIANCE = 1e-24

Values = Mapping[str, float]


class Trial(NamedTuple):
    """A hypothesis at the minimum of an objective."""

    hypothesis: Hypothesis
    objective: Objective
    point: Floats
    deviance: float

    @property
    def values(self) -> dict[str, float]:
        space = self.objective.space
        return dict(zip(space.names, space.values(self.point).tolist(), strict=True))

    @property
    def whole_deviance(self) -> float:
        return whole_deviance(self.objective, self.point)


class Trials:
    """They all share one name and one unit for each coefficient."""

    def __init__(self, frame: Frame, run: Run) -> None:
        self.frame, self.run = frame, run
        self.names, self._jobs = frame.jobs.names(frame.units), frame.jobs

    def of(self, jobs: Jobs) -> "Trials":
        """The same terms, names and units, after other given terms."""
        other = copy(self)
        other._jobs = jobs
        return other

    def first(self, tried: Hypothesis, earlier: Trial | None = None) -> Trial:
        """With the model of the noise chosen afresh."""
        base, problem = self.frame.problem, self.problem(tried)
        objective_name, feedback, _ = plan(problem)
        filtered = feedback == "filter" and not (
            base.integrator.adaptive or self.frame.free_running
        )
        method = METHODS[objective_name or ("filter" if filtered else "trajectory")]
        integrator = (earlier.objective if earlier else base).integrator
        objective, free = (
            replace(likelihood_of(kind(problem, self.run.pool)), integrator=integrator)
            for kind in (method.predictor, FreeRun)
        )
        own = {n: v for n, v in earlier.values.items() if n in problem.unknowns} if earlier else {}
        point = self.point(objective, tried, {**self.frame.starts, **own})
        if isinstance(objective.predictor, Filter):
            objective, point = fit_noise(self.run, cast(Likelihood[Filter], objective), point)
            start, lead = point[: free.space.estimated], _FAR_BETTER * problem.measured_values
            if not objective_name and _leads(free, start, whole_deviance(objective, point), lead):
                objective, point = free, start
        trial = self._fit(objective.comparable(), tried, point)
        weighted, point = reweighted(trial.objective, trial.point)
        return trial if weighted is trial.objective else self._fit(weighted, tried, point)

    def refit(self, tried: Hypothesis, like: Trial, predicted: Values | None = None) -> Trial:
        """On the objective of another trial, so that their deviances compare.

        It starts from that trial's values or from the `predicted` ones, whichever fit better.
        """
        objective = on_problem(like.objective, self.problem(tried))
        starts = [self.point(objective, tried, like.values)]
        if predicted:
            starts += [
                objective.space.point_at(each) for each in (predicted, self._kept(like, tried))
            ]
        # A filter that trusts a wrong start loses the record.
        points = np.unique([*starts, *map(objective.predictor.relaxed, starts)], axis=0)
        return self._fit(objective, tried, points[self.deviances(objective, points).argmin()])

    def finer(self, trial: Trial) -> Trial:
        return self._fit(trial.objective.finer(), trial.hypothesis, trial.point)

    def errors(self, trial: Trial) -> dict[Key, float]:
        """The coefficients' standard errors, roughly, and at most their units."""
        space = trial.objective.space
        columns = np.arange(space.estimated)
        information = self.quadratic(trial.objective, trial.point, columns).information[0]
        variances = np.diag(np.linalg.pinv(information, hermitian=True))
        errors = dict(zip(space.names, np.sqrt(variances.clip(_LEAST_VARIANCE, 1)), strict=False))
        keys = keys_of(trial.hypothesis)
        return {key: float(errors[self.names[key][""]] * self.frame.units[key]) for key in keys}

    def problem(self, tried: Hypothesis) -> Problem:
        frame = self.frame
        job = self._jobs.on_trial(tried, self.names, frame.units)
        problem = resolve(job, frame.jobs.generous_limits)
        return split_at_gaps(problem) if frame.split else problem

    def point(self, objective: Objective, tried: Hypothesis, others: Values) -> Floats:
        values = dict(others)
        for state, equation in tried.equations.items():
            values[self.frame.jobs.order_name(state)] = equation.order
        # An unknown that several terms share has the value of one that is in use.
        for state, term in sorted(keys_of(tried), key=lambda k: bool(_coefficient(tried, k))):
            names, equation = self.names[state, term], tried.equations[state]
            values[names[""]] = equation.coefficients[term] / self.frame.units[state, term]
            values |= {names[n]: value for n, value in equation.shapes.get(term, {}).items()}
        return objective.space.point_at(values)

    def equation(
        self, state: str, like: Equation, terms: Sequence[Key], values: Values
    ) -> Equation:
        """One with these terms and these values; the order is `like`'s unless they give it."""
        names, units = self.names, self.frame.units
        return Equation(
            {key[1]: values[names[key][""]] * units[key] for key in terms},
            values.get(self.frame.jobs.order_name(state), like.order),
            like.free_order,
            {k[1]: {n: values[names[k][n]] for n in k[1].inner} for k in terms if k[1].inner},
        )

    def quadratic(self, objective: Objective, point: Floats, columns: Integers) -> NormalEquations:
        def stage(*_: object) -> Arrays:
            self.run.tracker.evaluations += len(columns) + 1
            return objective.normal_equations(point[None], columns)._asdict()

        return NormalEquations(**self.run.journal.run(stage))

    def deviances(self, objective: Objective, points: Floats) -> Floats:
        def stage(*_: object) -> Arrays:
            self.run.tracker.evaluations += len(points)
            return {"deviance": objective.normal_equations(points, np.empty(0, np.int64)).deviance}

        return self.run.journal.run(stage)["deviance"]

    def _kept(self, like: Trial, tried: Hypothesis) -> Values:
        """The trial's own values, with nothing yet of any new term."""
        values = {self.names[key][""]: 0.0 for key in keys_of(tried)}
        for state, equation in tried.equations.items():
            values[self.frame.jobs.order_name(state)] = like.hypothesis.equations[state].order
            for term, shape in equation.shapes.items():
                values |= {self.names[state, term][name]: each for name, each in shape.items()}
        return values | like.values

    def _fit(self, objective: Objective, tried: Hypothesis, start: Floats) -> Trial:
        run = self.run
        led = work_up_from_opening(run, objective, start[None], objective.fitted)
        starts = np.unique([start, *led], axis=0)
        refined = refine(
            run, objective, starts, "prepare", iterations=FEW_ITERATIONS, tolerance=_TOLERANCE
        )
        trial = Trial(tried, objective, refined.best, float(refined.deviances[0]))
        equations = {
            state: self.equation(state, each, [(state, t) for t in each.coefficients], trial.values)
            for state, each in tried.equations.items()
        }
        return trial._replace(hypothesis=Hypothesis(equations, tried.effects))


def whole_deviance(objective: Objective, point: Floats) -> float:
    """Of the measurements themselves, so that it compares between models of the noise."""
    found = objective.log_likelihood(point)
    return -2 * found[0] if found else objective.deviance(point)


def _leads(free: Objective, point: Floats, other: float, margin: float) -> bool:
    """Whether a free run is far likelier, and about as much so at half the step."""
    own = whole_deviance(free, point)
    lead = other - own
    return lead > margin and abs(whole_deviance(free.finer(), point) - own) < lead / 2


def _coefficient(hypothesis: Hypothesis, key: Key) -> float:
    return hypothesis.equations[key[0]].coefficients[key[1]]
