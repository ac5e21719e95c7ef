"""The few exponential modes in which the filter keeps its corrections and their covariance.

The mean keeps its whole memory. Only the way that an error spreads is approximated, by
`1 / s^q = sum of weight / (s + rate)`, so a crude weight costs precision and little else.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel, gamma

from fracid_identification.arrays import Floats

_MOST_RATES = 6
"""The cost grows with their square, so a very long record spaces them more widely. With zero, a
state has from three to seven modes, and the covariance has code for each number."""
_FREQUENCIES_PER_MODE = 4
"""Enough that no ripple of the response hides between them."""
_KEPT_BANDS = 256

_FINEST_NOISE = 1e-3
"""A share of a step of the covariance. At orders up to 1/2, white noise has no finite effect."""
_OFF_CENTRE = 0.2
"""Towards the end of a step. The midpoint rule itself never damps the error in a stiff mode."""

# The columns of `step_factors`.
DECAY, GAIN, MEAN_DECAY, MEAN_GAIN, FACTORS = range(5)


def mode_rates(slowest: float, fastest: float, rate_ratio: float) -> Floats:
    """Zero, which alone serves order 1, and then a geometric series."""
    ratio = max(fastest / slowest, rate_ratio)
    count = min(1 + math.ceil(math.log(ratio, rate_ratio)), _MOST_RATES)
    return np.append(0.0, np.geomspace(fastest / ratio, fastest, count))


def mode_weights(orders: Floats, rates: Floats) -> Floats:
    """By order and mode: those with the least relative error in the response, over the band."""
    unit, logarithms, responses, products = _band(tuple(rates))
    usable = np.where((orders > 0) & (orders <= 2), orders, 1.0)[:, None]
    sizes, turns = np.exp(usable * logarithms), np.exp(0.5j * np.pi * usable)
    gram = np.einsum("of,fkl->okl", sizes * sizes, products)
    sides = (turns * np.einsum("of,fk->ok", sizes, responses)).real
    weights: Floats = np.linalg.solve(gram, sides[..., None])[..., 0] * unit ** (1 - usable)
    return weights


@lru_cache(_KEPT_BANDS)
def _band(rates: tuple[float, ...]) -> tuple[float, Floats, NDArray[np.complex128], Floats]:
    """Its middle; and in that unit the frequencies' logarithms, responses and their products."""
    unit = math.sqrt(rates[1] * rates[-1])
    frequencies = np.geomspace(rates[1], rates[-1], _FREQUENCIES_PER_MODE * len(rates)) / unit
    responses = 1 / (1j * frequencies[:, None] + np.divide(rates, unit))
    products = (responses.conj()[:, :, None] * responses[:, None]).real
    return unit, np.log(frequencies), responses, np.ascontiguousarray(products)


def past_shares(orders: Floats, weights: Floats, rates: Floats, timescale: float) -> Floats:
    """By order and mode: the share of a state's size that its past has left in a decaying mode."""
    frequencies = np.minimum(rates[1:], 1 / timescale)
    shares = weights[:, 1:] * frequencies ** orders[:, None] / (rates[1:] + frequencies)
    return np.column_stack([np.zeros(len(orders)), shares])


def roughness(orders: Floats, span: float) -> Floats:
    """By order: the variance that unit white noise gives beyond that of its mean over a `span`.

    Below order 1 the kernel is singular, so that the latest noise counts for most. This part is
    forgotten almost at once, and so it is no part of the modes.
    """
    q, cut = np.minimum(orders, 1), math.log(_FINEST_NOISE)
    whole = np.exp(cut * (2 * q - 1)) - q * q * cut * exprel(cut * (2 * q - 1))
    variances: Floats = np.maximum(whole - 1, 0) * span ** (2 * q - 1) / gamma(q + 1) ** 2
    return variances


def step_factors(rates: Floats, durations: Floats, stiff: bool = False) -> Floats:
    """By duration and mode: what becomes of a mode, and of a constant force on it.

    `DECAY` and `GAIN` give the mode at the end, and the two others its mean on the way.
    """
    spans = durations[:, None] + 0 * rates
    x = spans * rates
    # The closed forms cancel for slow modes.
    points, weights = np.polynomial.legendre.leggauss(8)
    points, weights = (points + 1) / 2, weights / 2
    decayed = np.exp(-x[..., None] * points) * weights
    fast = np.maximum(x, 1)
    mean = np.where(x < 1, decayed.sum(axis=-1), -np.expm1(-fast) / fast)
    ramp = np.where(x < 1, decayed @ (1 - points), (1 - mean) / fast)
    factors = np.stack([np.exp(-x), spans * mean, mean, spans * ramp], axis=-1)
    if stiff:
        factors[..., MEAN_DECAY:] += _OFF_CENTRE * (
            factors[..., :MEAN_DECAY] - factors[..., MEAN_DECAY:]
        )
    return factors
