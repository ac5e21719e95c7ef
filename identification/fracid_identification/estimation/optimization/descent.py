"""The iteration of bounded least squares (Levenberg-Marquardt), from several starts at once.

SciPy's `least_squares` takes one start and stores the whole Jacobian. Here every start and every
finite difference is a lane of one batch, and only the normal equations are kept.
"""

import math
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Floats, Integers
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.normal_equations import (
    NormalEquations,
    bounded_step,
)
from fracid_identification.estimation.running.journal import Arrays

FAR_DAMPING, NEAR_DAMPING = 1e-2, 1e-7
"""To begin with. A start near its minimum can trust the quadratic model at once."""
FULL_PRECISION, HALF_PRECISION = 1e-11, 1e-7
"""The least relative step. Without noise the deviance never stops falling, so this must end it."""

_VERY_POOR, _POOR, _GOOD = 0.1, 0.25, 0.5
"""Shares of the expected gain."""
_AFTER_A_FAILURE, _AFTER_A_POOR_STEP, _AFTER_A_FAIR_ONE = 8.0, 2.0, 0.7
_AFTER_A_GOOD_ONE, _AFTER_A_SHORTENED_ONE = 0.1, 0.3
"""Factors on the damping."""
_SHORTEST, _LONGEST = 0.2, 0.6
"""The share of a poor step that the next may have."""
_LEAST_TOLERANCE = 0.1
_PACE = 0.01
"""A share of a start's distance from a goal. If its steps gain less, it would never get there."""
_LEAST_DAMPING, _HOPELESS_DAMPING = 1e-14, 1e7
"""Below the first a flat direction is singular; above the second no step is left."""
_EXACT = 10
"""Times the rounding's variance: one start this close makes the others needless."""


class _Plan(NamedTuple):
    """What the quadratic model says of a step."""

    expected: float
    slope: float
    curvature: float
    length: float


class Descent:
    """All its state is in arrays with one row per start. It moves the coordinates in `columns`."""

    def __init__(
        self,
        objective: Objective,
        columns: Integers,
        state: Arrays,
        strides: Floats | None = None,
        *,
        shortens: bool,
    ) -> None:
        """After a poor step it damps more. If it `shortens`, it also limits the next's length."""
        space = objective.space
        self.state = state
        self._structure, self._space, self._columns = objective.structure(columns), space, columns
        self._lower, self._upper = space.lower[columns], space.upper[columns]
        self._strides = (space.strides if strides is None else strides)[columns]
        self._exact = objective.counts.sum() * np.log(
            _EXACT * objective.measurements.rounding_variance
        )
        self._shortens = shortens
        self._plans: list[_Plan] = []

    @staticmethod
    def first_state(points: Floats, equations: NormalEquations, damping: float) -> Arrays:
        return {
            "points": points,
            "deviance": equations.deviance,
            "gradient": equations.gradient,
            "information": equations.information,
            "damping": np.full(len(points), damping),
            "radius": np.full(len(points), np.inf),
            "gain": np.full(len(points), np.inf),
            "active": np.isfinite(equations.deviance) & bool(equations.gradient.shape[1]),
            "iteration": np.array(0),
        }

    def propose(self, tolerance: float, least_step: float, goal: float = math.inf) -> Floats:
        """Retire the starts that have arrived, and return a trial point for each of the others.

        A start that is out of reach of the `goal`, a deviance, counts as arrived too.
        """
        state, columns = self.state, self._columns
        [rows] = state["active"].nonzero()
        points, damping, gradient, information = (
            state[name].take(rows, axis=0)
            for name in ("points", "damping", "gradient", "information")
        )
        if not len(rows):
            return points
        at, sizes = points.take(columns, axis=1), self._space.sizes(points).take(columns, axis=1)
        room = self._lower - at, self._upper - at, self._strides
        step, squares = bounded_step(
            gradient, information, damping, *room, structure=self._structure
        )
        lengths = np.sqrt(squares)
        shares = np.fmin(state["radius"][rows] / lengths, 1)
        step *= shares[:, None]
        slopes = -2 * (step * gradient).sum(axis=1)
        curvatures = self._structure.curvature(information, step)
        expected = slopes - curvatures

        # A step that was cut short says less of how far off the minimum is.
        settled = np.abs(expected) < tolerance * np.maximum(shares, _LEAST_TOLERANCE)
        settled |= (np.abs(step) < least_step * sizes).all(axis=1)
        if goal < math.inf:
            pace = np.maximum(np.abs(expected), state["gain"][rows])
            settled |= pace < _PACE * (state["deviance"][rows] - goal)
        stuck = (damping > _HOPELESS_DAMPING) | (state["deviance"].min() <= self._exact)
        state["active"][rows] = going = ~(settled | stuck)
        points[:, columns] = np.minimum(np.maximum(at + step, self._lower), self._upper)
        plans = np.array([expected, slopes, curvatures, shares * lengths]).T[going].tolist()
        self._plans = list(map(_Plan._make, plans))
        return points.compress(going, axis=0)

    def judge(self, trials: Floats, equations: NormalEquations) -> None:
        """Accept the trials that are better, and damp by how well the model predicted them."""
        state = self.state
        [rows] = state["active"].nonzero()
        gains = (state["deviance"][rows] - equations.deviance).tolist()
        for trial, (row, gain) in enumerate(zip(rows.tolist(), gains, strict=True)):
            self._adapt(row, gain, self._plans[trial])
            if gain > 0:
                state["points"][row], state["gain"][row] = trials[trial], gain
                for name in ("deviance", "gradient", "information"):
                    state[name][row] = getattr(equations, name)[trial]
        state["iteration"] = state["iteration"] + 1

    def _adapt(self, row: int, gain: float, plan: _Plan) -> None:
        """After a poor step, the next goes no further than where a parabola has its minimum.

        More damping alone would repeat it, for as long as that is far below the curvature.
        """
        damping, radius = float(self.state["damping"][row]), float(self.state["radius"][row])
        share = gain / plan.expected if plan.expected > 0 else math.copysign(1, gain)
        if not (gain > 0 and share > (_POOR if self._shortens else _VERY_POOR)):
            least = plan.slope / (2 * (plan.slope - gain)) if plan.slope > gain else 0.0
            damping *= _AFTER_A_POOR_STEP if gain > 0 else _AFTER_A_FAILURE
            if self._shortens:
                radius = plan.length * min(max(least, _SHORTEST), _LONGEST)
                damping = max(damping, min(plan.curvature / (plan.length**2 + TINY), FAR_DAMPING))
        elif share > _GOOD:
            shortened = math.isclose(plan.length, radius)
            damping *= _AFTER_A_SHORTENED_ONE if shortened else _AFTER_A_GOOD_ONE
            radius *= 2
        else:
            damping *= _AFTER_A_FAIR_ONE
        self.state["damping"][row], self.state["radius"][row] = max(damping, _LEAST_DAMPING), radius
