"""Split R-hat and the effective sample size, after Vehtari and others (2021).

Both use ranks, so that they hold for heavy tails. Chains are by step and walker.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fracid_identification.arrays import Floats

_TAIL = 0.05


class Convergence(NamedTuple):
    """By coordinate."""

    effective_samples: Floats
    """The least of those for the bulk and for each tail."""
    r_hat: Floats
    """The greater of those for the location and for the spread; infinite if nothing moved."""


def assess_chains(chains: Floats) -> Convergence:
    """`chains` are by step, walker and coordinate."""
    half = len(chains) // 2
    halves = np.concatenate([chains[:half], chains[-half:]], axis=1)
    sizes, r_hats = [], []
    for draws in halves.transpose(2, 0, 1):
        low, median, high = np.quantile(draws, [_TAIL, 0.5, 1 - _TAIL])
        bulk, folded = _normal_scores(draws), _normal_scores(np.abs(draws - median))
        tails = (np.asarray(tail, np.float64) for tail in (draws <= low, draws >= high))
        sizes.append(min(map(_effective_size, (bulk, *tails))))
        r_hats.append(max(_r_hat(bulk), _r_hat(folded)))
    return Convergence(np.array(sizes), np.array(r_hats))


def _normal_scores(draws: Floats) -> Floats:
    """A rejected move repeats a draw, and such ties share their mean rank."""
    _, places, counts = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    scores: Floats = ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[places].reshape(draws.shape)
    return scores


def _variances(draws: Floats) -> tuple[float, float]:
    """That within a chain, and that of all the draws."""
    within = float(draws.var(axis=0, ddof=1).mean()) if np.ptp(draws, axis=0).any() else 0.0
    return within, within * (1 - 1 / len(draws)) + float(draws.mean(axis=0).var(ddof=1))


def _r_hat(draws: Floats) -> float:
    within, total = _variances(draws)
    return float(np.sqrt(total / within)) if within else np.inf


def _effective_size(draws: Floats) -> float:
    """Chains that disagree count as correlated. The sum is Geyer's (1992) monotone sequence."""
    steps, (within, total) = len(draws), _variances(draws)
    if not within:
        return 1.0
    power = np.abs(np.fft.rfft(draws - draws.mean(axis=0), 2 * steps, axis=0)) ** 2
    covariances = np.fft.irfft(power.mean(axis=1))[:steps] / steps
    correlations = 1 - (within - covariances) / total
    correlations[0] = 1
    pairs = correlations[: steps - steps % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(min=0).sum() - 1
    return float(draws.size / max(time, 1))
