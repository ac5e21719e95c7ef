"""The implicit integrator, whose resolution is a tolerance."""

from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.solver.disturbances import Disturbances
from fracid_identification.solver.filtering.batch import FilterBatch
from fracid_identification.solver.grid import meeting_the_doses
from fracid_identification.solver.implicit.solver import ImplicitSolver
from fracid_identification.solver.implicit.stream import ImplicitStream
from fracid_identification.solver.integrator import Integrator, Samples
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.threads import ThreadPool

_Solver = TypeVar("_Solver", bound=ImplicitSolver)

_TIGHTEST = 1e-10
"""The modes hold the memory to a hundred times this, and rounding begins to show."""
_LOOSEST = 1e-2
"""That is of the error's estimate, which is of a lower order than the solution."""
_LOOSEST_FILTER = 1e-4
"""From here on, the filter halves its step for each sixteenth of the tolerance."""
_LEAST_PATIENCE = 2.0
"""That leaves out the solutions that oscillate faster than the samples could show."""


@dataclass(frozen=True)
class Implicit(Integrator):
    """Stable at any step, and exact about the times of jumps."""

    method, key, refining, adaptive = "implicit", "tolerance", "tightening", True

    tolerance: float
    """On each step's error, relative to the state."""
    patience: float = 20.0
    """A candidate fails once it has taken so many times the usual steps."""
    most_work: float | None = None
    filter_step: float | None = None
    """The filter's at the loosest tolerance that it heeds; by default the samples' interval."""

    def is_within(self, finest_step: float) -> bool:
        return self.tolerance >= _TIGHTEST

    def explicit_gains(self, orders: Floats) -> Floats:
        return np.zeros_like(orders)

    def finer(self, factor: float = 2) -> Self:
        return replace(self, step=self.step / factor, tolerance=self.tolerance / factor**4)

    def rough(self) -> Self:
        return replace(self, tolerance=_LOOSEST, patience=_LEAST_PATIENCE)

    def limited(self, work: float) -> Self:
        return replace(self, most_work=work)

    def solver(self, dynamics: Dynamics, samples: Samples, pool: ThreadPool) -> ImplicitSolver:
        return self._make(ImplicitSolver, dynamics, samples, pool)

    def stream(
        self, dynamics: Dynamics, start: float, interval: float, samples: int, pool: ThreadPool
    ) -> ImplicitStream:
        ends = Samples(start, start + interval * np.array([1, samples]))
        return self._make(ImplicitStream, dynamics, ends, pool)

    def _make(
        self, kind: type[_Solver], dynamics: Dynamics, samples: Samples, pool: ThreadPool
    ) -> _Solver:
        return kind(
            dynamics,
            samples,
            pool,
            tolerance=self.tolerance,
            longest=self.step,
            patience=self.patience,
            most_work=self.most_work,
        )

    def filter(
        self, dynamics: Dynamics, noise: Disturbances, samples: Samples, pool: ThreadPool
    ) -> FilterBatch:
        pieces = max(1, round((_LOOSEST_FILTER / self.tolerance) ** 0.25))
        step = meeting_the_doses(samples, self.filter_step or samples.interval) / pieces
        return FilterBatch(dynamics, noise, samples, pool, step=step, implicit=True)

    def __str__(self) -> str:
        return f"the implicit method with a tolerance of {self.tolerance:.2g}"
