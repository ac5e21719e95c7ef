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
    problem, first = run.problem, Halved(objective, refined, 0 * refined.best)
    if problem.step_is_stated or not objective.integrator.finer().is_within(problem.finest_step):
        own = errors.uncertainty(objective, refined.best)
        tried, shifts = try_halving(run, objective, refined.best, own)
        reason = "it was stated" if problem.step_is_stated else "the limits allow no finer one"
        return Chosen(first, first, own, shifts, reason, bool(tried.deviances[0] == np.inf))

    steps = _Halvings(first, errors)
    reason, diverges = "", False
    while not reason:
        finer = run.schedule.attempt("step", partial(halve, run, steps.fits[-1], steps.times))
        if finer is None:
            reason = "there was no time to try a finer one"
        elif diverges := finer.deviance == np.inf:
            reason = "a finer one diverges"
        else:
            reason = steps.add(finer)
    uncertainty = steps.uncertainty(exact=_is_cheap(steps.fits[-1].objective))
    working = _coarsest_alike(steps.fits, uncertainty, steps.misfit or 0.0)
    return Chosen(steps.fits[-1], working, uncertainty, steps.shifts, reason, diverges)


class _Halvings:
    """Fits at ever finer steps."""

    def __init__(self, first: Halved, errors: Curvature) -> None:
        self.fits, self._errors = [first], errors
        self.shifts = Moved({}, 0.0)
        """Those that halving the last one's step would give."""
        self.times = 1
        """The halvings to make next."""
        self.misfit: float | None = None
        self._uncertainty: tuple[Uncertainty, Halved] | None = None

    def uncertainty(self, exact: bool = False) -> Uncertainty:
        """The last fit's; or an earlier one's, as long as the residuals have hardly changed."""
        last = self.fits[-1]
        if self._uncertainty:
            known, fit = self._uncertainty
            if fit is last or not (
                exact or is_reshaped(last.objective, last.deviance - fit.deviance)
            ):
                return known
        self._uncertainty = self._errors.uncertainty(last.objective, last.refined.best), last
        return self._uncertainty[0]

    def add(self, last: Halved) -> str:
        """Why its step is fine enough; empty if it is not."""
        self.fits.append(last)
        objective, uncertainty = last.objective, self.uncertainty()
        judge = partial(judged, objective, last.refined.best, uncertainty=uncertainty)
        # The bias that a coupling causes changes with the step too, and by no known law.
        lawful = objective.predictor.is_likelihood
        move = next_move(self.fits[-2], last, uncertainty.errors) if lawful else last.move
        self.shifts = pending = judge(move, uncertainty.errors)
        if _is_cheap(objective):
            pending = judge(SHRINKAGE * move if lawful else move, np.zeros(1))
        elif lawful and pending.too_far and (misfit := self._misfit_beyond(last.change)):
            wider = np.fmax(uncertainty.errors, math.sqrt(1 + misfit) * uncertainty.naive_errors)
            self.shifts = pending = judge(move, wider)
            if not pending.too_far:
                return "its error was far below the model's own misfit"
        # So much is sure to be left, even if the error shrinks from here on as fast as it can.
        excess = pending.excess * _largest(last.onward(1, SHRINKAGE)) / _largest(move)
        self.times = _times_to_halve(self.fits, excess) if lawful else 1
        return _why_fine_enough(self.fits, pending)

    def _misfit_beyond(self, change: float) -> float:
        """The last fit's, if that is far more than the `change` in deviance that a halving gave."""
        last = self.fits[-1]
        if self.misfit == 0 or abs(change) > _FAR_BELOW * last.objective.counts.sum():
            return 0.0
        self.misfit = _misfit(last.objective, last.refined.best)
        return self.misfit if abs(change) < _FAR_BELOW * self.misfit else 0.0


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
