"""Tells from the summary of a long solution what it does."""

from typing import NamedTuple, get_args

import numpy as np

from fracid_identification.analysis.mesh import BLOCKS, Mesh
from fracid_identification.analysis.subject import Subject
from fracid_identification.arrays import Floats
from fracid_identification.results.behaviour import Regime

REGIMES: tuple[Regime, ...] = get_args(Regime)
EQUILIBRIUM, PERIODIC, QUASIPERIODIC, CHAOTIC, HYPERCHAOTIC, DIVERGES, UNDECIDED = range(7)
JUDGED_MAXIMA = 128
SAME_MAXIMA = 1e-3
"""As a share of the output's range: about a line's width in a diagram."""

_ERRORS, _LEAST_GROWTH = 3.0, 5.0
"""A positive exponent is so many errors above 0, and the logarithm of its growth is so large.

The second is more than any power of time gives, by which regular solutions part.
"""
_AT_REST, _COLLAPSED = 1e-9, 1e-3
"""What the states still move: as a share of their sizes, and of what they once moved."""
_RUNAWAY = 1e3
"""Times a state's size."""
_FEWEST_MAXIMA, _FEWEST_ON_A_TORUS = 6, 40
_DRIFT = 10
"""Times `SAME_MAXIMA`: a solution with a memory only tends to be periodic."""
_FREQUENCIES = 64


class Course(NamedTuple):
    """One solution after its transient; all but the last are by block."""

    growth: Floats
    lowest: Floats
    highest: Floats
    maxima: Floats


def is_chaos(regimes: object) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
    return np.isin(np.asarray(regimes), (CHAOTIC, HYPERCHAOTIC))


@np.errstate(all="ignore")
def mean_rates(growth: Floats) -> tuple[Floats, Floats]:
    """Of rates by block and perturbation: the means, and their standard errors."""
    return growth.mean(axis=0), growth.std(axis=0, ddof=1) / np.sqrt(len(growth))


def count_positive(growth: Floats, mesh: Mesh) -> int:
    means, errors = mean_rates(growth)
    time = mesh.duration * (1 - mesh.transient) * len(growth) / BLOCKS
    return int(np.count_nonzero((means > _ERRORS * errors) & (means * time > _LEAST_GROWTH)))


def exponents_of(growth: Floats, regime: int, subject: Subject) -> tuple[Floats, Floats]:
    """With their errors; NaN where there is none. Regular motion may have begun as chaos."""
    regular = regime in (EQUILIBRIUM, PERIODIC, QUASIPERIODIC)
    means, errors = mean_rates(growth[BLOCKS // 2 :] if regular else growth)
    if regular and not subject.is_ordinary:  # What dies as a power of time tends to a rate of 0.
        errors = np.hypot(errors, means)
    known, errors = np.isfinite(means), np.where(errors > 1e-12 * np.abs(means), errors, 0)
    return np.where(known, means, np.nan), np.where(known, errors, np.nan)


@np.errstate(all="ignore")
def classify(course: Course, subject: Subject, mesh: Mesh) -> tuple[int, int]:
    """The regime, and for a periodic one the maxima in a period."""
    growth, lowest, highest, maxima = course
    sizes = np.array(mesh.sizes)[subject.watched]
    low, high = (each[:, :-1][:, subject.watched] / sizes for each in (lowest, highest))
    moved = (high - low).max(axis=1)
    quarters = moved.reshape(4, -1).max(axis=1)
    growing = quarters[-1] > 3 * quarters[:2].max()
    if not np.isfinite(moved).all() or (growing and quarters[-1] > _RUNAWAY):
        return DIVERGES, 0
    if moved[-1] <= max(_AT_REST, _COLLAPSED * moved.max()):
        return EQUILIBRIUM, 0

    late = growth[BLOCKS // 2 :]
    # A motion that slows faster than 1/t has an end, as even the slowest memory's does.
    ages = mesh.transient + (1 - mesh.transient) * np.arange(0.5, 4) / 4
    if (np.diff(quarters * ages)[1:] < 0).all() and not count_positive(late, mesh):
        return EQUILIBRIUM, 0
    kept = maxima[~np.isnan(maxima)]
    maxima = kept[-JUDGED_MAXIMA:]
    if growing or len(maxima) < _FEWEST_MAXIMA:
        return UNDECIDED, 0

    last = slice(-BLOCKS // 4, None)
    tolerance = SAME_MAXIMA * float(highest[last, -1].max() - lowest[last, -1].min())
    neutral = np.hypot(*mean_rates(late)) * mesh.duration < 2 * _LEAST_GROWTH
    # With a second neutral direction, maxima that creep are on a torus near a resonance.
    if subject.is_ordinary and np.count_nonzero(neutral) + subject.is_driven > 1:
        period = _period(kept, tolerance, tolerance)
    else:
        drift = _DRIFT * tolerance
        period = _period(maxima, tolerance, drift) or _period(kept, tolerance, drift)
    if period and not count_positive(late, mesh):
        return PERIODIC, period
    if positive := count_positive(growth, mesh):
        lasting = late[:, 0].mean() > growth[:, 0].mean() / 4
        return (UNDECIDED if not lasting else CHAOTIC if positive == 1 else HYPERCHAOTIC), 0
    earlier, later = (float(np.ptp(half)) for half in np.array_split(maxima, 2))
    steady = len(maxima) >= _FEWEST_ON_A_TORUS and abs(later - earlier) < 0.1 * later
    recurs = 4 * np.count_nonzero(np.diff(np.diff(maxima) > 0)) > len(maxima) ** 0.5
    return (QUASIPERIODIC if neutral[:1].all() and steady and recurs else UNDECIDED), 0


def _period(maxima: Floats, tolerance: float, most_drift: float) -> int:
    """The fewest maxima after which the later ones repeat; 0 if it does not."""
    later = maxima[len(maxima) // 3 :]
    for period in range(1, len(later) // 2 + 1):
        if np.abs(later[period:] - later[:-period]).max() <= tolerance:
            drift = np.ptp(later[len(later) % period :].reshape(-1, period), axis=0).max()
            return period if drift <= most_drift else 0
    return 0


def distinct_maxima(maxima: Floats, period: int, tolerance: float) -> Floats:
    """Those of the last period, in increasing order. Equal ones are given once."""
    tops = np.sort(maxima[-period:])
    return tops[np.diff(tops, prepend=-np.inf) > tolerance]


def zero_one_statistic(maxima: Floats, floor: float) -> float:
    """The correlation method of Gottwald and Melbourne (2009), on successive maxima.

    Their damping term hides any variation that is below the `floor`. The strongest cycle is taken
    out first, which leaves regular motion regular, and uncovers chaos within narrow bands.
    """
    count, lags = len(maxima), np.arange(1, len(maxima) // 10 + 1)
    frequencies = np.random.default_rng(0).uniform(np.pi / 5, 4 * np.pi / 5, (_FREQUENCIES, 1))
    cycles = (_without_cycle(maxima, period) for period in range(1, count // 20 + 1))
    rest = min(cycles, key=np.var)
    walks = np.cumsum(rest * np.exp(1j * frequencies * np.arange(count)), axis=1)
    spreads = np.array([np.mean(np.abs(walks[:, n:] - walks[:, :-n]) ** 2, axis=1) for n in lags])
    spreads += (5 * floor) ** 2 * np.sin(np.sqrt(2) * lags)[:, None]
    return float(np.median(np.corrcoef(lags, spreads.T)[0, 1:]))


def _without_cycle(series: Floats, period: int) -> Floats:
    phases = np.arange(len(series)) % period
    return series - (np.bincount(phases, series) / np.bincount(phases))[phases]
