"""Least squares as a stage of a fit: counted, reported and resumable."""

import math
from typing import Literal, NamedTuple

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.normal_equations import (
    NormalEquations,
)
from fracid_identification.estimation.optimization.descent import (
    FAR_DAMPING,
    FULL_PRECISION,
    HALF_PRECISION,
    NEAR_DAMPING,
    Descent,
)
from fracid_identification.estimation.running.journal import Arrays, Offer
from fracid_identification.estimation.running.run import Run

Purpose = Literal["search", "prepare", "estimate", "diagnose", "compare"]
"""Whose work it is: on the search's objective, on a lesser one, on the final one, or a check,
which starts near its minimum unless it is to compare another model."""

CLOSE, ROUGH = 1e-4, 1e-2
"""Gains in deviance that are not worth a step. Their roots are in standard errors."""
ITERATIONS, FEW_ITERATIONS = 100, 20
"""Enough from anywhere in a basin, and from beside its minimum."""


class Refined(NamedTuple):
    """Where the starts ended, best first."""

    points: Floats
    deviances: Floats
    converged: Flags

    @property
    def best(self) -> Floats:
        point: Floats = self.points[0]
        return point


def refine(
    run: Run,
    objective: Objective,
    starts: Floats,
    purpose: Purpose,
    *,
    free: Flags | None = None,
    iterations: int = ITERATIONS,
    tolerance: float = 0.0,
    goal: float = math.inf,
) -> Refined:
    """Descend from each start, moving the `free` coordinates: by default, the objective's own.

    A fit that matters only if its deviance comes below a `goal` ends once that is out of reach.
    """
    columns = np.flatnonzero(objective.fitted if free is None else free)
    damping = FAR_DAMPING if purpose in ("search", "prepare", "compare") else NEAR_DAMPING
    least_step = FULL_PRECISION if purpose in ("search", "estimate") else HALF_PRECISION
    least_gain = max(tolerance, objective.predictor.tolerance)

    def evaluate(points: Floats) -> NormalEquations:
        equations = objective.normal_equations(points, columns)
        if purpose not in ("diagnose", "compare"):
            run.tracker.evaluations += len(points) * (len(columns) + 1)
        if purpose == "search":
            run.tracker.compare(objective, points, equations.loss)
            run.tracker.mark()
        return equations

    def stage(state: Arrays | None, offer: Offer) -> Arrays:
        if state is None:
            points = np.atleast_2d(starts).copy()
            state = Descent.first_state(points, evaluate(points), damping)
        # A synchronised estimate depends on the path by which its gains were tuned, so that stays.
        descent = Descent(objective, columns, state, shortens=objective.predictor.is_likelihood)
        while state["iteration"] < iterations and len(
            trials := descent.propose(least_gain, least_step, goal)
        ):
            descent.judge(trials, evaluate(trials))
            if purpose == "estimate":
                run.tracker.adopt(objective, state["points"][state["deviance"].argmin()])
            offer(lambda: descent.state)
        order = np.argsort(state["deviance"], kind="stable")
        converged = ~state["active"] & np.isfinite(state["deviance"])
        return Refined(state["points"][order], state["deviance"][order], converged[order])._asdict()

    return Refined(**run.journal.run(stage))
