"""A model's frequency response, as a solver: each sample is a frequency."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fracid_identification.arrays import Complexes, Flags, Floats
from fracid_identification.models.evaluation import evaluate
from fracid_identification.models.transfers import LAPLACE, part_names
from fracid_identification.solver.integrator import Path, Samples, Solver
from fracid_identification.solver.linearisation import Linearisation, power_of_s
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.threads import ThreadPool

_MOST_VALUES = 200_000
"""Frequencies times candidates at once."""


class Response(Solver):
    """Its outputs are the parts of the model's `transfers`; any other of `outputs` is zero.

    If it is `logarithmic`, each output's error is that of the response's complex logarithm, times
    the measurement. Near a fit that is the plain error, and far from one it never levels off.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        samples: Samples,
        radians: float,
        outputs: Sequence[str],
        pool: ThreadPool,
        states: int = 0,
        logarithmic: bool = False,
    ) -> None:
        self._dynamics, self._samples, self._pool = dynamics, samples, pool
        self._s: Complexes = np.asarray(1j * radians * samples.times[None], complex)
        self._width, self._states, self._logarithmic = len(outputs), states, logarithmic
        self._columns = {n: list(map(outputs.index, part_names(n))) for n in dynamics.transfers}
        self._linearisation = Linearisation(dynamics, samples) if dynamics.outputs else None
        self._failed: Flags = np.empty(0, bool)
        self.steps = len(samples.times)
        terms = sum(map(len, dynamics.transfers.values())) + len(dynamics.equations) ** 3
        self.operations = 8.0 * self.steps * terms

    def losses(self, points: Floats) -> Floats:
        measured, weights, sums = self._samples.measured, self._samples.weights, 0.0
        assert measured is not None
        assert weights is not None
        for rows, predicted in self.outputs(points):
            errors = (measured[rows, :, None] - predicted) * weights[rows, :, None]
            sums += np.square(errors).sum(axis=(0, 1), where=weights[rows, :, None] > 0)
        return np.where(self._failed, np.inf, np.fmin(sums, np.inf))

    def outputs(self, points: Floats) -> Iterator[tuple[slice, Floats]]:
        self._failed = np.zeros(len(points), bool)
        together = max(1, _MOST_VALUES // max(len(points), 1) // self._size**2)
        for first in range(0, self.steps, together):
            self._pool.check()
            rows = slice(first, min(first + together, self.steps))
            table = np.zeros((len(points), self._width, rows.stop - first))
            for name, response in self._responses(points, rows).items():
                real, imaginary = self._columns[name]
                table[:, real], table[:, imaginary] = response.real, response.imag
            self._failed |= ~np.isfinite(table.sum(axis=(1, 2)))
            yield rows, table.T

    def diverged(self) -> Flags:
        return self._failed

    def path(self, point: Floats, first: int = 0) -> Path:
        table = np.concatenate([run[:, :, 0] for _, run in self.outputs(point[None])])[first:]
        return Path([np.full(len(table), np.nan)] * self._states, list(table.T.copy()))

    @property
    def _size(self) -> int:
        return max(len(self._dynamics.equations), 1)

    @np.errstate(all="ignore")
    def _responses(self, points: Floats, rows: slice) -> Mapping[str, Complexes]:
        s = self._s[:, rows]
        scope: dict[str, Any] = {**self._dynamics.scope(points), LAPLACE: s}
        if self._linearisation:
            scope |= self._linearisation.amplitudes(points, s)

        def power(base: Any, exponent: Any) -> Any:
            plain = base is s and np.isrealobj(exponent)
            return power_of_s(s, exponent) if plain else np.power(base, exponent)

        found: dict[str, Any] = {
            name: evaluate(each, scope, power) for name, each in self._dynamics.transfers.items()
        }
        if self._logarithmic:
            return {name: self._near(name, rows, each) for name, each in found.items()}
        return found

    def _near(self, name: str, rows: slice, response: Complexes) -> Complexes:
        assert self._samples.measured is not None
        real, imaginary = self._samples.measured[rows, self._columns[name]].T
        measured = np.where(np.hypot(real, imaginary) > 0, real + 1j * imaginary, 1)
        ratios = response * (1 / measured)
        logarithms = np.empty_like(ratios)
        logarithms.real, logarithms.imag = 1 + np.log(np.abs(ratios)), np.angle(ratios)
        return measured * logarithms
