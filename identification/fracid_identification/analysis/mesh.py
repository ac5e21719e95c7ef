"""How long and how finely the solutions of one study are made."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fracid_identification.analysis.jumps import with_ramps
from fracid_identification.analysis.subject import Subject, nudged
from fracid_identification.solver.implicit.integrator import Implicit
from fracid_identification.solver.integrator import Integrator
from fracid_identification.solver.predictor_corrector import PredictorCorrector
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.work import operations_per_step

BLOCKS = 16
"""Of the time after the transient. Their scatter gives a standard error."""
FEWEST_SAMPLES = 20 * BLOCKS
_LONGEST_STRETCH = 512
"""In samples; a longer one would leave the cache."""
_STEPS_IN_A_STRETCH = 16
"""The implicit method's fewest. A longer step would damp a fast mode by the wrong amount."""
_IMPLICIT_COST, _MOST_IMPLICIT_STEPS = 5, 20
"""Of one step beside an explicit one; and for each sample, before a solution counts as lost."""


@dataclass(frozen=True)
class Mesh:
    interval: float
    """Between samples, which are the predictor-corrector's steps."""
    tolerance: float | None
    """If set, the method is the implicit one."""
    duration: float
    transient: float
    """A share of that."""
    stretch: float
    """The longest time between two renormalisations."""
    sizes: tuple[float, ...]
    """By state: a value that it may reach."""
    paces: tuple[float, ...]
    """By state: how fast it usually moves."""
    speeds: tuple[float, ...]
    """By switch: how fast its function moves."""

    @property
    def samples(self) -> int:
        return round(self.duration / self.interval)

    @property
    def stride(self) -> int:
        return int(np.clip(self.stretch / self.interval, 1, _LONGEST_STRETCH))

    @property
    def edges(self) -> list[int]:
        """The last sample of the transient, and then of each block."""
        first = max(1, round(self.transient * self.samples))
        return [round(each) for each in np.linspace(first, self.samples, BLOCKS + 1)]

    @property
    def integrator(self) -> Integrator:
        if self.tolerance is None:
            return PredictorCorrector(self.interval)
        samples = max(self.stride / _STEPS_IN_A_STRETCH, 1)
        return Implicit(samples * self.interval, self.tolerance, samples * _MOST_IMPLICIT_STEPS)

    def finer(self) -> "Mesh":
        tolerance = self.tolerance and self.tolerance / 16
        return replace(self, interval=self.interval / 2, tolerance=tolerance)

    def stretches(self, first: int, last: int) -> list[range]:
        """The samples after `first` up to `last`, in equal parts."""
        count = -(-(last - first) // self.stride)
        ends = [first + (last - first) * part // count for part in range(count + 1)]
        return [range(begun + 1, end + 1) for begun, end in pairwise(ends)]

    def model(self, subject: Subject) -> Dynamics:
        """As it is solved on this mesh, for points that have their nudges."""
        widths = [speed * self.interval for speed in self.speeds]
        return nudged(with_ramps(subject.dynamics, widths), self.sizes)

    def work(self, dynamics: Dynamics) -> float:
        """The operations for one tile, roughly."""
        factor = 1 if self.tolerance is None else _IMPLICIT_COST
        return factor * self.samples * operations_per_step(dynamics.program)
