"""The warnings: each looks for one reason to doubt a fit, and says what to do about it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from fracid_identification.errors import experiment_field
from fracid_identification.estimation.checks.estimates import identifiable
from fracid_identification.estimation.checks.fitted import (
    MOST_NAMED,
    Fitted,
    listed,
)
from fracid_identification.estimation.checks.timing import skipped_warning
from fracid_identification.estimation.likelihood.residuals import ENOUGH_TO_JUDGE, Residuals
from fracid_identification.estimation.optimization.polish import Polished
from fracid_identification.job.plan import plan
from fracid_identification.job.problem import Problem
from fracid_identification.job.scales import LONG
from fracid_identification.job.specification import MOST_EFFORT
from fracid_identification.results.result import FitWarning, Result, WarningCode
from fracid_identification.simulation.balance import unbalanced

_TRADING = 0.9
"""A correlation at which one unknown mostly stands in for another."""
_LINKED = 1e-4
"""An entry of the projection onto the flat directions that is more than rounding."""
_MORE_EFFORT = 4
_FOLLOWED = 0.01
"""An unexplained share of the variance, below which a free run has lost nothing to the filter."""
_ORDER: Sequence[WarningCode] = (
    "CHECKS_SKIPPED",
    *("INPUT_FILLED", "START_ASSUMED", "CENSORED_DROPPED", "COUNT_DATA", "METHOD_LIMITED"),
    *("MASS_NOT_CONSERVED", "INSTRUMENT_EFFECT", "SPECTRUM_INCONSISTENT"),
    *("MODEL_MISMATCH", "POOR_FORECAST", "ORDER_NOT_ESTABLISHED", "PRIOR_CONFLICT"),
    *("NOT_CONVERGED", "NOT_IDENTIFIABLE", "AT_BOUND", "SIGMA_TOO_SMALL", "SIGMA_TOO_LARGE"),
    *("STEP_TOO_COARSE", "CORRELATED_RESIDUALS", "UNEVEN_NOISE", "POOR_SAMPLING"),
)
"""Those about the job and the model come before those about the fit."""

STOPPED = FitWarning(
    "NOT_CONVERGED",
    "The fit was stopped, so this is only the best point that it had found. Give these values as "
    "guesses to go on from here.",
)


def add_warnings(fit: Fitted, result: Result) -> Result:
    """Those that no other check gives, and all in order."""
    polished = fit.polished
    warnings = [
        *result.warnings,
        *_input_filled(fit.problem),
        *unbalanced(fit.problem.dynamics[0], {n: e.value for n, e in result.estimates.items()}),
        *_not_converged(polished, fit.run.schedule.is_late),
        *islice(_not_identifiable(polished), MOST_NAMED),
        *islice(_at_bound(polished), MOST_NAMED),
        *_step_too_coarse(polished),
        *skipped_warning(fit.run.schedule.skipped, fit.run.schedule.limit),
    ]
    if not fit.problem.spectra:
        warnings = _with_limitation(
            fit, [*warnings, *_correlated_residuals(polished, fit.residuals)]
        )
    warnings.sort(key=lambda each: _ORDER.index(each.code))
    blamed = any(each.code == "MODEL_MISMATCH" for each in warnings)
    return replace(result, warnings=tuple(warnings), misfit=result.misfit if blamed else None)


def _with_limitation(fit: Fitted, warnings: list[FitWarning]) -> list[FitWarning]:
    """If the record called for the filter, which cannot take the job.

    Chaos or a disturbance would part even the right model's free run from a long record.
    """
    problem, residuals, (objective, _, limitation) = fit.problem, fit.residuals, plan(fit.problem)
    if (
        objective
        or not (limitation and problem.system.states)
        or residuals.counts.sum() < ENOUGH_TO_JUDGE
    ):
        return warnings
    blaming = [each for each in warnings if each.code in ("MODEL_MISMATCH", "POOR_FORECAST")]
    if fit.objective.predictor.uses_feedback:
        lost = (
            "the synchronized objective was used. It allows for no outliers, correlated noise or "
            "past before the record, and any of those would make its intervals too narrow"
        )
    elif residuals.unexplained > _FOLLOWED and residuals.correlations():
        lost = (
            "the model ran free, with no allowance for chaos or for noise in the dynamics. It does "
            "not follow the record closely, and that or the equations may be why, so do not rely "
            "on the estimates"
        )
        if problem.longest_span > LONG * problem.timescale:
            warnings = [each for each in warnings if each not in blaming]
    else:
        return warnings
    remedy = f" To use the filter, {limitation.remedy}." if limitation.remedy else ""
    message = (
        f"The filter does not support {limitation.feature} ({limitation.key}), so {lost}.{remedy}"
    )
    return [*warnings, FitWarning("METHOD_LIMITED", message)]


def _input_filled(problem: Problem) -> Iterator[FitWarning]:
    filled = [
        (index, r.filled_inputs) for index, r in enumerate(problem.records) if r.filled_inputs
    ]
    for index, names in filled[:1]:
        field = experiment_field(index)
        yield FitWarning(
            "INPUT_FILLED",
            f"Most cells of the input {listed(names)} are blank, and were filled in from their "
            "neighbours, so the input acts all the time. If each cell is an amount given at one "
            f"moment, name its column in {field}.doses and take it out of the equations. If blank "
            f"means 0, write the zeros. If the input does go on, set {field}.hold.",
        )


def _not_converged(polished: Polished, late: bool) -> Iterator[FitWarning]:
    search = polished.objective.problem.search
    if not polished.confirmed:
        longer = f"Set search.effort = {min(_MORE_EFFORT * (search.effort or 1), MOST_EFFORT):g}"
        longer = longer if search.adaptive else "Set search.generations"
        yield FitWarning(
            "NOT_CONVERGED",
            "The search did not settle on one minimum, so a better fit may exist. "
            f"{'Raise fit.time_limit' if late else longer} to search for longer, or "
            "narrow the bounds or give guesses, and see whether another seed agrees.",
        )
    elif not (polished.converged or search.refine):
        yield FitWarning(
            "NOT_CONVERGED",
            "The search ended short of the minimum. Give it a larger budget, or let least squares "
            "finish it with search.refine = true.",
        )
    elif not polished.converged:
        yield FitWarning(
            "NOT_CONVERGED",
            "Least squares stopped before it reached the minimum. Fix the unknowns that the data "
            "hardly determine, or give these estimates as guesses and fit again.",
        )


def _not_identifiable(polished: Polished) -> Iterator[FitWarning]:
    uncertainty, space = polished.uncertainty, polished.objective.space
    names, flat = np.array(space.names[: space.estimated]), uncertainty.flat
    # Unknowns belong together if the projection onto the flat directions links them.
    linked = np.abs(uncertainty.flat_directions.T @ uncertainty.flat_directions) > _LINKED
    groups = dict.fromkeys(tuple(names[row & flat]) for row in linked[flat])
    for group in groups:
        if len(group) > 1:
            message = (
                f"The data determine {listed(group)} only in combination: a change in one is "
                "undone by the others. Fix one of them, or measure another state."
            )
        else:
            message = (
                f"The fit does not depend on {group[0]}, or diverges right beside its estimate. "
                "Fix it, narrow its bounds, or measure what it affects."
            )
        yield FitWarning("NOT_IDENTIFIABLE", message)

    errors = uncertainty.errors
    vague = ~identifiable(polished) & ~flat
    if vague.any():
        correlations = uncertainty.covariance / errors / errors[:, None]
        partners = (np.abs(correlations[vague]) > _TRADING).any(axis=0) & ~vague
        trade = f", in a trade with {listed(tuple(names[partners]))}" if partners.any() else ""
        yield FitWarning(
            "NOT_IDENTIFIABLE",
            f"The data leave {listed(tuple(names[vague]))} free to lie anywhere within the "
            f"bounds{trade}. Fix what is known, or add data.",
        )


def _at_bound(polished: Polished) -> Iterator[FitWarning]:
    space, point = polished.objective.space, polished.point
    pressed = space.at_bounds(point)[: space.estimated] & identifiable(polished)
    for index in np.flatnonzero(pressed):
        name, value = space.names[index], space.values(point)[index]
        side = "lower" if point[index] < (space.lower + space.upper)[index] / 2 else "upper"
        yield FitWarning(
            "AT_BOUND",
            f"{name} is at its {side} bound, {value:g}, so the best value may lie beyond it. "
            "Widen the bounds, or fix it there if the bound is physical.",
        )


def _step_too_coarse(polished: Polished) -> Iterator[FitWarning]:
    integrator = polished.objective.integrator
    key, stated = integrator.key, polished.objective.problem.step_is_stated
    remedy = (
        f"Leave solver.{key} out, or make it smaller" if stated else f"State a smaller solver.{key}"
    )
    if polished.stability.near_the_limit:
        yield FitWarning(
            "STEP_TOO_COARSE",
            f"At a step of {integrator.step:.3g} the estimates or their intervals reach the "
            "stability limit of the predictor-corrector, which may have set them in place of the "
            f'data. {remedy}, or set solver.method = "implicit".',
        )
    elif shifts := polished.step_sensitive:
        name = max(shifts, key=shifts.__getitem__)
        yield FitWarning(
            "STEP_TOO_COARSE",
            f"{integrator.refining.capitalize()} the {key} moves {name} by "
            f"{100 * shifts[name]:.2g}%, more than a tenth of its standard error, so the {key} of "
            f"{integrator.resolution:.3g} biases the estimates. {remedy}.",
        )


def _correlated_residuals(polished: Polished, residuals: Residuals) -> Iterator[FitWarning]:
    if correlations := residuals.correlations():
        outputs = polished.objective.problem.outputs
        strongest, widening = max(correlations.values()), polished.uncertainty.widening
        effect = "the intervals are too narrow"
        if widening > 1 and polished.objective.problem.fit.intervals != "posterior":
            effect = f"the standard errors were widened, up to {widening:.2g} times"
        yield FitWarning(
            "CORRELATED_RESIDUALS",
            f"Neighbouring residuals of {listed(tuple(outputs[i] for i in correlations))} are "
            f"correlated (up to {strongest:.2f}), so {effect}. The model "
            "misses part of the dynamics or the noise is filtered; a free order can hide either. "
            "Look at the residuals, and compare other models.",
        )
