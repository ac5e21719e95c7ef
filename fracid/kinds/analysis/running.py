"""Runs an analysis, after the fit of a job that has unknowns."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from fracid.kinds.analysis.from_fit import analysis_of
from fracid.result import Result as HeldResult
from fracid_identification.analysis.analyze import analyze
from fracid_identification.analysis.resolve import Analysis, resolve_analysis
from fracid_identification.errors import FitError, InputError, NothingToFitError
from fracid_identification.job.problem import Problem
from fracid_identification.job.specification import Model, Specification
from fracid_identification.limits import Limits
from fracid_identification.results.behaviour import RESULT_KEYS
from fracid_identification.results.clock import summed
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.parts import FitAll
from fracid_identification.results.result import Estimate, Progress, Result

_FIT_SHARE = 0.5
"""Of the progress."""


@dataclass(frozen=True, eq=False)
class FitFirst:
    job: Specification
    """With its seed, and without its [analyze]."""
    stated: Specification
    """Only what `analysis_of` takes."""
    limits: Limits

    @property
    def seed(self) -> int:
        return self.job.search.seed or 0


def resolve(spec: Specification, limits: Limits) -> Analysis | FitFirst:
    if spec.discover or spec.candidates:
        key = "discover" if spec.discover else "candidates"
        raise InputError("analyze", f"cannot be given with {key}; analyse that job's result")
    if any(record.outputs for record in spec.data):
        from fracid_identification.job.resolve import resolve as resolve_fit

        with suppress(NothingToFitError):
            problem = resolve_fit(job := replace(spec, analyze=None), limits)
            job = replace(job, search=replace(job.search, seed=problem.seed))
            plan = FitFirst(job, Specification(Model(), analyze=spec.analyze), limits)
            _analysis(plan, _within_the_bounds(problem))  # A wrong key is told before the fit.
            return plan
    return resolve_analysis(spec, limits)


def run(plan: Analysis | FitFirst, controls: Controls, fit_all: FitAll) -> Result:
    if isinstance(plan, Analysis):
        return analyze(plan, controls, fit_all)
    [outcome] = fit_all([replace(plan.job, name="the fit")], _within(controls, 0, _FIT_SHARE))
    fit = outcome.result
    fit = fit and replace(fit, resolved=replace(fit.resolved, name=plan.job.name))
    if outcome.stopped:
        raise Stopped(fit)
    if fit is None or outcome.error:
        raise FitError(outcome.error)
    try:
        found = analyze(_analysis(plan, fit), _within(controls, _FIT_SHARE, 1), fit_all)
    except Stopped as stop:
        raise Stopped(_joined(fit, stop.result) if stop.result else fit) from None
    return _joined(fit, found)


def _analysis(plan: FitFirst, fit: Result) -> Analysis:
    held = HeldResult._of(fit, "SUCCEEDED", submitted=plan.job)
    return resolve_analysis(analysis_of(held, plan.stated), plan.limits)


def _within_the_bounds(problem: Problem) -> Result:
    """Stands for the fit, as yet unknown."""
    middles = {n: Estimate((each.lower + each.upper) / 2) for n, each in problem.unknowns.items()}
    return Result(middles, "trajectory", 0, problem.resolved)


def _joined(fit: Result, found: Result) -> Result:
    """The fit's own warnings stand in the place of the one that points to them."""
    own = (each for each in found.warnings if each.code != "FIT_IN_DOUBT")
    return replace(
        fit,
        **{key: getattr(found, key) for key in RESULT_KEYS},
        lyapunov_exponent=found.lyapunov_exponent,
        warnings=(*fit.warnings, *own),
        decisions=(*fit.decisions, *found.decisions),
        stage_seconds=summed(fit.stage_seconds, found.stage_seconds),
        resolved=replace(fit.resolved, analyze=found.resolved.analyze),
    )


def _within(controls: Controls, first: float, last: float) -> Controls:
    def report(to: Callable[[Progress], None], progress: Progress) -> None:
        to(replace(progress, fraction=first + (last - first) * (progress.fraction or 0.0)))

    return replace(
        controls, on_progress=controls.on_progress and partial(report, controls.on_progress)
    )
