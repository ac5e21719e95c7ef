"""What `auto` goes on to when its rounds do not settle: cuckoo searches among local minima.

Each search runs until it stalls, and the next starts from nothing. So searches that end on one
minimum have found it independently.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.normal_equations import NormalEquations
from fracid_identification.estimation.likelihood.residuals import POOR
from fracid_identification.estimation.optimization.continuation import is_conclusive, same_deviance
from fracid_identification.estimation.optimization.descent import (
    FAR_DAMPING,
    HALF_PRECISION,
    Descent,
)
from fracid_identification.estimation.running.journal import Arrays, Offer
from fracid_identification.estimation.running.run import Run
from fracid_identification.search.cuckoo import Cuckoo
from fracid_identification.search.minima import MinimaSearch, Nests
from fracid_identification.search.registry import compose
from fracid_identification.solver.pack import LANES

_ITERATIONS, _TOLERANCE = 15, 0.02
"""Of a child's descent: enough to show what its basin promises."""
_SURVIVORS = {4: 14, 8: 8}
"""After so many iterations, only so many of the best children go on."""
_FINALISTS, _FINAL_ITERATIONS = 3, 40
"""The nests of a stalled search that descend again, on the objective itself."""
_CLOSER = 8
"""How much finer the solution is that confirms a minimum."""
_STRIDE = 2.0
"""In a logarithm. A longer step takes a rate to where it has no effect, and no slope leads back."""
_LEAST_APART = 2.0
"""A deviance: a log-likelihood of 1."""
_STALL, _STALL_OF_THE_BEST = 12, 30
"""Generations without a better minimum, after which a search gives way to a new one."""
# These three are multiplied by the job's effort.
_PATIENCE = 300
"""Generations in which no search has found a better minimum than all before."""
_AGREEMENTS = 3
"""Searches that end on the best minimum. If that fits poorly, they may all share a plateau."""
_WORK = 2.6e11
"""Operations: about a minute of two cores."""
_STREAM = 8_000
CONCLUSIVE, REPEATED = "the residuals left nothing to explain", "it kept finding the same minimum"
LATE = "it had used half of the job's time limit"
"""Three reasons to stop, which the rounds have too."""


class Deepened(NamedTuple):
    """Where the searches ended, best first."""

    points: Floats
    deviances: Floats
    settled: bool
    ending: str


def apart(objective: Objective) -> float:
    """Minima whose deviances are nearer than this fit equally well."""
    return max(_LEAST_APART, same_deviance(objective))


def search_deeply(run: Run, objective: Objective, base: Floats, free: Flags) -> Deepened:
    """Search the `free` coordinates, with the others held at `base`."""
    searches = DeepSearch(run, objective, base, free)

    def stage(state: Arrays | None, offer: Offer) -> Arrays:
        if state is not None:
            searches.restore(state)
        while not (ending := searches.ending()):
            searches.advance()
            offer(searches.snapshot)
        searches.finish_search()
        return searches.snapshot() | {"ending": np.array(ending)}

    final = run.journal.run(stage)
    searches.restore(final)
    return Deepened(*searches.ends(), searches.is_settled(), str(final["ending"]))


class DeepSearch:
    """Its nests hold only the free coordinates."""

    def __init__(self, run: Run, objective: Objective, base: Floats, free: Flags) -> None:
        problem, space = run.problem, objective.space
        cuckoo = compose(
            problem.search.algorithm, problem.search.options, problem.search.population
        )
        assert isinstance(cuckoo, Cuckoo)
        box = space.search_lower[free], space.search_upper[free]
        self.rule = MinimaSearch(cuckoo, *box, apart(objective))
        self._run, self._objective, self._rough = run, objective, objective
        if not problem.step_is_stated:
            self._rough = replace(objective, integrator=objective.integrator.rough())
        self._close: Objective | None = None
        if objective.integrator.adaptive and not problem.step_is_stated:
            self._close = objective.finer(_CLOSER)
        self._base, self._columns = base, np.flatnonzero(free)
        self._strides = np.minimum(space.strides, np.where(space.logarithmic, _STRIDE, np.inf))
        self._effort = problem.search.effort or 1.0
        self._nests = self._ends = self.rule.no_nests()
        self._generation, self._work = 0, 0.0
        # The last generation and deviance that were clearly better: in this search, and in any.
        self._progress = np.array([[0, np.inf], [0, np.inf]])
        self._stalled = np.inf
        """The best nest's deviance in any search that has ended."""
        self._poor, self._conclusive = True, False

    def advance(self) -> None:
        """One generation."""
        spent, nests = self._run.pool.spent, self._nests
        rng = np.random.default_rng((self._run.problem.seed, _STREAM, self._generation))
        children = self.descend(self.rule.propose(nests, self._curvatures(nests), rng))
        self._nests = self.rule.select(nests, children)
        self._generation += 1
        self._run.tracker.generation += 1
        best = self._nests.losses.min(initial=np.inf)
        self._progress[best < self._progress[:, 1] - self.rule.apart] = self._generation, best
        # The ends were refitted more closely, so they are no measure for a nest.
        leading = best + self.rule.apart <= self._stalled
        leading &= best < self._progress[1, 1] + self.rule.apart
        if self._generation - self._progress[0, 0] >= (_STALL_OF_THE_BEST if leading else _STALL):
            self.finish_search()
        self._work += self._run.pool.spent - spent

    def descend(self, starts: Floats, final: bool = False) -> Nests:
        """From the free coordinates of each start, towards its local minimum."""
        objective = self._objective if final else self._rough
        points = self._completed(starts)
        state = Descent.first_state(points, self._evaluate(objective, points), FAR_DAMPING)
        # The iterations and the survivors above were chosen for steps of full length.
        descent = Descent(objective, self._columns, state, self._strides, shortens=False)
        for iteration in range(_FINAL_ITERATIONS if final else _ITERATIONS):
            if iteration in _SURVIVORS:
                ranked = state["deviance"].argsort(kind="stable")
                state["active"][ranked[_SURVIVORS[iteration] :]] = False
            if not len(trials := descent.propose(_TOLERANCE, HALF_PRECISION)):
                break
            descent.judge(trials, self._evaluate(objective, trials))
        deviances = self._confirmed(state["points"], state["deviance"])
        best, tracker = state["points"][[deviances.argmin()]], self._run.tracker
        tracker.evaluations += 1
        tracker.compare(self._objective, best, self._objective.losses(best))
        tracker.mark()
        return Nests(state["points"][:, self._columns], deviances)

    def finish_search(self) -> None:
        """Keep the best minimum of the search under way, and begin anew."""
        if len(self._nests.points):
            self._stalled = min(self._stalled, float(self._nests.losses.min()))
            found = self.rule.select(self.descend(self._nests.points[:_FINALISTS], final=True))
            self._ends = Nests(
                np.vstack([self._ends.points, found.points[:1]]),
                np.append(self._ends.losses, found.losses[:1]),
            )
        if len(self._ends.points):
            residuals = self._objective.residuals(self.ends().points[0])
            self._poor = not residuals.unexplained < POOR
            # Among many minima, white residuals prove nothing: a missed fast signal looks white.
            self._conclusive = (
                is_conclusive(self._objective, residuals) and residuals.are_negligible()
            )
        self._nests, self._progress[0] = self.rule.no_nests(), (self._generation, np.inf)

    def ends(self) -> Nests:
        order = np.argsort(self._ends.losses, kind="stable")
        return Nests(self._completed(self._ends.points[order]), self._ends.losses[order])

    def is_settled(self) -> bool:
        """Whether most searches ended on the best minimum. If few did, a better may be rarer."""
        return self._conclusive or self._agreements() >= max(2, len(self._ends.losses) / 2)

    def ending(self) -> str:
        """Why to stop; empty while there is no reason."""
        if self._conclusive:
            return CONCLUSIVE
        agreed = self.is_settled() and self._agreements() >= _AGREEMENTS * self._effort
        if agreed and not self._poor:
            return REPEATED
        if self._generation - self._progress[1, 0] >= _PATIENCE * self._effort:
            return "it had long found no better minimum"
        if self._run.schedule.is_late:
            return LATE
        return "it had used its effort" if self._work >= _WORK * self._effort else ""

    def snapshot(self) -> Arrays:
        arrays = {"points": self._nests.points, "losses": self._nests.losses}
        arrays |= {"ends": self._ends.points, "deviances": self._ends.losses}
        counts = np.array(
            [self._generation, self._work, self._stalled, self._poor, self._conclusive]
        )
        return arrays | {"counts": counts, "progress": self._progress.copy()}

    def restore(self, snapshot: Arrays) -> None:
        self._nests = Nests(snapshot["points"], snapshot["losses"])
        self._ends = Nests(snapshot["ends"], snapshot["deviances"])
        generation, self._work, self._stalled, poor, conclusive = snapshot["counts"].tolist()
        self._generation, self._progress = int(generation), snapshot["progress"].copy()
        self._poor, self._conclusive = bool(poor), bool(conclusive)

    def _agreements(self) -> int:
        """The searches that ended as low as the best of them."""
        ends = self._ends.losses
        return int(np.count_nonzero(ends < ends.min(initial=np.inf) + self.rule.apart))

    def _confirmed(self, points: Floats, deviances: Floats) -> Floats:
        """The leaders get the worse of their own deviance and a close solution's.

        An adaptive method's error can decide when a solution leaves an unstable steady state. A
        search would fit the record with that.
        """
        if self._close is None:
            return deviances
        leaders = deviances.argsort(kind="stable")[:LANES]
        self._run.tracker.evaluations += len(leaders)
        close = self._close.normal_equations(points[leaders], self._columns[:0]).deviance
        confirmed = deviances.copy()
        confirmed[leaders] = np.maximum(deviances[leaders], close)
        return confirmed.clip(min=confirmed[leaders].min())

    def _curvatures(self, nests: Nests) -> Floats:
        if not len(nests.points):
            return np.empty((0, 0, 0))
        information = self._evaluate(self._rough, self._completed(nests.points)).information
        return np.where(np.isfinite(information), information, 0.0)

    def _evaluate(self, objective: Objective, points: Floats) -> NormalEquations:
        self._run.tracker.evaluations += len(points) * (len(self._columns) + 1)
        return objective.normal_equations(points, self._columns)

    def _completed(self, parts: Floats) -> Floats:
        points = np.tile(self._base, (len(parts), 1))
        points[:, self._columns] = parts
        return points
