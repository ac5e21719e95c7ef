"""What the stages of one fit share."""

import math

import numpy as np

from fracid_identification.estimation.likelihood.specification_error import Symptom
from fracid_identification.estimation.running.journal import Journal
from fracid_identification.estimation.running.tracker import Tracker
from fracid_identification.job.problem import Problem
from fracid_identification.results.controls import Controls
from fracid_identification.solver.threads import ThreadPool


class Run:
    """One attempt at a problem: its progress, its checkpoints, its threads and its decisions."""

    def __init__(self, problem: Problem, controls: Controls) -> None:
        self.problem, self.controls = problem, controls
        self.tracker = Tracker(tuple(problem.unknowns), controls, problem.fit.time_limit)
        self.schedule = self.tracker.schedule
        self.journal = Journal(problem, controls, self.tracker)
        self.pool = ThreadPool(controls.threads, self.tracker.check)
        self.decisions: list[str] = []
        self.solvable = False
        """Whether the integrator has solved this model, and so is not why it may diverge."""
        self.mismatch: list[Symptom] = []
        """What a fit that was set aside showed to be wrong with the model."""
        self.other_minima: list[dict[str, float]] = []
        """Of spectra: the values at those that the search found nearly as good as its best."""

    def turn_to(self, problem: Problem) -> None:
        """Go on with a problem that has other unknowns."""
        self.problem = problem
        self.tracker.forget_best(tuple(problem.unknowns))

    def is_late(self) -> bool:
        """Whether the limit ends a search here, between stages. A resumed fit answers the same."""
        if self.schedule.limit == math.inf:
            return False
        return bool(self.journal.run(lambda *_: {"late": np.array(self.schedule.is_late)})["late"])

    def decide(self, sentence: str) -> None:
        """Note a rule that fired. Call it between stages, which a resumed fit does not repeat."""
        self.decisions.append(sentence)
