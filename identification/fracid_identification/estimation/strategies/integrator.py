"""Fits with the integrator that the job suggests, and with the other if that fit calls for it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fracid_identification.errors import FitError
from fracid_identification.estimation.likelihood.residuals import Residuals
from fracid_identification.estimation.optimization.global_search import (
    BRIEF_ROUNDS,
    ROUNDS,
    Minimum,
)
from fracid_identification.estimation.optimization.polish import Polished, polish
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.running.schedule import OutOfTime
from fracid_identification.estimation.strategies.auto import (
    IN_THE_BASIN,
    fit_objective,
    is_too_chaotic,
)
from fracid_identification.estimation.strategies.methods import METHODS
from fracid_identification.estimation.strategies.search import search_objective
from fracid_identification.estimation.strategies.spectra import estimate_spectra

_FREE_RUN = METHODS["trajectory"]
_CLOSER = 1.0
"""A deviance: the fits differ by more than a standard error."""
_SAME = 0.05
"""A share of the mean square, within which two filters predict equally well."""
_MOST_STEPS = 2_000_000
"""A fit that needs more is long rather than rough, and no cheaper on an adaptive mesh."""


def estimate(run: Run) -> Polished:
    """Raises FitError if every candidate diverges."""
    if run.problem.spectra:
        return estimate_spectra(run)
    try:
        polished = fit_objective(run)
    except FitError:
        if run.solvable:
            raise
        rescued = _with_other(run, "every candidate diverged without it", lambda _: True)
        if rescued is None:
            raise
        polished = rescued
    else:
        if run.problem.other_integrator and not run.problem.integrator.adaptive:
            implicit = run.schedule.attempt("solver", partial(_if_stiff, run, polished))
            polished = implicit or polished
    return _decided(run, polished)


def estimate_from(run: Run, start: Minimum) -> Polished:
    """The same without a search, for a problem near one that has been solved."""
    return _decided(run, fit_objective(run, start))


def _decided(run: Run, polished: Polished) -> Polished:
    problem = run.problem
    decision = f"The {problem.integrator.method} method was used: {problem.integrator_reason}."
    return polished._replace(decisions=(decision, *polished.decisions))


def _if_stiff(run: Run, explicit: Polished) -> Polished | None:
    """An implicit fit, where a fixed step may have shaped this one or hidden a better."""
    near_the_limit, stiff_bounds = explicit.stability
    guided = explicit.objective.predictor.uses_feedback
    brief = explicit.objective.steps <= _MOST_STEPS
    unsettled = explicit.step_sensitive and brief and not guided and run.problem.search.refine
    if not (near_the_limit or unsettled or (stiff_bounds and run.problem.search.adaptive)):
        return None
    before = _residuals(explicit)

    def gain(implicit: Polished) -> float:
        ratio = before.unexplained / np.float64(_residuals(implicit).unexplained)
        return float(before.counts.sum() * np.log(ratio))

    def suffices(implicit: Polished) -> bool:
        free = not implicit.objective.predictor.uses_feedback
        return (
            _residuals(implicit).leave_nothing_to_explain()
            if free
            else gain(implicit) > _SAME * before.counts.sum()
        )

    if near_the_limit:
        return _with_other(
            run,
            "the model is stiff",
            lambda implicit: not guided or gain(implicit) > -_SAME * before.counts.sum(),
        )
    if guided:
        # The implicit method would search a chaotic record for minutes in vain.
        if is_too_chaotic(explicit.objective, explicit.minimum):
            return None
        return _with_other(run, "the model is stiff", suffices)
    if unsettled:
        return _with_other(run, "no fixed step was fine enough", lambda p: not p.step_sensitive)
    if before.leave_nothing_to_explain():
        return None
    # A close fit leaves little for a stiff one to gain, and a deep search would take a minute.
    rounds = BRIEF_ROUNDS if before.unexplained < IN_THE_BASIN else ROUNDS
    return _with_other(
        run, "the best fit is stiff", lambda implicit: gain(implicit) > _CLOSER, free_rounds=rounds
    )


def _with_other(
    run: Run, reason: str, is_better: Callable[[Polished], bool], free_rounds: int = 0
) -> Polished | None:
    """The run keeps the other integrator only if its fit is returned.

    With `free_rounds`, no filter is tried unless a search of so many finds a better free run.
    """
    problem, mismatch, decided = run.problem, run.mismatch, len(run.decisions)
    if problem.other_integrator is None or problem.experiments:
        return None
    run.problem, run.mismatch = (
        replace(problem, integrator=problem.other_integrator, integrator_reason=reason),
        [],
    )
    try:
        start = search_objective(run, "trajectory", free_rounds) if free_rounds else None
        worth = not free_rounds or (start and is_better(polish(run, start, _FREE_RUN.errors)))
        if worth and is_better(other := fit_objective(run, start)):
            del run.decisions[:decided]
            return other
    except FitError:
        pass
    except OutOfTime:
        del run.decisions[decided:]
        run.problem, run.mismatch = problem, mismatch
        raise
    del run.decisions[decided:]
    run.decide(f"The {run.problem.integrator.method} method was tried too, and did no better.")
    run.problem, run.mismatch = problem, mismatch
    return None


def _residuals(polished: Polished) -> Residuals:
    return polished.objective.residuals(polished.minimum)
