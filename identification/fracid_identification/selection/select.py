"""The one path of every selection: fit each candidate, bring them to one footing, and rank."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from fracid_identification.errors import FitError
from fracid_identification.job.specification import Specification
from fracid_identification.results.clock import Clock
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.parts import FitAll
from fracid_identification.results.result import Result
from fracid_identification.selection.comparability import limits_of, with_limits
from fracid_identification.selection.fitting import fit_in_turn
from fracid_identification.selection.opening import bic_after_opening
from fracid_identification.selection.ranking import rank, unranked
from fracid_identification.selection.resolve import Selection, with_objective
from fracid_identification.selection.standing import Standing

_CONTENDING = 20.0
"""A candidate within this of the lowest BIC might yet lead under another model of the noise."""


def select(
    selection: Selection, controls: Controls = Controls(), fit_all: FitAll | None = None
) -> Result:
    """The best candidate's result, with the `ranking`.

    Raises FitError if none can be ranked, or `Stopped` with the fits so far.
    """
    rounds = _Rounds(selection, controls, fit_all or partial(fit_in_turn, limits=selection.limits))
    clock = Clock("fitting the models")
    rounds.fit_each()
    clock.enter("refitting them alike")
    rounds.share_the_limits()
    rounds.share_the_objective()
    rounds.weigh_the_past()
    rounds.share_the_samples()
    if all(each.bic is None for each in rounds.standings):
        reasons = (f"{e.job.name}: {e.fitted.error or 'no likelihood'}" for e in rounds.standings)
        raise FitError(f"no model could be ranked. {'. '.join(reasons)}")
    result = rank(selection, rounds.standings, rounds.decisions)
    return replace(result, stage_seconds=clock.by_stage)


class _Rounds:
    """Each follows from the fits before it alone, so a resumed selection asks for the same fits."""

    def __init__(self, selection: Selection, controls: Controls, fit_all: FitAll) -> None:
        self._selection, self._controls, self._fit_all = selection, controls, fit_all
        self.standings: list[Standing] = []
        self.decisions: list[str] = []

    def fit_each(self) -> None:
        jobs = self._selection.candidates
        self.standings = list(map(Standing.of, jobs, self._fit_all(jobs, self._controls)))
        self._stop_if_unfinished(self.standings)

    def share_the_limits(self) -> None:
        """A censored sample has a chance in the place of a density, so all must agree on those."""
        limits = {
            samples: found
            for each in self.standings
            if each.result
            for samples, found in limits_of(each.job, each.result.resolved).items()
        }
        jobs = {
            index: job
            for index, each in enumerate(self.standings)
            if each.result and (job := with_limits(each.job, each.result.resolved, limits))
        }
        for index, refitted in self._refit(jobs).items():
            self.standings[index] = refitted
        if jobs:
            self.decisions.append(
                f"Another model showed the instrument's limits, so {_listed(jobs)} had to be "
                "fitted again with them."
            )

    def share_the_objective(self) -> None:
        """The most forgiving that a contender needs: a stricter one would cripple that model."""
        needed = {each.result.objective for each in self._contenders().values() if each.result}
        allowed = self._selection.objectives
        # Where the filter is ruled out, the other objective with feedback stands in for it.
        forgiving = allowed[0] if needed - {"trajectory"} else allowed[-1]
        common = next((name for name in allowed[:-1] if name in needed), forgiving)
        jobs = {
            index: with_objective(each.job, common)
            for index, each in enumerate(self.standings)
            if each.result and each.result.objective != common
        }
        for index, refitted in self._refit(jobs).items():
            self.standings[index] = refitted
        if jobs:
            self.decisions.append(
                f"The models chose different objectives, so {_listed(jobs)} had to be fitted "
                f"again, by the {common} objective."
            )

    def weigh_the_past(self) -> None:
        """The filter keeps an unknown past on less evidence than BIC asks for one more unknown."""
        contenders = self._contenders()
        jobs = {
            index: replace(each.job, fit=replace(each.result.resolved.fit, unknown_past=False))
            for index, each in contenders.items()
            if each.result and each.result.noise and any(each.result.noise.past.values())
        }
        if len(jobs) == len(contenders):
            return
        for index, refitted in self._refit(jobs).items():
            before = self.standings[index].bic
            if refitted.bic is not None and before is not None and refitted.bic < before:
                self.standings[index] = refitted
                self.decisions.append(
                    f"An unknown past did not earn its place in the BIC of {refitted.job.name}, "
                    "which was fitted again without one."
                )

    def share_the_samples(self) -> None:
        """Likelihoods of different samples would be reordered by a change of units."""
        results = {at: each.result for at, each in enumerate(self.standings) if each.result}
        if not any(map(_leaves_samples_out, results.values())):
            return
        for index, result in results.items():
            standing = self.standings[index]
            bic = bic_after_opening(standing.job, result, self._selection.limits)
            self.standings[index] = replace(standing, bic=bic)
        self.decisions.append(
            "Not every model explains the record's opening, so the ranking's BIC leaves it out "
            "for all."
        )

    def _contenders(self) -> dict[int, Standing]:
        """With those whose BIC is not known yet."""
        lowest = min((each.bic for each in self.standings if each.bic is not None), default=0.0)
        return {
            index: each
            for index, each in enumerate(self.standings)
            if each.result and (each.bic is None or each.bic < lowest + _CONTENDING)
        }

    def _refit(self, jobs: Mapping[int, Specification]) -> dict[int, Standing]:
        fits = self._fit_all(list(jobs.values()), self._controls) if jobs else ()
        refitted = {
            index: self.standings[index].after(job, fitted)
            for (index, job), fitted in zip(jobs.items(), fits, strict=True)
        }
        self._stop_if_unfinished(list(refitted.values()))
        return refitted

    def _stop_if_unfinished(self, latest: Sequence[Standing]) -> None:
        if any(each.fitted.stopped for each in latest):
            raise Stopped(unranked(self._selection, self.standings))


def _leaves_samples_out(result: Result) -> bool:
    return result.bic is None and result.objective == "synchronized"


def _listed(jobs: Mapping[int, Specification]) -> str:
    return ", ".join(job.name for job in jobs.values())
