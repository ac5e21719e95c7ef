"""The explicit integrator, whose mesh is one fixed step."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gamma

from fracid_identification.arrays import Floats
from fracid_identification.solver.batch import Batch
from fracid_identification.solver.disturbances import Disturbances
from fracid_identification.solver.filtering.batch import FilterBatch
from fracid_identification.solver.grid import grid_of, place_on_grid
from fracid_identification.solver.integrator import Integrator, Samples
from fracid_identification.solver.lyapunov import largest_exponent
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.stream import BatchStream
from fracid_identification.solver.threads import ThreadPool


@dataclass(frozen=True)
class PredictorCorrector(Integrator):
    """The scheme of Diethelm, Ford and Freed (2002)."""

    method, key, refining, adaptive = "predictor-corrector", "step", "halving", False

    memory: str = "auto"

    def is_within(self, finest_step: float) -> bool:
        return self.step >= finest_step

    def explicit_gains(self, orders: Floats) -> Floats:
        gains: Floats = self.step**orders / gamma(2 + orders)
        return gains

    def solver(self, dynamics: Dynamics, samples: Samples, pool: ThreadPool) -> Batch:
        return Batch(dynamics.program, grid_of(samples, self.step), self.memory, pool)

    def filter(
        self, dynamics: Dynamics, noise: Disturbances, samples: Samples, pool: ThreadPool
    ) -> FilterBatch:
        return FilterBatch(dynamics, noise, samples, pool, step=self.step, memory=self.memory)

    def stream(
        self, dynamics: Dynamics, start: float, interval: float, samples: int, pool: ThreadPool
    ) -> BatchStream:
        grid = place_on_grid(start, interval, np.array([start + interval]))._replace(steps=samples)
        return BatchStream(dynamics.program, grid, "fast", pool)

    def lyapunov_exponent(
        self, dynamics: Dynamics, values: Floats, samples: Samples, pool: ThreadPool
    ) -> float | None:
        return largest_exponent(dynamics, values, grid_of(samples, self.step), pool)

    def __str__(self) -> str:
        return f"the predictor-corrector with a step of {self.step:.3g}"
