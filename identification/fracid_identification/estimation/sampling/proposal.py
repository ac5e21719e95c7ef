"""Proposals that do not depend on where a walker is.

Where the posterior is near a Gaussian, as most are, one accepted jump is a fresh sample, for which
the ensemble's own moves need ten or more. Where it is not, they are rejected and cost only time.
"""

import numpy as np

from fracid_identification.arrays import TINY, Floats

_FREEDOM = 7
"""Tails heavier than the posterior's, or a walker that reached those would stay there."""
_RIDGE = 1e-14
"""Of the largest variance: keeps a direction that the walkers have not spanned invertible."""


class StudentProposal:
    """A multivariate t distribution, in the form that emcee's `MHMove` takes."""

    def __init__(self, mean: Floats, covariance: Floats) -> None:
        variances, self._directions = np.linalg.eigh(covariance)
        self._mean = mean
        self._spreads = np.sqrt(np.maximum(variances, _RIDGE * variances.max() + TINY))

    def __call__(self, positions: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
        """A point for each walker, and the logarithm of its Hastings ratio."""
        steps = random.standard_normal(positions.shape)
        steps /= np.sqrt(random.chisquare(_FREEDOM, (len(steps), 1)) / _FREEDOM)
        proposed = self._mean + (steps * self._spreads) @ self._directions.T
        return proposed, self._log_density(positions) - self._log_density(proposed)

    def _log_density(self, positions: Floats) -> Floats:
        squares = np.square((positions - self._mean) @ self._directions / self._spreads).sum(axis=1)
        density: Floats = -(_FREEDOM + len(self._mean)) / 2 * np.log1p(squares / _FREEDOM)
        return density
