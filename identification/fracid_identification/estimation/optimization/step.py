"""Chooses the step of the estimate, and a coarser one that is enough to compare fits by."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.intervals.covariance import Curvature
from fracid_identification.estimation.likelihood.goodness import measure_goodness
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.specification_error import (
    overdispersion,
    predictable_errors,
)
from fracid_identification.estimation.likelihood.uncertainty import Uncertainty
from fracid_identification.estimation.optimization.halving import (
    SHRINKAGE,
    Halved,
    Moved,
    halve,
    is_reshaped,
    judged,
    next_move,
    try_halving,
)
from fracid_identification.estimation.optimization.refinement import Refined
from fracid_identification.estimation.running.run import Run

_CHEAP_STEPS, _CHEAP_OPERATIONS = 4_000, 2e6
"""Up to here halving costs next to nothing, so it goes on until the relative test is met."""
_MOST_HALVINGS, _MOST_AT_ONCE = 8, 2
"""They divide the error by 256 or more; what is left is a rough model's, and is warned of."""
_DEAR_STEPS, _DEAR_REFINEMENT = 2_000_000, 8
"""Beyond so many steps each refit takes seconds, so three halvings are all that a record gets."""
_FAR_BELOW = 0.1
"""A share of a misfit's deviance. The misfit is not the step's if halving changes less."""
_SAME_DEVIANCE = 3.0
"""Half of what a comparison calls strong evidence. Most of it cancels between two fits."""
_ORDER_ERRORS, _ORDER_SHARE = 0.3, 0.05
"""An order is compared with a whole one if it is off by no more than the larger of these: in
standard errors, and as a share of the way between the two."""


class Chosen(NamedTuple):
    fit: Halved
    working: Halved
    """At the coarsest step that gave the same deviance and orders."""
    uncertainty: Uncertainty
    shifts: Moved
    """Those that halving the fit's step would give."""
    reason: str
    diverges: bool = False
    """Whether the fit does so at a finer step."""


def choose_step(run: Run, objective: Objective, refined: Refined, errors: Curvature) -> Chosen:
    """From a fit at the search's step. A stated step is kept, and only checked."""
    problem, fits = run.problem, [Halved(objective, refined, 0 * refined.best)]
    if problem.step_is_stated or not objective.integrator.finer().is_within(problem.finest_step):
        own = errors.uncertainty(objective, refined.best)
        finer, shifts = try_halving(run, objective, refined.best, own)
        reason = "it was stated" if problem.step_is_stated else "the limits allow no finer one"
        return Chosen(fits[0], fits[0], own, shifts, reason, bool(finer.deviances[0] == np.inf))

    uncertainty, misfit, reason = None, None, ""
    shifts, excess, diverges = Moved({}, 0.0), 0.0, False
    while not reason:
        times = _times_to_halve(fits, excess)
        if not (last := run.schedule.attempt("step", partial(halve, run, fits[-1], times))):
            reason = "there was no time to try a finer one"
            break
        if diverges := last.deviance == np.inf:
            reason = "a finer one diverges"
            break
        fits.append(last)
        objective, point = last.objective, last.refined.best
        if uncertainty is None or is_reshaped(objective, last.deviance - uncertainty.deviance):
            uncertainty = errors.uncertainty(objective, point)
        move = next_move(fits[-2], last, uncertainty.errors)
        shifts = pending = judged(objective, point, move, uncertainty.errors, uncertainty)
        if _is_cheap(objective):
            pending = judged(objective, point, SHRINKAGE * move, np.zeros(1), uncertainty)
        elif shifts.too_far and abs(last.change) < _FAR_BELOW * objective.counts.sum():
            misfit = _misfit(objective, point) if misfit != 0 else 0.0
            if abs(last.change) < _FAR_BELOW * misfit:
                wider = np.fmax(uncertainty.errors, (1 + misfit) ** 0.5 * uncertainty.naive_errors)
                shifts = pending = judged(objective, point, move, wider, uncertainty)
                if not shifts.too_far:
                    reason = "its error was far below the model's own misfit"
        # Sure to be needed, even if the error shrinks from here on as fast as it can.
        excess = pending.excess * _largest(last.onward(1, SHRINKAGE)) / _largest(move)
        reason = reason or _why_fine_enough(fits, pending)
    last = fits[-1]
    stale = uncertainty and uncertainty.deviance != last.deviance and _is_cheap(last.objective)
    if uncertainty is None or stale:
        uncertainty = errors.uncertainty(last.objective, last.refined.best)
    working = _coarsest_alike(fits, uncertainty, misfit or 0.0)
    return Chosen(last, working, uncertainty, shifts, reason, diverges)


def _largest(move: Floats) -> float:
    return float(np.abs(move).max(initial=TINY))


def _misfit(objective: Objective, point: Floats) -> float:
    """The deviance that better equations would take off, for which the errors will be widened."""
    paths = measure_goodness(objective, objective.space.values(point)).fitted
    residuals = objective.residuals(point)
    shown = sum(each.deviance or 0 for each in predictable_errors(objective, paths, residuals))
    if not shown or objective.predictor.uses_feedback:
        return shown
    return max(shown, residuals.beyond_white)


def _coarsest_alike(fits: Sequence[Halved], uncertainty: Uncertainty, misfit: float) -> Halved:
    """A misfit or correlated residuals discount the evidence of a comparison, and so its error."""
    *coarser, last = fits
    objective, point, space = last.objective, last.refined.best, last.objective.space
    discount = max(overdispersion(objective, misfit), objective.residuals(point).redundancy)
    orders = np.flatnonzero(space.having("order"))
    found = space.values(point)[orders]
    errors = uncertainty.errors[orders] * space.slopes(point)[orders] * math.sqrt(discount)
    allowed = np.maximum(_ORDER_ERRORS * errors, _ORDER_SHARE * np.abs(found - np.rint(found)))
    alike = (
        each
        for each in coarser
        if abs(each.deviance - last.deviance) < _SAME_DEVIANCE * discount
        and (np.abs(space.values(each.refined.best)[orders] - found) <= allowed).all()
    )
    return next(alike, last)


def _times_to_halve(fits: Sequence[Halved], excess: float) -> int:
    """As often as is sure to be needed."""
    objective, times = fits[-1].objective, 1
    most = min(_MOST_AT_ONCE, _MOST_HALVINGS - sum(each.times for each in fits))
    while times < most and excess > SHRINKAGE**times:
        if _is_the_finest(objective.finer(2**times)):
            break
        times += 1
    return times


def _why_fine_enough(fits: Sequence[Halved], pending: Moved) -> str:
    """Empty if the step should be halved again."""
    objective, halvings = fits[-1].objective, sum(each.times for each in fits)
    if not pending.too_far:
        return f"{objective.integrator.refining} it had stopped moving the estimates"
    if _is_the_finest(objective):
        return "a finer one would take too long"
    return f"it had been halved {halvings} times" * (halvings >= _MOST_HALVINGS)


def _is_cheap(objective: Objective) -> bool:
    cheap = objective.steps <= _CHEAP_STEPS and objective.operations <= _CHEAP_OPERATIONS
    return cheap and objective.problem.resolved.solver.memory != "direct"


def _is_the_finest(objective: Objective) -> bool:
    problem, integrator = objective.problem, objective.integrator
    refined = integrator.step <= problem.integrator.step / _DEAR_REFINEMENT
    dear = refined and objective.steps > _DEAR_STEPS
    return dear or not integrator.finer().is_within(problem.finest_step)
