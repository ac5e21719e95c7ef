"""The two signs that more generations are unlikely to help."""

import math
from dataclasses import dataclass

import numpy as np

from fracid_identification.search.swarm import Swarm

# Losses that agree to this share of their size count as equal.
_LOSS_TOLERANCE = 1e-9
# Spreads of the population, as shares of the box.
_ONE_POINT = 1e-10
_ONE_BASIN = 1e-3
# Generations without a gain.
_PATIENCE, _PATIENCE_PER_UNKNOWN = 100, 20


def collapsed(swarm: Swarm) -> bool:
    """Whether the points have met, or lie close together with equal losses."""
    worst = float(swarm.losses.max())
    if not math.isfinite(worst):
        return False
    level = worst - swarm.best_loss <= _LOSS_TOLERANCE * abs(worst)
    reach = (_ONE_BASIN if level else _ONE_POINT) * (swarm.upper - swarm.lower)
    return bool((np.abs(swarm.points - swarm.best_point) <= reach).all())


@dataclass
class Stall:
    """Counts the generations since the best loss last fell by more than the tolerance."""

    loss: float = math.inf
    generations: int = 0

    def record(self, best_loss: float) -> None:
        """Note the end of a generation."""
        if best_loss < self.loss and self.loss - best_loss >= _LOSS_TOLERANCE * abs(best_loss):
            self.loss, self.generations = best_loss, 0
        else:
            self.generations += 1

    def is_long(self, dimension: int) -> bool:
        """Whether to give up; gains come more rarely with more unknowns."""
        return self.generations >= _PATIENCE + _PATIENCE_PER_UNKNOWN * dimension
