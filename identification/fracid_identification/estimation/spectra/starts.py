"""Starts for a circuit, drawn by where in the spectrum each part acts rather than by its values."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.job.problem import Problem
from fracid_identification.models.circuits import (
    IMPEDANCE,
    Element,
    Group,
    Part,
    parameters,
    parts_of,
    time_constants,
)
from fracid_identification.models.expression import names_in, parse
from fracid_identification.models.transfers import part_names

_BEYOND = 3.0
"""The factor by which a part's frequency may lie outside the sweep."""
_SHARES = (0.03, 1.5)
"""Of the measured modulus at that frequency: the part's own."""
_EXPONENTS = (0.6, 1.0)
_DEPTH = 10.0
"""The most lengths of diffusion in a layer. Its far side still shows through several."""


class CircuitStarts:
    """For an objective of spectra that share their values, of which some measure Z."""

    def __init__(
        self, objective: Objective, names: Mapping[str, str], seed: tuple[int, int]
    ) -> None:
        """`names` are those of the unknowns, by the circuit's parameter."""
        assert objective.problem.system.circuit
        self._circuit, self._space = objective.problem.system.circuit, objective.space
        self._columns = {own: self._space.names.index(name) for own, name in names.items()}
        self._sweep, self._random = _sweep_of(objective.problem), np.random.default_rng(seed)

    def fresh(self, count: int) -> Floats:
        """Whatever falls outside the job's bounds is drawn within those."""
        space = self._space
        points = self._random.uniform(
            space.search_lower, space.search_upper, (count, len(space.names))
        )
        values = space.values(points).copy()
        for name, drawn in self._values(self._circuit, *self._place(count)):
            if name in self._columns:
                values[:, self._columns[name]] = drawn
        placed = space.points(values)
        return np.where((placed >= space.lower) & (placed <= space.upper), placed, points)

    def near(self, point: Floats, sets: int, count: int) -> Floats:
        """So many sets of points, each with one part placed anew, or once all have had a turn two.

        A false minimum has most of its parts right.
        """
        fresh = self.fresh(sets * count).reshape(sets, count, -1)
        points, parts = np.tile(point, (sets, count, 1)), _movable(self._circuit)
        turns = self._random.permutation(len(parts))
        for index in range(sets):
            moved = [parts[turns[index % len(parts)]]]
            moved += [parts[self._random.integers(len(parts))]] * (index >= len(parts))
            columns = [
                self._columns[n] for part in moved for n in parameters(part) if n in self._columns
            ]
            points[index][:, columns] = fresh[index][:, columns]
        return points.reshape(sets * count, -1)

    def exchanged(self, point: Floats) -> Floats:
        """With two relaxations in each other's places, which no descent can bring about."""
        pairs = [
            [self._columns.get(name, -1) for name in names_in(parse(formula, ""))]
            for formula in time_constants(self._circuit).values()
        ]
        points = []
        for first, second in combinations(pairs, 2):
            if len(first) == len(second) and min(first + second) >= 0:
                points.append(moved := point.copy())
                moved[first + second] = point[second + first]
        return np.reshape(points, (-1, len(point))).clip(self._space.lower, self._space.upper)

    def _place(self, count: int) -> tuple[Floats, Floats]:
        """Angular frequencies, and a modulus at each."""
        rates, moduli = self._sweep
        where = self._random.uniform(rates[0] - np.log(_BEYOND), rates[-1] + np.log(_BEYOND), count)
        shares = self._random.uniform(np.log(_SHARES[0]), np.log(_SHARES[1]), count)
        return np.exp(where), np.exp(np.interp(where, rates, moduli) + shares)

    def _values(self, part: Part, rate: Floats, size: Floats) -> Iterator[tuple[str, Floats]]:
        """Branches in parallel are equal at that frequency. In series only a resistor stays."""
        if isinstance(part, Group):
            for each in part.parts:
                stays = part.parallel or (_is_a_resistor(each) and part is not self._circuit)
                yield from self._values(each, *((rate, size) if stays else self._place(len(rate))))
            return
        exponent = self._random.uniform(*_EXPONENTS, len(rate))
        values = {
            **{"R": size, "C": 1 / (size * rate), "L": size / rate, "W": size * np.sqrt(rate / 2)},
            **{"Q": 1 / (size * rate**exponent), "tau": 1 / rate, "n": exponent},
        }
        if part.kind in ("Wo", "Ws"):
            depth = _DEPTH ** self._random.uniform(0, 1, len(rate))
            values |= {"R": size * depth, "tau": depth**2 / rate}
        yield from ((name, values[dimension]) for dimension, name in part.values.items())


class _Sweep(NamedTuple):
    """Logarithms."""

    rates: Floats
    moduli: Floats


def _sweep_of(problem: Problem) -> _Sweep:
    columns = list(map(problem.outputs.index, part_names(IMPEDANCE)))
    rates = np.concatenate([(each.radians or 0) * each.times for each in problem.records])
    moduli = np.concatenate([np.hypot(*each.measured[:, columns].T) for each in problem.records])
    kept = rates.argsort(kind="stable")
    kept = kept[moduli[kept] > 0]
    return _Sweep(np.log(rates[kept]), np.log(moduli[kept]))


def _movable(circuit: Part) -> list[Part]:
    """Each part in series with others, at any depth, that has a frequency; or else the whole."""
    groups = (each for each in parts_of(circuit) if isinstance(each, Group) and not each.parallel)
    parts = (part for group in groups for part in group.parts)
    return [part for part in parts if not _is_a_resistor(part)] or [circuit]


def _is_a_resistor(part: Part) -> bool:
    return isinstance(part, Element) and part.kind == "R"
