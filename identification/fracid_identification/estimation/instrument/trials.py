"""Fits a problem with some effects, so that it can be compared with the same without them."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.instrument.effects import Effect, with_effects
from fracid_identification.estimation.likelihood.goodness import measure_goodness
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.residuals import Residuals
from fracid_identification.estimation.likelihood.specification_error import predictable_errors
from fracid_identification.estimation.optimization.refinement import refine
from fracid_identification.estimation.optimization.weighing import reweighted
from fracid_identification.estimation.predictors.filter import Filter
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.problem import Problem
from fracid_identification.results.result import Trajectory

_ITERATIONS, _TOLERANCE = 25, 0.1
"""A deviance far below an effect's price."""


@dataclass(frozen=True, eq=False)
class Trial:
    objective: Objective
    point: Floats
    effects: tuple[Effect, ...] = ()
    hinted: tuple[Effect, ...] = ()
    """Left out for want of evidence, though they lower the BIC and would move an estimate."""

    @cached_property
    def values(self) -> dict[str, float]:
        space = self.objective.space
        return dict(zip(space.names, space.values(self.point).tolist(), strict=True))

    @cached_property
    def residuals(self) -> Residuals:
        return self.objective.residuals(self.point)

    @cached_property
    def paths(self) -> tuple[Trajectory, ...]:
        return measure_goodness(self.objective, self.objective.space.values(self.point)).fitted

    @cached_property
    def misfit(self) -> float:
        """The deviance that better equations would take off."""
        symptoms = predictable_errors(self.objective, self.paths, self.residuals)
        return sum(each.deviance or 0 for each in symptoms)

    @cached_property
    def deviance(self) -> float:
        """Of the measurements themselves, whatever their densities are."""
        found = self.objective.log_likelihood(self.point)
        return -2 * found[0] if found else math.inf

    @cached_property
    def own_deviance(self) -> float:
        """As its objective counts it."""
        return self.objective.deviance(self.point)

    @property
    def price(self) -> float:
        """That of one unknown in the BIC."""
        return math.log(self.objective.counts.sum())

    @property
    def bic(self) -> float:
        """Up to a constant that the trials share."""
        return self.deviance + sum(each.price for each in self.effects)

    def after(self, before: "Trial") -> "Trial":
        """A new effect gets what it has gained, and the gains of those that it replaces.

        Of several new ones, none is known to have gained anything until it has been left out.
        """
        if len(new := [each for each in self.effects if each not in before.effects]) > 1:
            return self
        gain = sum(each.gain for each in before.effects if each not in self.effects)
        gain += before.deviance - self.deviance
        effects = (each._replace(gain=gain) if each in new else each for each in self.effects)
        return replace(self, effects=tuple(effects))

    def with_fresh_noise(self) -> "Trial":
        """With the noise at its guesses, and the process noise relaxed."""
        predictor, space = self.objective.predictor, self.objective.space
        stale = space.having("noise") & predictor.fitted
        point = np.where(stale, space.centre, self.point)
        if isinstance(predictor, Filter):
            point = np.where(predictor.process, predictor.relaxed(self.point), point)
        return replace(self, point=point)


@dataclass(frozen=True, eq=False)
class Trials:
    """Of the `problem`, or of a model that is `derived` from it, with some unknowns `held`."""

    run: Run
    problem: Problem
    derived: Callable[[Problem], Problem] = lambda problem: problem
    held: Collection[str] = ()

    def objective(self, like: Objective, effects: Sequence[Effect]) -> Objective:
        """Raises InputError if the job rules the effects out."""
        return on_problem(like, self.derived(with_effects(self.problem, effects)))

    def free(self, objective: Objective) -> Flags:
        return objective.fitted & ~np.isin(objective.space.names, list(self.held))

    def fit(
        self,
        like: Trial,
        effects: Sequence[Effect],
        guesses: Mapping[str, float] = {},
        goal: float = math.inf,
    ) -> Trial:
        """From the values of another trial. A filter must be relaxed to start from any guesses.

        It gives up once the `goal`, an objective's own deviance, is out of reach.
        """
        objective = self.objective(like.objective, effects)
        if objective.measurements.shapes is not None and objective.predictor.noise_levels is None:
            objective, point = reweighted(objective, objective.space.point_at(like.values))
            like = Trial(objective, point)
        start = objective.space.point_at({**like.values, **guesses})
        start = objective.predictor.relaxed(start) if guesses else start
        return Trial(objective, self._descend(objective, start, goal), tuple(effects))

    def refit(self, trial: Trial, goal: float = math.inf) -> Trial:
        return replace(trial, point=self._descend(trial.objective, trial.point, goal))

    def _descend(self, objective: Objective, starts: Floats, goal: float) -> Floats:
        free = self.free(objective)
        return refine(
            self.run,
            objective,
            starts,
            "diagnose",
            free=free,
            iterations=_ITERATIONS,
            tolerance=_TOLERANCE,
            goal=goal,
        ).best


def on_problem(objective: Objective, problem: Problem) -> Objective:
    """The same likelihood of the same samples, under another model."""
    measurements = replace(objective.measurements, problem=problem)
    return replace(objective.varied(problem=problem), measurements=measurements)
