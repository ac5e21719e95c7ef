"""Finds the minimum of a named objective, by the stages that suit it."""

from dataclasses import replace

from fracid_identification.estimation.likelihood.likelihood import Objective, likelihood_of
from fracid_identification.estimation.optimization.continuation import descend
from fracid_identification.estimation.optimization.global_search import (
    ROUNDS,
    Minimum,
    search_globally,
)
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.strategies.methods import METHODS
from fracid_identification.estimation.strategies.population import search_population

_RETRY_REFINEMENTS = (8, 64)
"""How much finer the step is made when nothing survives: a hidden state may be that fast."""
_OPENING_SAMPLES, _OPENING_TIMESCALES, _MOST_SHARE = 4_000, 200, 0.25
"""A free run's search takes the longer of the first two, if that is so small a part of a record."""
_AS_CLOSE = 1.5
"""Times the unexplained share of the opening, within which it has stood for the whole."""


def search_objective(run: Run, name: str, rounds: int = ROUNDS) -> Minimum | None:
    """None if every candidate diverges, even at finer steps than the chosen one."""
    problem = run.problem
    if problem.in_blocks:
        return search_population(run)
    objective = likelihood_of(METHODS[name].predictor(problem, run.pool))
    if found := _search(run, objective, rounds):
        return found
    may_retry = not (
        problem.step_is_stated or problem.search.budgeted or problem.integrator.adaptive
    )
    # Where the implicit method can take over, that is cheaper than the finest step.
    for factor in (
        _RETRY_REFINEMENTS[: 1 if problem.other_integrator else None] if may_retry else ()
    ):
        finer = objective.finer(factor)
        if finer.integrator.is_within(problem.finest_step) and (
            found := _search(run, finer, rounds)
        ):
            run.decide(f"Every candidate diverged, so the search took a step {factor} times finer.")
            return found
    return None


def _search(run: Run, objective: Objective, rounds: int) -> Minimum | None:
    if run.problem.search.refine and (staged := METHODS[objective.predictor.name].search):
        return staged(run, objective, rounds)
    space = objective.space
    if run.problem.search.adaptive and (found := _search_opening(run, objective, rounds)):
        return found
    return search_globally(run, objective, space.centre, space.everything, rounds)


def _search_opening(run: Run, whole: Objective, rounds: int) -> Minimum | None:
    """None unless the records are long, and what fits their openings fits the rest as well."""
    problem, space = run.problem, whole.space
    interval = max(record.interval for record in problem.records)
    horizon = max(_OPENING_SAMPLES * interval, _OPENING_TIMESCALES * problem.timescale)
    if horizon > _MOST_SHARE * problem.longest_span:
        return None
    opening = replace(whole, horizon=horizon)
    if opening.counts.sum() < _OPENING_SAMPLES:
        return None
    found = search_globally(run, opening, space.centre, space.everything, rounds)
    if found is None:
        return None
    point = descend(run, whole, found.point[None], space.everything).best
    allowed = _AS_CLOSE * opening.residuals(found.point).unexplained
    fits = whole.residuals(point).unexplained < allowed
    return Minimum(whole, point, found.confirmed) if fits else None
