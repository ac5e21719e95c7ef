"""Newton's method on the right-hand sides, from many starts at once."""

import numpy as np

from fracid_identification.analysis.subject import Subject
from fracid_identification.arrays import TINY, Flags, Floats

_ITERATIONS, _CUTS = 100, 8
_CONVERGED, _ACCEPTED = 1e-13, 1e-7
"""Relative to a state's scale. A multiple root comes no nearer than the second."""
SINGULAR = 1e-7
"""A singular value of a balanced Jacobian, beside the largest."""
_NARROW, _WIDE = 1e-6, 1e-3
"""Differences, relative to a state's scale. Across a jump, a narrow one would pass for a root."""


class Roots:
    """Each method takes one point for all the states, or else one for each."""

    def __init__(self, subject: Subject, sizes: Floats) -> None:
        self.subject, self.sizes = subject, sizes

    def scales(self, states: Floats) -> Floats:
        return np.abs(states) + 1e-2 * self.sizes

    @np.errstate(all="ignore")
    def solve(self, points: Floats, starts: Floats) -> tuple[Floats, Flags]:
        """Where each start leads, and whether that is a root. Steps are the shortest that serve."""
        states, moving = starts.copy(), np.arange(len(starts))
        points = np.broadcast_to(points, (len(starts), points.shape[1]))
        for _ in range(_ITERATIONS):
            own, here = points[moving], states[moving]
            slopes, weights = self.balanced(own, here, _NARROW)
            residuals = weights * self.subject.rates(own, here)
            usable = np.where(np.isfinite(residuals), residuals, 0)
            steps = -(np.linalg.pinv(slopes, SINGULAR) @ usable[..., None])[..., 0] * self.sizes
            before = np.linalg.norm(residuals, axis=1)
            for _ in range(_CUTS):
                after = np.linalg.norm(weights * self.subject.rates(own, here + steps), axis=1)
                if not (worse := ~(after <= before)).any():
                    break
                steps[worse] /= 2
            states[moving] += steps
            moving = moving[(np.abs(steps) > _CONVERGED * self.scales(here)).any(axis=1)]
            if not len(moving):
                break
        states[np.abs(states) < 1e-2 * _ACCEPTED * self.sizes] = 0
        _, weights = self.balanced(points, states, _WIDE)
        distances = np.abs(weights * self.subject.rates(points, states)).max(axis=1)
        return states, distances <= _ACCEPTED * (self.scales(states) / self.sizes).max(axis=1)

    @np.errstate(all="ignore")
    def balanced(self, points: Floats, states: Floats, step: float) -> tuple[Floats, Floats]:
        """Jacobians by the states' sizes, with rows of length 1; and the weight of each row."""
        slopes = self.subject.slopes(points, states, step * self.scales(states)) * self.sizes
        slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
        weights = 1 / (np.linalg.norm(slopes, axis=2) + TINY**0.5)
        return slopes * weights[..., None], weights

    def free_directions(self, points: Floats, states: Floats) -> tuple[Floats, Flags]:
        """By root: orthonormal rows in units of the sizes, and which of them change no rate."""
        _, values, rows = np.linalg.svd(self.balanced(points, states, _NARROW)[0])
        return rows, values <= SINGULAR
