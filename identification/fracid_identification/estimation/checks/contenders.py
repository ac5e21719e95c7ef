"""Fits the ordinary rivals of a fractional model, as far as the verdict needs each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.checks.rivals import LEAK, RATE, make_rival
from fracid_identification.estimation.instrument.trials import Trial, Trials
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.optimization.continuation import work_up_from_opening
from fracid_identification.estimation.optimization.refinement import Refined, refine
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.problem import Problem

FAR_BEHIND = 100.0
"""A gap in deviance that no penalty of BIC closes."""
_STEP_SHARE = 0.05
"""The most of such a gap that the step may explain."""
_NEARER_TWO = 1.2
"""A damped oscillator can pass for an order as low as this."""
_ITERATIONS, _TOLERANCE = 30, 0.1
"""A deviance far below the margin of the verdict."""


class Contender(NamedTuple):
    bic: float
    """Up to a constant that all share."""
    deviance: float
    name: str
    amended: bool
    """Whether it has a term that the model lacks."""
    trials: Trials
    trial: Trial


class _Form(NamedTuple):
    words: str
    fitted: Refined
    free: Flags


class Family:
    """The nested rivals with the same `whole` orders. One beyond the deviance `lost` has lost.

    The long descents take the search's step, and only their ends the step of the comparison.
    """

    def __init__(
        self,
        run: Run,
        objective: Objective,
        orders: Mapping[str, float],
        whole: Mapping[str, int],
        values: Mapping[str, float],
        lost: float,
    ) -> None:
        self._run, self._values, self._lost = run, values, lost
        self._rival, self._derived = (
            make_rival(run.problem, orders, whole),
            partial(_as_rival, orders, whole),
        )
        self._title = "ordinary of second order" if 2 in whole.values() else "ordinary"
        self._fine = objective.varied(problem=self._rival.problem)
        self._coarse = replace(self._fine, integrator=run.problem.integrator)
        self._flexible = list(self._flexible_forms())
        if self._flexible[-1].fitted.deviances[0] == np.inf:
            self._coarse = self._fine
            self._flexible = list(self._flexible_forms())
        self.most_flexible = self._at_the_fine_step(self._flexible[-1])
        """None of the others can have a lower deviance."""

    def simpler(self) -> Iterator[Contender]:
        """Each is led in by the one before."""
        yield from map(self._at_the_fine_step, self._flexible[:-1])
        _, fitted, free = self._flexible[0]
        bare = self._point({LEAK: 0.0, RATE: 1.0})
        for words, name in (("with a leak", RATE), ("", LEAK)):
            held = np.isin(self._fine.space.names, [name])
            free, starts = free & ~held, np.array([np.where(held, bare, fitted.best), bare])
            fitted = self._descend(self._coarse, starts, free)
            if fitted.deviances[0] == np.inf:
                fitted = self._descend(self._fine, starts, free)
            yield self._at_the_fine_step(_Form(words, fitted, free))

    def _flexible_forms(self) -> Iterator[_Form]:
        objective, own = self._coarse, np.isin(self._fine.space.names, self._rival.own_leaks)
        free = objective.fitted & ~own
        starts = np.array([self._point(self._rival.mimic), self._point({LEAK: 0.0, RATE: 1.0})])
        led = work_up_from_opening(self._run, objective, starts, free, "diagnose")
        fitted = self._descend(objective, np.vstack([starts, led]), free)
        yield _Form("with a leak and a rate", fitted, free)
        if own.any():
            each = refit(self._run, objective, fitted.best, free | own, self._lost)
            yield _Form("with a rate and a leak for each state", each, free | own)

    def _point(self, extras: Mapping[str, float]) -> Floats:
        zeros = dict.fromkeys(self._rival.own_leaks, 0.0)
        return self._fine.space.point_at({**self._values, **zeros, **extras})

    def _descend(self, objective: Objective, starts: Floats, free: Flags) -> Refined:
        """From every start: a rival's false minimum would count as evidence for an order."""
        starts = np.unique(np.vstack([starts, objective.predictor.relaxed(starts)]), axis=0)
        return refit(self._run, objective, starts, free, self._lost)

    def _at_the_fine_step(self, form: _Form) -> Contender:
        """It is refitted there unless it is far behind, at either step."""
        fine, point, coarse = self._fine, form.fitted.best, form.fitted.deviances[0]
        deviance = fine.deviance(point)
        behind = min(deviance, coarse) - self._lost
        if not behind > abs(deviance - coarse) / _STEP_SHARE and deviance != coarse:
            refined = self._descend(fine, point[None], form.free)
            point, deviance = refined.best, float(refined.deviances[0])
        held = tuple(np.array(fine.space.names)[fine.fitted & ~form.free].tolist())
        return Contender(
            bic_of(fine, deviance, form.free),
            deviance,
            f"{self._title} {form.words}".strip(),
            bool(form.words),
            Trials(self._run, self._run.problem, self._derived, held),
            Trial(fine, point),
        )


def families_of(
    run: Run,
    objective: Objective,
    orders: Mapping[str, float],
    values: Mapping[str, float],
    lost: float,
) -> list[Family]:
    """For a fit with these `values`, which give its states these `orders`."""
    wholes = [dict.fromkeys(orders, 1)]
    if max(orders.values()) > _NEARER_TWO:
        wholes.append({state: 2 if q > _NEARER_TWO else 1 for state, q in orders.items()})
    return [Family(run, objective, orders, whole, values, lost) for whole in wholes]


def refit(
    run: Run, objective: Objective, starts: Floats, free: Flags, goal: float = math.inf
) -> Refined:
    return refine(
        run,
        objective,
        starts,
        "diagnose",
        free=free,
        iterations=_ITERATIONS,
        tolerance=_TOLERANCE,
        goal=goal,
    )


def bic_of(objective: Objective, deviance: float, free: Flags) -> float:
    """Up to a constant that the rivals share."""
    return float(deviance + math.log(objective.counts.sum()) * free.sum())


def _as_rival(orders: Mapping[str, float], whole: Mapping[str, int], problem: Problem) -> Problem:
    return make_rival(problem, orders, whole).problem
