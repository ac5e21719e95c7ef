"""Systems of three states with one hidden, which is the derivative of a measured one."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, permutations
from typing import Any, NamedTuple

import numpy as np

import fracid
from benchmarks.discovery.ordinary import PERIODS, polynomial_systems
from benchmarks.discovery.polynomials import coefficients, found_by, monomials, scores
from benchmarks.discovery.records import keeps_moving, measured, solution
from fracid_identification.arrays import Floats

_MOST_TERMS = 7
"""In one equation of a system that counts as sparse."""
_ORDERS = (0.85, 0.9, 0.93, 0.95, 0.97, 0.98)
"""A fractional system has the lowest at which it keeps moving, or else is ordinary."""
_APART = np.array([0.0, 0.01, -0.015])
_TERMS = [
    "*".join(each) or "1" for n in range(4) for each in combinations_with_replacement("xyz", n)
]


class Form(NamedTuple):
    """A system in the coordinates x, y = D x and z."""

    places: tuple[int, ...]
    """Of the parent, the hidden state and the third, among the system's own."""
    true: Floats


def _rates(true: Floats, point: Floats) -> Floats:
    return true @ monomials(point[:, None])[:, 0]


def _forms(true: Floats) -> Iterator[Form]:
    """The hidden state must enter its parent's equation alone, and linearly."""
    for places in permutations(range(3)):
        parent, hidden, _ = places
        using = [at for at, term in enumerate(_TERMS) if "xyz"[hidden] in term and true[parent, at]]
        if using != [1 + hidden]:
            continue

        def rates(point: Floats, places: tuple[int, ...] = places) -> list[float]:
            parent, hidden, third = places
            own = np.zeros(3)
            own[[parent, third]] = point[[0, 2]]
            own[hidden] = (point[1] - _rates(true, own)[parent]) / true[parent, 1 + hidden]
            flow = _rates(true, own)
            # A complex step gives the derivative along the flow exactly.
            return [point[1], _rates(true, own + 1e-30j * flow)[parent].imag * 1e30, flow[third]]

        found = coefficients(rates, 3)
        if found is not None and np.count_nonzero(found, axis=1).max() <= _MOST_TERMS:
            yield Form(places, found)


@cache
def sparse_systems() -> dict[str, Form]:
    """Each of dysts' that has such a form, in its sparsest."""
    every = {name: list(_forms(true)) for name, true in polynomial_systems().items()}
    return {n: min(f, key=lambda each: np.count_nonzero(each.true)) for n, f in every.items() if f}


def jerk_systems() -> list[str]:
    """Those in whose form z is the derivative of y."""
    chain = np.eye(len(_TERMS))[_TERMS.index("z")]
    return [name for name, form in sparse_systems().items() if np.allclose(form.true[1], chain)]


@dataclass(frozen=True)
class HiddenTrial:
    name: str
    seed: int
    fractional: bool
    channels: tuple[str, ...] = ("x", "z")
    threads: int = 1

    def record(self) -> tuple[dict[str, Floats], Floats]:
        """And its orders, which differ a little from state to state if the seed is odd."""
        from dysts import flows

        system, (places, true) = getattr(flows, self.name)(), sparse_systems()[self.name]
        start = np.array(system.ic, float)[list(places)]
        start[1] = _rates(polynomial_systems()[self.name], np.array(system.ic, float))[places[0]]
        equations = {
            state: " + ".join(f"{c!r}*{t}" for c, t in zip(row, _TERMS, strict=True) if c)
            for state, row in zip("xyz", true.tolist(), strict=True)
        }
        lowest = [order + self.seed % 2 * _APART for order in _ORDERS * self.fractional]
        for orders in (*lowest, np.ones(3)):
            exact = solution(equations, orders, start, PERIODS * system.period)
            if keeps_moving(exact["x"]):
                break
        return measured(exact, self.channels, self.seed), orders

    def run(self) -> dict[str, Any]:
        (data, orders), true = self.record(), sparse_systems()[self.name].true
        hidden, began = [s for s in "xyz" if s not in self.channels], time.perf_counter()
        outcome = {"name": self.name, "fractional": bool(orders.min() < 1)}
        try:
            result = fracid.discover(data, hidden=hidden, seed=self.seed, threads=self.threads)
        except fracid.FitError:
            failed = {"exact": False, "order_error": np.inf, "warnings": ["failed"]}
            return outcome | failed | {"seconds": time.perf_counter() - began}
        states = "xyz"
        if result.hidden_states["y"] == "z":
            # The same system, if it has such a form too and its orders allow the change.
            others = (each.true for each in _forms(true) if each.places == (2, 1, 0))
            states, orders = "zyx", orders[::-1]
            linear = not true[2, 4:].any() and np.ptp(orders) == 0
            true = next(others, true * 0) if linear or orders.min() == 1 else true * 0
        found = [getattr(result.estimates.get(f"order.{state}"), "value", 1) for state in states]
        terms = found_by(result, states)
        return outcome | {
            "exact": bool(true.any() and scores(terms, true)["exact"]),
            "order_error": float(np.abs(found - orders).max()),
            "warnings": sorted({warning.code for warning in result.warnings}),
            "seconds": time.perf_counter() - began,
            "equations": dict(result.equations),
            "orders": [found, orders.tolist()],
        }
