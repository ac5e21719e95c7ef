"""The model under analysis: every quantity known, and nothing acting on it from outside."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.job.time_scale import with_order
from fracid_identification.models.evaluation import evaluate, jacobians
from fracid_identification.models.expression import (
    TIME,
    Apply,
    Expression,
    calls,
    names_in,
    substitute,
)
from fracid_identification.solver.program import ORDER_ONE, Dynamics
from fracid_identification.solver.settling import settling_states

ALL_ORDERS = "order"
_ROUNDED = 1e-9


@dataclass(frozen=True, eq=False)
class Subject:
    """Its unknowns are the quantities that a study varies, and each of its `points` sets them."""

    dynamics: Dynamics
    """Its outputs are all that can be observed."""
    start: float

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.dynamics.equations)

    @property
    def quantities(self) -> list[str]:
        """All that can be varied."""
        by_state = (f"{table}.{state}" for table in ("order", "initial") for state in self.states)
        return list(dict.fromkeys([*self.dynamics.constants, ALL_ORDERS, *by_state]))

    @cached_property
    def acting(self) -> set[str]:
        """The quantities on which the equations and orders depend, unlike the start."""
        dynamics = self.dynamics
        lags = (delay.lag for delay in dynamics.delays.values())
        used = set[object]().union(*dynamics.equations.values(), *dynamics.orders.values(), *lags)
        orders = (f"order.{state}" for state in self.states)
        return {*(name for name in dynamics.constants if name in used), *orders}

    @cached_property
    def is_ordinary(self) -> bool:
        return bool(self.dynamics.program.states[:, ORDER_ONE].all())

    @property
    def has_memory(self) -> bool:
        return not self.is_ordinary or bool(self.dynamics.delays)

    @property
    def is_driven(self) -> bool:
        return any(TIME in equation for equation in self.dynamics.equations.values())

    @cached_property
    def watched(self) -> Flags:
        """By state: whether it acts on anything. One that does not may grow in a system at rest."""
        acting = settling_states(self.dynamics.equations, self.dynamics.delays)
        return np.array([state in (acting or self.states) for state in self.states])

    def value_of(self, name: str) -> float | None:
        """None for all orders, if they differ."""
        table, _, state = name.partition(".")
        if name in self.dynamics.constants:
            return self.dynamics.constants[name]
        none = np.empty((1, 0))
        row = (self.orders(none) if table == "order" else self.initial(none))[0]
        if state:
            return float(row[self.states.index(state)])
        return None if np.ptp(row) else float(row[0])

    def varying(self, names: Sequence[str], points: Floats) -> "Subject":
        """With these quantities as its unknowns, for values among the `points`."""
        dynamics = self.dynamics
        for name in (name for name in names if name not in dynamics.constants):
            table, _, state = name.partition(".")
            for each in [state] if state else self.states:
                if table == "order":
                    dynamics = with_order(dynamics, each, (name,))
                else:
                    dynamics = replace(dynamics, initial={**dynamics.initial, each: (name,)})
        constants = {name: each for name, each in dynamics.constants.items() if name not in names}
        dynamics = replace(dynamics, constants=constants, unknowns=tuple(names))
        varied = Subject(dynamics, self.start)
        longest = float(varied.lags(points).max(initial=0))
        return replace(varied, dynamics=replace(dynamics, longest_lag=longest))

    # Each of these has a row for each point.

    def orders(self, points: Floats) -> Floats:
        return self._table(self.dynamics.orders, self.scope(points))

    def initial(self, points: Floats) -> Floats:
        return self._table(self.dynamics.initial, self.scope(points))

    def lags(self, points: Floats) -> Floats:
        lags = {name: delay.lag for name, delay in self.dynamics.delays.items()}
        return self._table(lags, self.scope(points))

    def rates(self, points: Floats, states: Floats, times: Floats | None = None) -> Floats:
        """The right-hand sides, as if the states had long been where they are."""
        return self._table(self._undelayed, self.scope(points, states, times))

    def slopes(
        self, points: Floats, states: Floats, steps: Floats, times: Floats | None = None
    ) -> Floats:
        """The Jacobians of those, by central differences of these `steps`."""
        by_name = dict(zip(self.states, steps.T, strict=True))
        with np.errstate(all="ignore"):
            return jacobians(self._undelayed, self.scope(points, states, times), by_name)

    def delayed_slopes(self, points: Floats, states: Floats, steps: Floats) -> Floats:
        """By point and delay: the part of those Jacobians that acts so late."""
        scope, delays = self.scope(points, states), self.dynamics.delays
        parts = np.zeros((len(states), len(delays), *[len(self.states)] * 2))
        for at, (name, delay) in enumerate(delays.items()):
            column = self.states.index(delay.source)
            slopes = jacobians(self.dynamics.equations, scope, {name: steps[:, column]})
            parts[:, at, :, column] = slopes[..., 0]
        return parts

    def scope(
        self, points: Floats, states: Floats | None = None, times: Floats | None = None
    ) -> dict[str, Floats]:
        """One point may stand for all."""
        count = len(points if states is None else states)
        scope = {name: np.array([value]) for name, value in self.dynamics.constants.items()}
        scope |= zip(self.dynamics.unknowns, points.T, strict=True)
        scope[TIME] = np.full(count, self.start) if times is None else times
        if states is not None:
            scope |= zip(self.states, states.T, strict=True)
            scope |= {name: scope[delay.source] for name, delay in self.dynamics.delays.items()}
        return scope

    def angles(self, sizes: Floats) -> Flags:
        """By state: whether a full turn of it changes nothing."""
        count, point = len(self.states), np.ones((1, len(self.dynamics.unknowns)))
        places = sizes * np.random.default_rng(0).uniform(0.1, 1, (4, count))
        rates = self.rates(point, places)
        turned = np.array([self.rates(point, places + 2 * np.pi * row) for row in np.eye(count)])
        same = np.isclose(turned, rates, rtol=_ROUNDED, atol=0).all(axis=(1, 2))
        within = {name for each in self._phases() for name in names_in(each)}
        return np.array(same & np.array([state in within for state in self.states]))

    def drive_periods(self, points: Floats) -> Floats:
        """By point: those of the sines and cosines of the time alone."""
        varying = {*self.states, *self.dynamics.delays}
        phases = [each for each in self._phases() if TIME in each and not varying & set(each)]
        table = {str(at): each for at, each in enumerate(phases)}
        scope = self.scope(points)
        first, second, third = (
            self._table(table, {**scope, TIME: scope[TIME] + shift}) for shift in (0, 1, 3)
        )
        steady = np.isclose(third - first, 3 * (second - first)).all(axis=0)
        with np.errstate(all="ignore"):
            periods: Floats = 2 * np.pi / np.abs(second - first)[:, steady]
        return periods

    def _phases(self) -> list[Expression]:
        equations = self.dynamics.equations.values()
        return [phase for each in equations for _, [phase] in calls(each, ("sin", "cos"))]

    @cached_property
    def _undelayed(self) -> dict[str, Expression]:
        sources = {name: (delay.source,) for name, delay in self.dynamics.delays.items()}
        return {state: substitute(each, sources) for state, each in self.dynamics.equations.items()}

    @staticmethod
    def _table(expressions: Mapping[str, Expression], scope: Mapping[str, Floats]) -> Floats:
        table = np.empty((len(scope[TIME]), len(expressions)))
        for column, expression in enumerate(expressions.values()):
            table[:, column] = evaluate(expression, scope)
        return table


def nudged(dynamics: Dynamics, sizes: Sequence[float]) -> Dynamics:
    """With one more unknown, by which share of their `sizes` the states start higher.

    No real system stays on an unstable equilibrium, or in a plane of symmetry that repels.
    """
    initial = {
        state: (*start, "nudge.", size * (1 + at * 0.618 % 1), Apply("*", 2), Apply("+", 2))
        for at, ((state, start), size) in enumerate(
            zip(dynamics.initial.items(), sizes, strict=True)
        )
    }
    return replace(dynamics, initial=initial, unknowns=(*dynamics.unknowns, "nudge."))


def with_nudges(points: Floats, first: int = 0) -> Floats:
    """Points for a `nudged` model. Each has its own, so equal ones part where there is chaos."""
    return np.column_stack([points, 1e-7 * (1 + (first + np.arange(len(points))) * 0.618034 % 1)])
