"""The array types that the packages pass to each other."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

TINY = 1e-200
"""Keeps a divisor or a logarithm's argument off zero, and changes no other number."""
MOST_LANES = 512
"""Candidates solved at once; more would only leave the cache."""


def principal_axes(covariance: Floats) -> Floats:
    """Rows whose squares add up to `covariance`, however its units differ."""
    units = np.sqrt(np.abs(np.diag(covariance))) + np.sqrt(TINY)
    variances, directions = np.linalg.eigh(covariance / units / units[:, None])
    axes: Floats = (directions * np.sqrt(np.maximum(variances, 0))).T * units
    return axes
