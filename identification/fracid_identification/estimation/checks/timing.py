"""How long a fit's checks should take, and the warning that some were left out."""

import math
from collections.abc import Iterator, Sequence

from fracid_identification.estimation.chaos import operations_for_chaos
from fracid_identification.estimation.checks.fitted import listed
from fracid_identification.estimation.instrument.examination import is_tested
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.optimization.polish import Polished
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.running.schedule import CLOSING
from fracid_identification.results.result import FitWarning
from fracid_identification.solver.pack import LANES

_SHARES = {"instrument": (0.4, 1.8), "forecast": (0.15, 0.15), "order": (0.35, 0.6)}
"""What each usually costs, as a share of the fit itself; and if that has left a pattern in its
residuals. A fit that was slow to converge makes their refits slow too."""
_LONGEST_SEARCH = 3
"""Times the rest of the fit. The checks do not repeat any more of it."""
_FOR_EACH_PROFILE, _FOR_EACH_DRAW = 40, 5
"""Gradients for an unknown; and the solutions for an unknown and an independent sample."""
_CLOSING_SOLUTIONS = 8
_USUAL_DRAWS = 1_000
_WORDS = {
    "step": "the check of the step",
    "filter": "the trial of the filter",
    "solver": "the trial of the implicit method",
    "instrument": "the test of the instrument",
    "profile": "the profile intervals",
    "posterior": "the posterior's samples",
    "forecast": "the forecast",
    "chaos": "the Lyapunov exponent",
    "order": "the order test",
    "start": "the check of the start",
    "validation": "the validation",
}


def expected_seconds(run: Run, polished: Polished) -> dict[str, float]:
    """By check, at the pace that the fit has had so far."""
    objective, options, clock = polished.working.objective, run.problem.fit, run.tracker.clock
    pace = clock.elapsed / max(run.pool.spent, objective.operations, 1)
    rest = clock.elapsed - clock.by_stage.get("searching", 0.0)
    fit = min(clock.elapsed, (1 + _LONGEST_SEARCH) * rest)
    likeliest, point, _ = polished.likeliest
    pattern = likeliest.residuals(point).have_pattern()
    solution = pace * polished.objective.operations
    draws = (options.effective_samples or _USUAL_DRAWS) * _FOR_EACH_DRAW / LANES
    wanted = {
        "instrument": is_tested(objective),
        "forecast": options.holdout > 0,
        "order": options.order_test and bool(objective.space.having("order").any()),
    }
    seconds = {name: fit * _SHARES[name][pattern] for name in wanted if wanted[name]}
    seconds["chaos"] = pace * operations_for_chaos(objective)
    if options.intervals == "profile":
        gradient = pace * _operations_of_a_gradient(objective)
        seconds["profile"] = gradient * _FOR_EACH_PROFILE * objective.space.estimated
    elif options.intervals == "posterior":
        seconds["posterior"] = solution * draws * int(objective.fitted.sum())
    return seconds | {CLOSING: solution * _CLOSING_SOLUTIONS}


def _operations_of_a_gradient(objective: Objective) -> float:
    colours = objective.structure(free := objective.fitted.nonzero()[0]).colours
    differences = len(free) if colours is None else int(colours.max(initial=-1)) + 1
    return objective.operations * math.ceil((differences + 1) / LANES)


def skipped_warning(skipped: Sequence[str], limit: float) -> Iterator[FitWarning]:
    if not skipped:
        return
    doubts = ""
    if {"profile", "posterior"} & set(skipped):
        doubts += " The intervals are from the covariance."
    if set(skipped) - {"profile", "posterior", "chaos", "validation"}:
        doubts += " A fault that only those would show has no warning here."
    if "order" in skipped:
        doubts += " Nothing shows that the system is fractional, whatever an order's interval."
    yield FitWarning(
        "CHECKS_SKIPPED",
        f"The limit of {limit:g} s left no time for {listed([_WORDS[n] for n in skipped])}."
        f"{doubts} Raise fit.time_limit, or leave it out, before you report these estimates.",
    )


def unfinished_warning(limit: float) -> FitWarning:
    """Of a job that had only reached a best point."""
    message = (
        f"The limit of {limit:g} s ended the job before it was finished, so this is only the best "
        "that it had found. Raise fit.time_limit, or give these values as guesses to go on from."
    )
    return FitWarning("NOT_CONVERGED", message)
