"""Chooses the objective that suits a record, and takes it to its estimate."""

from typing import cast

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError
from fracid_identification.estimation.chaos import rough_exponent
from fracid_identification.estimation.likelihood.goodness import measure_goodness
from fracid_identification.estimation.likelihood.likelihood import Likelihood, Objective
from fracid_identification.estimation.likelihood.residuals import (
    CLOSE,
    ENOUGH_TO_JUDGE,
    POOR,
    Residuals,
)
from fracid_identification.estimation.likelihood.specification_error import (
    Symptom,
    predictable_errors,
)
from fracid_identification.estimation.optimization.continuation import continue_horizon
from fracid_identification.estimation.optimization.global_search import (
    BRIEF_ROUNDS,
    MANY_UNKNOWNS,
    ROUNDS,
    Minimum,
)
from fracid_identification.estimation.optimization.polish import Polished, polish
from fracid_identification.estimation.optimization.weighing import weigh
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.strategies.disturbances import EVIDENCE
from fracid_identification.estimation.strategies.filter import filter_from
from fracid_identification.estimation.strategies.gaps import search_across_gaps
from fracid_identification.estimation.strategies.methods import METHODS
from fracid_identification.estimation.strategies.search import search_objective
from fracid_identification.job.checking.starts import why_unsettled
from fracid_identification.job.plan import plan
from fracid_identification.job.scales import LONG

_WORTH_FEEDBACK, _FEWEST_FOR_FEEDBACK = 8, 20
"""In timescales, and in samples. A shorter record ends before the hidden states follow it."""

_DENSE = 2.5
"""Samples per timescale that are surely close enough for feedback."""
IN_THE_BASIN = 0.01
"""An unexplained share of the variance below which no other search need be tried."""

_MAX_LYAPUNOV_TIMES = 12.0
"""No single solution can follow more."""
_OFF_THE_CURVE, _BEYOND_DRIFT = 2.0, 5.0
"""Times the best free run's error, and the drift that the fitted process noise would cause. Beyond
both, that noise has stood in for a slight misfit."""
_NEARLY_AS_CLOSE = 1.1
"""Times what feedback leaves: within it, the record is noisy rather than the fit poor."""
_MOST_SENSITIVITY = 10.0
"""For each timescale of the record: a stable cycle drifts by about one, and chaos by far more."""


def fit_objective(run: Run, start: Minimum | None = None) -> Polished:
    """Search and refine as the problem says; raises FitError if every candidate diverges.

    A `start` takes the place of the search.
    """
    objective, feedback, limitation = plan(run.problem)
    may_filter = (objective or feedback) == "filter" and run.problem.search.refine
    if start and start.objective.predictor.uses_feedback:
        start = filter_from(run, start) or start
    elif may_filter and not start:
        start = search_across_gaps(run)
    if run.problem.experiments:
        polished = _polish(run, start)
        reason = "the record is chaotic, and its state was started afresh after each long gap"
    elif objective:
        stated = run.problem.fit.objective == objective
        reason = "it was stated" if stated else "its noise was stated"
        polished = _polish(run, start or search_objective(run, objective))
    elif feedback:
        polished, reason = _choose(run, feedback, start)
    else:
        assert limitation is not None
        reason = f"the filter does not support {limitation.feature}"
        polished = _polish(run, start or search_objective(run, "trajectory"))
    decision = f"The {polished.objective.predictor.name} objective was used: {reason}."
    return polished._replace(decisions=(decision, *polished.decisions))


def _polish(run: Run, found: Minimum | None) -> Polished:
    if found is None:
        integrator = run.problem.integrator
        raise FitError(
            "every candidate diverged; narrow the bounds, give a guess, or use a "
            f"solver.{integrator.key} below {integrator.resolution:.3g}, and check that log, sqrt "
            "and / get values that they allow" + why_unsettled(run.problem.dynamics)
        )
    return polish(run, found, METHODS[found.objective.predictor.name].errors)


def _choose(run: Run, feedback: str, start: Minimum | None) -> tuple[Polished, str]:
    """A free-running fit is the stricter test of a model, so it wins wherever it holds."""
    if sum(len(record.times) for record in run.problem.records) < ENOUGH_TO_JUDGE:
        free = start or search_objective(run, "trajectory")
        return _polish(run, free), "the record is too short for the filter to learn from"
    may_filter = feedback == "filter"
    if start and start.objective.predictor.uses_feedback:
        free, guided = _free_running(run, start, None), cast(Minimum | None, start)
    else:
        free, guided = (start, None) if start else _search(run, feedback)
    if guided and free is None:
        return _polish(run, guided), "no free-running solution follows the record"

    def with_feedback(found: Minimum) -> Minimum | None:
        return guided or (filter_from(run, found) if may_filter else None)

    too_sensitive = "a free-running solution is too sensitive for its errors to be trusted"
    if free and _is_sensitive(free) and (other := with_feedback(free)):
        return _polish(run, other), too_sensitive
    plain = _polish(run, free)
    found = plain.working
    if guided and _is_sensitive(found):  # a finer step can lead there too
        return _polish(run, guided), too_sensitive
    residuals = plain.objective.residuals(plain.minimum)
    # A coarse step leaves a pattern too, of which there is a warning.
    if not (may_filter and residuals.have_pattern()) or plain.step_sensitive:
        return plain, "one free-running solution follows the record"
    chosen = run.schedule.attempt(
        "filter", lambda: _with_or_without_noise(run, plain, residuals, with_feedback(found))
    )
    return chosen or (plain, "there was no time to try the filter")


def _with_or_without_noise(
    run: Run, plain: Polished, residuals: Residuals, found: Minimum | None
) -> tuple[Polished, str]:
    """For a free-running fit whose residuals have a pattern."""
    if found is None:
        return plain, "the filter diverges"
    objective, refined = weigh(run, found.objective, found.point)
    point, values = refined.best, objective.space.values(refined.best)
    gain = _log_likelihood(objective, point) - _log_likelihood(*plain.working[:2])
    if not gain >= EVIDENCE / 2:
        return plain, "noise would fit the record hardly better"
    likelier = Minimum(objective, point, found.confirmed)
    plain = plain._replace(likelier=likelier)
    # Noise that fits far better but still leaves a pattern only disguises a wrong model.
    innovations = objective.residuals(point)
    run.mismatch += predictable_errors(
        objective, measure_goodness(objective, values).fitted, innovations
    )
    run.mismatch += map(Symptom, objective.predictor.implausible_noise(values))
    if run.mismatch or innovations.correlations():
        return plain, "noise would not explain the pattern in its residuals"
    followed = residuals.unexplained < IN_THE_BASIN
    if not (followed and _is_off_the_curve(plain.working, objective, point)):
        # Along a flat valley, polishing can take the estimates much further.
        filtered = _polish(run, likelier)
        if not (followed and _is_off_the_curve(plain.working, objective, filtered.minimum)):
            return filtered, "it explains the pattern in the free-running fit's residuals"
    return plain, "the filter's estimates, running free, would miss a record that it follows"


def _is_off_the_curve(plain: Minimum, objective: Objective, filtered: Floats) -> bool:
    """Whether the filter's estimates, running free, miss the record by far more than they need.

    On a cycle or in chaos even the true values would, as far as the process noise moves the phase.
    So would they in a record that starts in mid-run, which only its past can draw.
    """
    own, values, scatter = objective.space.estimated, objective.space.values(filtered), 0.0
    past = objective.predictor.disturbances(values)["past"]
    if (
        any(past.values())
        and objective.space.having("initial").any()
        and all(r.start_assumed for r in objective.problem.records)
    ):
        return False
    least = plain.objective.residuals(plain.point).sums.sum()
    point = np.append(filtered[:own], plain.point[own:])
    missed = plain.objective.residuals(point).sums.sum()
    for solver, weights in zip(objective.solvers, plain.objective.weights, strict=True):
        runs = objective.predictor.surrogates(solver, values)
        assert runs is not None
        variances = objective.problem.observations.compared(runs).var(axis=2, ddof=1)
        scatter += (variances * np.square(weights)).sum(where=weights > 0)
    return bool(missed > max(_OFF_THE_CURVE**2 * least, _BEYOND_DRIFT**2 * scatter))


def _search(run: Run, feedback: str) -> tuple[Minimum | None, Minimum | None]:
    """A free-running minimum if one follows the record, and one with feedback if needed."""
    problem = run.problem
    length = problem.longest_span / problem.timescale
    dense = problem.timescale >= _DENSE * max(record.interval for record in problem.records)
    # The deep search needs all the time that there is, and a stiff filter is slow.
    hard = problem.integrator.adaptive and len(problem.unknowns) >= MANY_UNKNOWNS
    may_try_both = length > _WORTH_FEEDBACK and problem.search.adaptive and not hard
    may_try_both &= max(len(record.times) for record in problem.records) >= _FEWEST_FOR_FEEDBACK
    rounds, free, guided = BRIEF_ROUNDS if may_try_both else ROUNDS, None, None
    # A driven system is usually stable, and forgets its errors without help.
    driven = problem.dynamics[0].inputs or problem.records[0].forcing.doses.states
    if length > LONG and (dense or may_try_both) and not (driven or hard):
        guided = search_objective(run, feedback)
        if may_try_both and not (guided and _unexplained(guided) < CLOSE):
            free = search_objective(run, "trajectory", rounds)
    else:
        free = search_objective(run, "trajectory", rounds)
        if may_try_both and not (free and _is_in_the_basin(free)):
            brief = free and problem.integrator.adaptive
            guided = search_objective(run, feedback, BRIEF_ROUNDS if brief else ROUNDS)
    if guided is None or not problem.search.refine:
        return free, guided
    return _free_running(run, guided, free), guided


def _unexplained(found: Minimum) -> float:
    return found.objective.residuals(found.point).unexplained


def _is_in_the_basin(found: Minimum) -> bool:
    residuals = found.objective.residuals(found.point)
    return residuals.unexplained < IN_THE_BASIN or residuals.leave_nothing_to_explain()


def _log_likelihood(objective: Objective, point: Floats) -> float:
    likelihood = objective.log_likelihood(point)
    return likelihood[0] if likelihood else -np.inf


def is_too_chaotic(objective: Objective, point: Floats) -> bool:
    """Whether no free-running solution of this model could follow the record."""
    return rough_exponent(objective, point) * objective.problem.longest_span > _MAX_LYAPUNOV_TIMES


def _free_running(run: Run, guided: Minimum, free: Minimum | None) -> Minimum | None:
    """The better of `free` and the other fit without its feedback, if it follows the record."""
    if is_too_chaotic(guided.objective, guided.point):
        return None
    run.tracker.stage = "trying the fit without coupling"
    objective = Likelihood(
        FreeRun(run.problem, run.pool), guided.objective.measurements, guided.objective.integrator
    )
    start = guided.point[None, : objective.space.estimated]
    released = continue_horizon(run, objective, start, objective.space.everything)
    rivals = [each for each in (free, Minimum(objective, released.best, guided.confirmed)) if each]
    shares = [_unexplained(rival) for rival in rivals]
    allowed = max(POOR, _NEARLY_AS_CLOSE * _unexplained(guided))
    return rivals[int(np.argmin(shares))] if min(shares) <= allowed else None


def _is_sensitive(found: Minimum) -> bool:
    """Passing through chaos, even briefly, leaves a minimum so narrow that its errors mislead."""
    objective, problem = found.objective, found.objective.problem
    free, count = (
        np.flatnonzero(objective.space.having("parameter", "order")),
        objective.counts.sum(),
    )
    equations = objective.likelihood_equations(found.point[None], free)
    # The outputs' change, in spreads, for a unit relative change in each parameter.
    squares = (
        np.diag(equations.information[0]) * objective.residuals(found.point).sums.sum() / count**2
    )
    changes = (
        np.sqrt(squares / objective.measurements.signal_variances.mean())
        * objective.space.sizes(found.point)[free]
    )
    return bool((changes > _MOST_SENSITIVITY * problem.longest_span / problem.timescale).any())
