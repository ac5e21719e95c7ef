"""Adds, drops and swaps terms until no neighbouring equations have a lower extended BIC."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from fracid_identification.discovery.equations import Hypothesis
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.jobs import keys_of
from fracid_identification.discovery.neighbours import Neighbour, neighbours
from fracid_identification.discovery.noise import EVIDENCE, likelier_noise
from fracid_identification.discovery.regression import Shortlist
from fracid_identification.discovery.trials import Trial, Trials, Values
from fracid_identification.errors import FitError
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.running.run import Run

_TRIED = 4
"""The moves that are refitted in a round; as many again, if they all fail and more are ahead."""
NEAR = 6.0
"""In BIC. A move that the quadratic model puts further behind is not worth a refit."""
_STEP_MISFIT = 30.0
"""A deviance. Half the step leaves a fifteenth of what it gains, which then pays for no term."""
_SLIGHT, _LEAP = 2.0, 100.0
"""Deviances: what the coarser step may cost and be kept, and a move after which it is checked."""
_SHRINKS = 0.8
"""Halving the step takes a true coefficient nowhere near this share of itself."""
_OF_THE_SAMPLES = ("limits", "resolution", "wrap")
"""Effects that change the likelihood, and not just the model."""


class Effort(NamedTuple):
    rounds: int = 12
    """The right equations are a few moves from a proposal; wrong ones gain a little for ever."""
    finest: int = 16
    """Times finer than the first step."""
    frames: int | None = None
    """Of those that a hidden state has."""


class Selected(NamedTuple):
    stepwise: "Stepwise"
    best: Trial
    rivals: Sequence[Neighbour]
    """Best first."""
    settled: bool
    """Whether the search ended for want of a better move."""

    @property
    def frame(self) -> Frame:
        return self.stepwise.trials.frame


class Stepwise:
    def __init__(
        self,
        frame: Frame,
        shortlist: Shortlist,
        run: Run,
        lead: Callable[[Frame, Trial], None],
        effort: Effort,
    ) -> None:
        """It calls `lead` with the best equations so far."""
        self.trials, self._shortlist, self._run = Trials(frame, run), shortlist, run
        self._lead, self._effort = lead, effort

    def select(self, proposals: Sequence[Hypothesis]) -> Selected:
        """Raises FitError if the proposed equations cannot be solved."""
        first = self._settled(proposals[0], None)
        self._lead(self.trials.frame, first)
        tried = [first, *(self._refit(Neighbour(each, 0), first) for each in proposals[1:])]
        best = min(tried, key=lambda each: self.trials.frame.bic(each.hypothesis, each.deviance))
        return self._improve(best, noise_suits=best is first)

    def with_effects(self, best: Trial, effects: Sequence[Effect], values: Values) -> Selected:
        """Go on with more effects, for which some terms may have stood in. Raises FitError."""
        amended = best.hypothesis._replace(effects=(*best.hypothesis.effects, *effects))
        if any(each.key in _OF_THE_SAMPLES or each.setting == "wander" for each in effects):
            return self._improve(self._settled(amended, best), noise_suits=True)
        return self._improve(
            self._refit(Neighbour(amended, 0, best.values | {**values}), best), False
        )

    def _improve(self, best: Trial, noise_suits: bool) -> Selected:
        if best.deviance == math.inf:
            raise FitError(
                "the proposed equations diverge; lower discover.degree, forbid terms, or check "
                "that every state is measured often enough to follow it"
            )
        for _ in range(self._effort.rounds):
            self._lead(self.trials.frame, best)
            if self._run.is_late():
                break
            moved, rivals = self._move(best)
            if moved:
                # Beside a misfit that is now gone, the step's error would not have shown.
                far = best.deviance - moved.deviance > _LEAP
                best, noise_suits = self._fine_enough(moved, True) if far else moved, False
            elif noise_suits:
                return Selected(self, best, rivals, True)
            else:
                best, noise_suits = self._resettled(best), True
        return Selected(self, best, self._move(best)[1], False)

    def _settled(self, tried: Hypothesis, earlier: Trial | None) -> Trial:
        """With their own model of the noise and their own step."""
        trial = self._fine_enough(self.trials.first(tried, earlier), may_stay=bool(earlier))
        frame = self.trials.frame
        if trial.deviance == math.inf or not (noise := likelier_noise(trial)):
            return trial
        spec = replace(frame.jobs.spec, fit=replace(frame.jobs.spec.fit, noise_by_output=noise))
        trials = Trials(replace(frame, jobs=replace(frame.jobs, spec=spec)), self._run)
        other = trials.first(trial.hypothesis, trial)
        if not other.whole_deviance < trial.whole_deviance - EVIDENCE:
            return trial
        self.trials = trials
        return self._fine_enough(other, may_stay=True)

    def _resettled(self, best: Trial) -> Trial:
        """A noise model that is chosen afresh may be simpler, but may also be a false minimum."""
        trials, fresh = self.trials, self._settled(best.hypothesis, best)
        spared = max(int(best.objective.fitted.sum() - fresh.objective.fitted.sum()), 0)
        if fresh.whole_deviance < best.whole_deviance + EVIDENCE * (1 + spared):
            return fresh
        self.trials = trials
        return self._fine_enough(best, may_stay=True)

    def _fine_enough(self, trial: Trial, may_stay: bool) -> Trial:
        """At a step whose error no term could make up for, and none has made up for."""
        problem = self.trials.frame.problem
        finest = max(problem.finest_step, problem.integrator.step / self._effort.finest)
        self._run.tracker.stage = "checking the step"
        while not problem.step_is_stated and trial.objective.integrator.finer().is_within(finest):
            coarse, trial = trial, self.trials.finer(trial)
            gain = coarse.deviance - trial.deviance
            if trial.deviance == math.inf:
                return coarse
            if may_stay and self._shrinks(coarse, trial):
                return trial
            if not gain > _STEP_MISFIT:
                return coarse if may_stay and not gain > _SLIGHT else trial
        return trial

    def _shrinks(self, coarse: Trial, fine: Trial) -> bool:
        """Whether some term or effect falls with the step, as the solver's error does."""
        names = [self.trials.names[key][""] for key in keys_of(fine.hypothesis)]
        names += [f"{each.key}.{each.output}" for each in fine.hypothesis.effects]
        before, after = coarse.values, fine.values
        return any(abs(after[n]) < _SHRINKS * abs(before[n]) for n in names if n in before)

    def _move(self, best: Trial) -> tuple[Trial | None, list[Neighbour]]:
        """Better equations if there are any, and the rivals of the present ones."""
        frame, now = self.trials.frame, best.hypothesis
        redundancy = best.objective.residuals(best.point).redundancy
        present = frame.bic(now, best.deviance, redundancy)

        def behind(trial: Trial) -> float:
            return frame.bic(trial.hypothesis, trial.deviance, redundancy) - present

        self._run.tracker.stage = "adding and dropping terms"
        rivals = neighbours(self.trials, best, self._shortlist, redundancy)
        leaders = {
            changed[0]: each.hypothesis.equations[changed[0]]
            for each in reversed(rivals)
            if each.delta_bic < 0
            and each.hypothesis.effects == now.effects
            and len(changed := each.hypothesis.changed_from(now)) == 1
        }
        # Through a state that is not measured, several equations can mend the same fault.
        apart = not (frame.jobs.has_model or frame.jobs.parents)
        if apart and len(leaders) > 1:
            together = now._replace(equations={**now.equations, **leaders})
            if behind(trial := self._refit(Neighbour(together, 0), best)) < rivals[0].delta_bic / 2:
                return trial, rivals
        better, lead = None, 0.0
        for index, rival in enumerate(rivals[: 2 * _TRIED]):
            if better and (apart or index >= _TRIED):
                break
            if rival.delta_bic < (lead if better or index >= _TRIED else NEAR):
                trial = self._refit(rival, best)
                if 0 < behind(trial) < NEAR and len(trial.hypothesis.effects) > len(now.effects):
                    trial = min(trial, self._pruned(trial), key=behind)
                rivals[index] = Neighbour(trial.hypothesis, behind(trial))
                if behind(trial) < lead:
                    better, lead = trial, behind(trial)
        if better:
            effects = (
                e if e in now.effects else e._replace(gain=-lead, price=0)
                for e in better.hypothesis.effects
            )
            better = better._replace(hypothesis=better.hypothesis._replace(effects=tuple(effects)))
        return better, sorted(rivals, key=lambda rival: rival.delta_bic)

    def _pruned(self, trial: Trial) -> Trial:
        """Without the terms that an effect has made needless, by more than its first order."""
        frame, errors, equations = self.trials.frame, self.trials.errors(trial), {}
        for state, equation in trial.hypothesis.equations.items():
            kept = {
                term: value
                for term, value in equation.coefficients.items()
                if (value / errors[state, term]) ** 2 > frame.price((state, term))
                or term in frame.libraries[state].required
            }
            equations[state] = replace(equation, coefficients=kept)
        fewer = trial.hypothesis._replace(equations=equations)
        return (
            self._refit(Neighbour(fewer, 0), trial)
            if fewer.changed_from(trial.hypothesis)
            else trial
        )

    def _refit(self, rival: Neighbour, like: Trial) -> Trial:
        self._run.tracker.stage = "adding and dropping terms"
        self._run.tracker.detail = f"trying {rival.hypothesis.change_from(like.hypothesis)}"
        return self.trials.refit(rival.hypothesis, like, rival.values)
