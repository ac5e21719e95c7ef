"""Fits a job again, with whatever effects of the instrument its fit as stated shows.

Most effects are found near that fit. Jumps of a turn and a large offset need a search of their own.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fracid_identification.errors import FitError, InputError
from fracid_identification.estimation.instrument.effects import Effect, with_effects
from fracid_identification.estimation.instrument.scores import offered, revisits
from fracid_identification.estimation.instrument.selection import find_effects
from fracid_identification.estimation.instrument.signs import wraps
from fracid_identification.estimation.instrument.trials import Trial, Trials
from fracid_identification.estimation.likelihood.likelihood import Objective, likelihood_of
from fracid_identification.estimation.likelihood.specification_error import Symptom
from fracid_identification.estimation.optimization.global_search import Minimum
from fracid_identification.estimation.optimization.polish import Polished
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.strategies.integrator import estimate, estimate_from
from fracid_identification.job.problem import Problem

_FAR_BETTER = 0.2
"""A deviance for each value, by which a second search shows that the first was misled."""
_ROUNDS = 3
_FEWEST_SPARE = 20
"""Values beyond the unknowns. Fewer cannot tell so many effects from chance."""


@dataclass(frozen=True, eq=False)
class Estimated:
    """A fit before its checks, with what its run held then."""

    polished: Polished
    problem: Problem
    decisions: list[str]
    """Those that led to its minimum. The estimate has its own."""
    mismatch: list[Symptom]
    seconds: float

    @classmethod
    def of(cls, run: Run, fit: Callable[[Run], Polished]) -> "Estimated":
        began = run.tracker.clock.elapsed
        polished = fit(run)
        seconds = run.tracker.clock.elapsed - began
        return cls(polished, run.problem, list(run.decisions), list(run.mismatch), seconds)

    def resume(self, run: Run) -> None:
        run.turn_to(self.problem)
        run.decisions = [*self.decisions, *self.polished.decisions]
        run.mismatch = list(self.mismatch)
        run.tracker.adopt(self.polished.objective, self.polished.point)

    @cached_property
    def trial(self) -> Trial:
        """On the likeliest model of the noise, and with no priors."""
        objective, point, _ = self.polished.likeliest
        return Trial(objective.comparable(), point)


class Examined(NamedTuple):
    stated: Estimated
    amended: Estimated | None = None
    effects: tuple[Effect, ...] | None = None
    """None if they were not looked for."""
    hinted: tuple[Effect, ...] = ()

    @property
    def gain(self) -> float:
        """The deviance that they take off together."""
        return self.stated.trial.deviance - (self.amended or self.stated).trial.deviance


def is_tested(objective: Objective) -> bool:
    """Whether the job asks for the test, and its method has a likelihood to make it by."""
    problem = objective.problem
    return (
        problem.fit.instrument != "off"
        and problem.search.refine
        and objective.predictor.is_likelihood
        and not (problem.in_blocks or problem.spectra)
        and problem.measured_values >= len(problem.unknowns) + _FEWEST_SPARE
    )


def examine(run: Run, stated: Estimated, decided: list[str]) -> Examined:
    """`decided` are the run's decisions from before that fit."""
    if not is_tested(stated.polished.objective):
        return Examined(stated)
    plain, turns = stated, tuple[Effect, ...]()
    if jumps := wraps(stated.problem):
        plain, turns = _searched_with(run, stated, jumps, decided)
    base, seen = _searched_with(run, plain, list(_large_offsets(plain)), decided)
    trials = Trials(run, _with_method_of(base, plain.problem) if seen else plain.problem)
    # Noise that had absorbed one effect may hide another, which shows once it is chosen again.
    for _ in range(_ROUNDS):
        trial = _tested(trials, base, seen)
        if {each[:3] for each in trial.effects} == {each[:3] for each in seen}:
            break
        try:
            base, seen = _amended(run, base, trial) if trial.effects else plain, trial.effects
        except FitError:
            break
    return Examined(stated, None if base is stated else base, (*turns, *seen), trial.hinted)


def _searched_with(
    run: Run, base: Estimated, effects: list[Effect], decided: list[str]
) -> tuple[Estimated, tuple[Effect, ...]]:
    """A new fit with some effects, which share its gain; or the old one, unless far worse."""
    if effects:
        with suppress(FitError, InputError):
            run.turn_to(with_effects(base.problem, effects))
            run.decisions, run.mismatch = list(decided), []
            run.schedule.extend(base.seconds)
            other = Estimated.of(run, estimate)
            gain = base.trial.deviance - other.trial.deviance
            if gain > _FAR_BETTER * base.problem.measured_values:
                return other, tuple(each._replace(gain=gain / len(effects)) for each in effects)
    return base, ()


def _tested(trials: Trials, base: Estimated, seen: tuple[Effect, ...]) -> Trial:
    """The effects that it has already are judged again, beside any new ones."""
    base.resume(trials.run)
    trials.run.tracker.stage = "testing the instrument"
    trial = base.trial
    judged = not trial.residuals.are_negligible() and np.isfinite(trial.deviance)
    trial = replace(trial, effects=seen) if seen else trial
    if judged and trial.objective is not base.polished.likeliest.objective:
        trial = trials.refit(trial)
    return find_effects(trials, trial) if judged else trial


def _with_method_of(base: Estimated, problem: Problem) -> Problem:
    """A second search may have chosen another integrator."""
    own = base.problem
    return replace(problem, integrator=own.integrator, integrator_reason=own.integrator_reason)


def _large_offsets(stated: Estimated) -> Iterator[Effect]:
    """One for each output, if a poor fit has pressed an estimate against its bound."""
    problem, trial = stated.problem, stated.trial
    space = trial.objective.space
    pressed = (space.at_bounds(trial.point) & space.having("parameter", "initial")).any()
    if pressed and revisits(problem) and not trial.residuals.near_noise():
        for name in problem.outputs:
            offsets = (each for each in offered(problem, trial, name) if each.key == "offset")
            yield from (each._replace(price=trial.price) for each in offsets)


def _amended(run: Run, base: Estimated, trial: Trial) -> Estimated:
    """The model of the noise and the step are chosen again, as the effects had shaped both."""
    problem = trial.objective.problem
    run.turn_to(problem)
    run.decisions, run.mismatch = list(base.decisions), []
    objective = likelihood_of(type(trial.objective.predictor)(problem, run.pool))
    start = Minimum(objective, objective.space.point_at(trial.values), base.polished.confirmed)
    run.tracker.adopt(objective, start.point)
    run.schedule.extend(base.seconds)
    return Estimated.of(run, partial(estimate_from, start=start))
