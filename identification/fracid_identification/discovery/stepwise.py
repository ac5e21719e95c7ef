"""Adds, drops and swaps terms until no neighbouring equations have a lower extended BIC."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fracid_identification.discovery.equations import Equation, Equations
from fracid_identification.discovery.regression import propose
from fracid_identification.discovery.resolve import Discovery
from fracid_identification.discovery.trials import Trial, Trials
from fracid_identification.errors import FitError
from fracid_identification.estimation.running.run import Run

_PROPOSALS = 3
"""For each state."""
_MOST_ROUNDS = 12
"""The right equations are a few moves from a proposal; wrong ones gain a little for ever."""
_TRIED = 4
"""The moves that are refitted in a round."""
_NEAR = 6.0
"""In BIC. A move that the quadratic model puts further behind is not worth a refit."""
_STEP_SHIFT = 0.2
"""A term that only makes up for the solver's error loses over half its size at half the step."""
_MOST_HALVINGS = 4


class Rival(NamedTuple):
    """Another equation for one state."""

    state: str
    equation: Equation
    delta_bic: float


class Selected(NamedTuple):
    best: Trial
    rivals: Sequence[Rival]
    """Best first."""
    settled: bool
    """Whether the search ended for want of a better move."""


class Stepwise:
    def __init__(self, discovery: Discovery, run: Run) -> None:
        self._discovery, self._run, self.trials = discovery, run, Trials(discovery, run)

    def select(self) -> Selected:
        """Raises FitError if the proposed equations cannot be solved."""
        self._run.tracker.stage = "proposing equations"
        proposals = {}
        for state in self._discovery.libraries:
            self._run.tracker.check()
            proposals[state] = propose(self._discovery, state, _PROPOSALS)
        best = self.trials.first({state: each[0] for state, each in proposals.items()})
        if best.deviance == math.inf:
            raise FitError(
                "the proposed equations diverge; lower discover.degree, forbid terms, or check "
                "that every state is measured often enough to follow it"
            )
        noise_suits, halvings = True, 0
        for _ in range(_MOST_ROUNDS):
            self._run.tracker.stage = "adding and dropping terms"
            moved, rivals = self._move(best)
            if moved:
                best, noise_suits = moved, noise_suits and False
            elif not noise_suits:
                best, noise_suits = self.trials.first(best.equations, best), True
            elif halvings < _MOST_HALVINGS and (finer := self._if_the_step_matters(best)):
                best, halvings = finer, halvings + 1
            else:
                return Selected(best, rivals, True)
        return Selected(best, rivals, False)

    def _move(self, best: Trial) -> tuple[Trial | None, list[Rival]]:
        """Better equations if there are any, and the rivals of the present ones."""
        redundancy = best.objective.residuals(best.point).redundancy
        present = self._bic(best.equations, best.deviance, redundancy)

        def behind(equations: Equations, deviance: float) -> float:
            return self._bic(equations, deviance, redundancy) - present

        rivals = [
            Rival(state, equation, behind({**best.equations, state: equation}, deviance))
            for each in best.equations
            for state, equation, deviance in self.trials.neighbours(best, each)
            if equation.form != best.equations[state].form
        ]
        rivals.sort(key=lambda rival: rival.delta_bic)
        leaders = {each.state: each.equation for each in reversed(rivals) if each.delta_bic < 0}
        if len(leaders) > 1:
            trial = self.trials.refit({**best.equations, **leaders}, best)
            if behind(trial.equations, trial.deviance) < rivals[0].delta_bic / 2:
                return trial, rivals
        for index, (state, equation, predicted) in enumerate(rivals[:_TRIED]):
            if predicted < _NEAR:
                trial = self.trials.refit({**best.equations, state: equation}, best)
                rivals[index] = Rival(state, trial.equations[state], behind(trial.equations, trial.deviance))
                if rivals[index].delta_bic < 0:
                    return trial, rivals
        return None, sorted(rivals, key=lambda rival: rival.delta_bic)

    def _bic(self, equations: Equations, deviance: float, redundancy: float) -> float:
        """Up to a constant. Correlated residuals repeat their evidence, so it is discounted."""
        discovery = self._discovery
        price, total = math.log(discovery.problem.measured_values), deviance / redundancy
        for state, equation in equations.items():
            total += sum(price + discovery.libraries[state].rarity(t) for t in equation.coefficients)
            total += price * equation.free_order
        return total

    def _if_the_step_matters(self, best: Trial) -> Trial | None:
        """The fit at half the step, if that moves a term or an order by much of its size."""
        problem, integrator = self._discovery.problem, best.objective.integrator
        if problem.step_is_stated or not integrator.finer().is_within(problem.finest_step):
            return None
        self._run.tracker.stage = "checking the step"
        finer = self.trials.finer(best)
        pairs = zip(_sizes(best.equations), _sizes(finer.equations), strict=True)
        moved = any(abs(after - before) > _STEP_SHIFT * abs(before) for before, after in pairs)
        return finer if moved and finer.deviance < math.inf else None


def _sizes(equations: Equations) -> Iterator[float]:
    for equation in equations.values():
        yield from equation.coefficients.values()
        yield equation.order - 1
