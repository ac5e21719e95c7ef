"""A cuckoo search whose nests are local minima. The caller takes each child down to its own.

With many unknowns over many decades a point's loss says little of its basin, so the usual search
drifts to a plateau. Here only minima compete. A flight changes a few coordinates of a good one,
and the others move to make up for that, so it follows the valley instead of climbing its walls.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.search.cuckoo import Cuckoo
from fracid_identification.search.swarm import Swarm

_NESTS = 16
_FLIGHTS, _DISCOVERED, _KEPT = 16, 5, 3
"""The children of a generation: flights, new random points, and the best nests, to go on down."""
CHILDREN = _FLIGHTS + _DISCOVERED + _KEPT
_MOVED = 0.25
"""The chance that a flight changes a coordinate. It changes at least one."""
_SCALE = 0.15
"""Of a flight's steps, as a share of the box."""
_DECADES_OF_CLIMB = 4
"""The loss that a flight may gain is drawn from so many, upwards from 1."""


class Nests(NamedTuple):
    """Best first."""

    points: Floats
    losses: Floats


@dataclass(frozen=True)
class MinimaSearch:
    """It takes its law of steps and its boundary rule from `cuckoo`."""

    cuckoo: Cuckoo
    lower: Floats
    upper: Floats
    apart: float
    """The least difference in loss between two nests. Without it a plateau would fill them all."""

    def no_nests(self) -> Nests:
        return Nests(np.empty((0, len(self.lower))), np.empty(0))

    def propose(self, nests: Nests, curvatures: Floats, rng: np.random.Generator) -> Floats:
        """The starts of the next descents, given half the loss's curvature at each nest."""
        swarm = Swarm(self.lower, self.upper, CHILDREN, rng)
        children = swarm.points
        if len(nests.points):
            children[:_FLIGHTS] = self._fly(nests, curvatures, swarm)[:_FLIGHTS]
            kept = nests.points[:_KEPT]
            children[CHILDREN - len(kept) :] = kept
        return children

    def _fly(self, nests: Nests, curvatures: Floats, swarm: Swarm) -> Floats:
        """The better a nest, the more often it is flown from."""
        rng, units = swarm.rng, _SCALE * (self.upper - self.lower)
        parents = (np.square(rng.random(CHILDREN)) * len(nests.points)).astype(int)
        steps = self.cuckoo.flight.step_law.steps(swarm).clip(-1 / _SCALE, 1 / _SCALE)
        signs, draws = rng.choice([-1, 1], swarm.shape), rng.random(swarm.shape)
        steps *= signs * (draws <= np.maximum(_MOVED, draws.min(axis=1, keepdims=True)))
        climbs = 10 ** rng.uniform(0, _DECADES_OF_CLIMB, (CHILDREN, 1))
        steepness, directions = np.linalg.eigh(curvatures * units * units[:, None])
        along = np.einsum("pij,pi->pj", directions[parents], steps)
        along /= 1 + np.abs(steepness[parents]) / climbs
        steps = units * np.einsum("pij,pj->pi", directions[parents], along)
        return self.cuckoo.boundary.confine(nests.points[parents] + steps, swarm)

    def select(self, *groups: Nests) -> Nests:
        """The best that are `apart`, of any that are finite."""
        points, losses = map(np.concatenate, zip(*groups, strict=True))
        chosen: list[int] = []
        for index in np.argsort(losses, kind="stable").tolist():
            if (losses[chosen[-1]] + self.apart if chosen else -np.inf) < losses[index] < np.inf:
                chosen.append(index)
        return Nests(points[chosen[:_NESTS]], losses[chosen[:_NESTS]])
