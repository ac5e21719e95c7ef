"""The one path of every discovery: proposal, selection, and an ordinary fit of what was found."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from fracid_identification.arrays import TINY
from fracid_identification.discovery.approximation import APPROXIMATE, approximations
from fracid_identification.discovery.candidates import Key
from fracid_identification.discovery.completion import as_stated, fitted_frame, needless_terms
from fracid_identification.discovery.doubts import NOTHING_FOUND, faults
from fracid_identification.discovery.equal_orders import equal_orders
from fracid_identification.discovery.findings import with_equations, with_findings
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.hidden import hidden_frames
from fracid_identification.discovery.jobs import keys_of
from fracid_identification.discovery.regression import Proposals, propose
from fracid_identification.discovery.resolve import Discovery, resolve_discovery
from fracid_identification.discovery.stepwise import Effort, Selected, Stepwise
from fracid_identification.discovery.trials import Trial
from fracid_identification.errors import FitError, InputError
from fracid_identification.estimation.checks.warnings import STOPPED
from fracid_identification.estimation.fit import completed, fit_in, stopped_at
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.likelihood.goodness import measure_goodness
from fracid_identification.estimation.likelihood.specification_error import predictable_errors
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.result import Result

_SPURIOUS = 1
"""Terms that a good proposal may have too many."""
_BRIEF = Effort(rounds=5, finest=4, frames=2)
"""For a hidden state that the job did not ask for."""
_TIE = 6.0
"""In BIC. Within it the parent that the job lists first is kept."""


@np.errstate(all="ignore")
def discover(discovery: Discovery, controls: Controls = Controls()) -> Result:
    """Find the equations. Raises FitError, or `Stopped` with the best ones so far."""
    run = Run(discovery.problem, controls)
    return completed(run, partial(_discover, run, discovery.frame))


def _discover(run: Run, frame: Frame) -> Result:
    search = _Search(run, Effort())
    try:
        result = search.finish(selected := search.select(frame))
        if _is_unexplained(result) and _may_lack_a_state(selected):
            result = _with_advice(result, _with_a_hidden_state(run, frame))
    except Stopped as stop:
        raise type(stop)(search.unfinished()) from None
    return result


class _Search:
    def __init__(self, run: Run, effort: Effort) -> None:
        self._run, self._effort = run, effort
        self._leader: tuple[Frame, Trial] | None = None
        self._result: Result | None = None

    def select(self, frame: Frame) -> Selected:
        run = self._run
        if frame.jobs.has_model:
            frame = fitted_frame(frame, run)
        run.tracker.forget_best(())
        run.tracker.stage = "proposing equations"
        if frame.jobs.has_model or not frame.options.hidden:
            return self._select_in(frame, propose(frame, run.tracker.check))
        return self._select_a_parent(hidden_frames(frame, run.tracker.check))

    def finish(self, selected: Selected) -> Result:
        result, effects = self._fit(selected)
        if effects and result.instrument_test:
            estimates = result.instrument_test.estimates.items()
            kept = {*selected.frame.jobs.shared_unknowns}
            values = {name: each.value for name, each in estimates if "." in name or name in kept}
            self._run.tracker.forget_best(())
            with suppress(FitError):
                again = selected.stepwise.with_effects(selected.best, effects, values)
                if again.best.hypothesis.form != selected.best.hypothesis.form:
                    selected, result = again, self._fit(again)[0]
        needless = tuple(needless_terms(selected)) if selected.frame.jobs.has_model else ()
        failed = _is_unexplained(result)
        # The verdict that nothing was found stays first.
        doubts = (*approximations(selected, failed), *equal_orders(selected))
        warnings = (*result.warnings[:failed], *doubts, *result.warnings[failed:])
        self._result = replace(result, needless_terms=needless, warnings=warnings)
        return self._result

    def unfinished(self) -> Result | None:
        """Unless it has been fitted its rivals are untried, so no term has a probability."""
        if result := self._result:
            return replace(result, warnings=tuple(dict.fromkeys([STOPPED, *result.warnings])))
        if not self._leader:
            return None
        frame, trial = self._leader
        problem = _found(frame, trial, defaultdict(lambda: TINY))
        starts = {name: value for name, value in trial.values.items() if "." in name}
        return with_equations(stopped_at(problem, starts), frame, trial.hypothesis)

    def _select_a_parent(self, frames: Sequence[tuple[float, Frame]]) -> Selected:
        """The sparsest proposal comes first. Once one serves, only those as sparse are tried."""
        found, failure = list[tuple[float, Selected]](), FitError("")
        proposed = [propose(frame, self._run.tracker.check) for _, frame in frames]
        ranks = [
            (len(keys_of(p.hypotheses[0])), f[0]) for p, f in zip(proposed, frames, strict=True)
        ]
        for place in sorted(range(len(frames)), key=ranks.__getitem__)[: self._effort.frames]:
            frame, proposals = frames[place][1], proposed[place]
            fewest = ranks[place][0] - _SPURIOUS
            if any(len(keys_of(s.best.hypothesis)) < fewest and _is_sound(s) for _, s in found):
                continue
            try:
                selected = self._select_in(frame, proposals)
                bic = frame.bic(selected.best.hypothesis, selected.best.whole_deviance)
                listed = frame.options.states.index(next(iter(frame.jobs.parents.values())))
                found.append((bic + _TIE * listed, selected))
            except FitError as error:
                failure = error
        if not found:
            raise failure
        return min(found, key=itemgetter(0))[1]

    def _select_in(self, frame: Frame, proposals: Proposals) -> Selected:
        stepwise = Stepwise(frame, proposals.shortlist, self._run, self._lead, self._effort)
        return stepwise.select([as_stated(frame)] if frame.jobs.has_model else proposals.hypotheses)

    def _lead(self, frame: Frame, trial: Trial) -> None:
        self._leader = frame, trial

    def _fit(self, selected: Selected) -> tuple[Result, tuple[Effect, ...]]:
        run, best = self._run, selected.best
        self._lead(selected.frame, best)
        run.turn_to(_found(selected.frame, best, selected.stepwise.trials.errors(best)))
        run.solvable, run.decisions, run.mismatch = not selected.frame.jobs.has_model, [], []
        try:
            fit, effects = fit_in(run)
        except Stopped as stop:
            if stop.result:
                self._result = replace(with_findings(stop.result, selected), order_test=None)
            raise
        self._result = with_findings(fit, selected)
        return self._result, effects


def _found(frame: Frame, trial: Trial, errors: Mapping[Key, float]) -> Problem:
    return resolve(frame.jobs.found(trial.hypothesis, errors, trial.values), frame.jobs.limits)


def _is_sound(selected: Selected) -> bool:
    """As far as shows before the last fit."""
    objective, point = selected.best.objective, selected.best.point
    paths = measure_goodness(objective, objective.space.values(point)).fitted
    errors = predictable_errors(objective, paths, objective.residuals(point))
    return not (any(faults(selected)) or any(errors))


def _is_unexplained(result: Result) -> bool:
    codes = {each.code for each in result.warnings}
    return NOTHING_FOUND in codes and APPROXIMATE not in codes


def _may_lack_a_state(selected: Selected) -> bool:
    """Not if sound equations leave only the noise, though they forecast badly."""
    jobs, best = selected.frame.jobs, selected.best
    if jobs.has_model or jobs.parents:
        return False
    return not (best.objective.residuals(best.point).near_noise() and _is_sound(selected))


def _with_a_hidden_state(run: Run, frame: Frame) -> str:
    """A sentence on whether one would explain the record; none if that cannot be tried."""
    spec, name = frame.jobs.spec, frame.jobs.unused("h")
    job = replace(
        spec,
        discover=replace(frame.options, hidden=(name,)),
        fit=replace(spec.fit.without_diagnostics(), holdout=spec.fit.holdout),
    )
    try:
        search = _Search(run, _BRIEF)
        hidden = resolve_discovery(job, frame.jobs.limits).frame
    except InputError:
        return ""
    with suppress(FitError, InputError):
        selected = search.select(hidden)
        if _is_sound(selected) and not _is_unexplained(result := search.finish(selected)):
            found = "; ".join(f"D {state} = {text}" for state, text in result.equations.items())
            return (
                f" One hidden state would explain it: {found}. "
                f'Set hidden = ["{name}"] under [discover].'
            )
    return " A brief search with one hidden state did not explain it either."


def _with_advice(result: Result, sentence: str) -> Result:
    warnings = (
        replace(each, message=each.message + sentence) if each.code == NOTHING_FOUND else each
        for each in result.warnings
    )
    return replace(result, warnings=tuple(warnings))
