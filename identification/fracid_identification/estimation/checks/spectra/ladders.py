"""The linear Kramers-Kronig test (Boukamp, 1995), with an F test of what it leaves.

A ladder of relaxations with fixed time constants is causal whatever its coefficients, and can
follow almost any causal response. It is fitted to the response, to its inverse, and to its ratio
to the fitted model, which takes out a resonance or a delay.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc

from fracid_identification.arrays import TINY, Complexes, Floats

FEWEST = 12
"""Distinct frequencies."""
_DENSITIES = (1, 2, 3.5, 6)
"""Time constants in a decade."""
_BEYOND = 2.0
"""The factor by which they reach past the sweep. More would absorb a drift at its ends."""
_MOST_TERMS, _MOST_ROWS = 0.7, 2_000
"""For each frequency; and the frequencies, beyond which no more is learnt."""
_FALSE_ALARMS = 5e-4
_WILD, _FAR = 0.05, 5.0
"""A residual's share of the modulus, and its size in median residuals."""
_TOLERATED, _NEGLIGIBLE = 4e-3, 1e-4
"""Of the modulus: what a good instrument may be off by, and what none can show."""


class Sweep(NamedTuple):
    """One response of one spectrum."""

    rates: Floats
    measured: Complexes
    fitted: Complexes
    weights: Floats
    """By part and frequency."""


class Judgement(NamedTuple):
    consistent: bool
    largest_residual: float
    at: float
    """The angular frequency of that."""
    misfit: float
    """What the model misses and a causal response would not, as a share of the modulus; or 0."""
    misfit_deviance: float


class _Fit(NamedTuple):
    squares: float
    rank: int
    columns: Complexes
    response: Complexes

    def bic(self, count: int) -> float:
        return count * math.log(self.squares + TINY) + self.rank * math.log(count)


def judge(sweep: Sweep) -> Judgement:
    every = slice(None, None, 1 + len(sweep.rates) // _MOST_ROWS)
    rates, measured, fitted, weights = sweep = Sweep._make(each[..., every] for each in sweep)
    count, decades = weights.size, math.log10(rates[-1] / rates[0])
    most = int(_MOST_TERMS * len(np.unique(rates)))
    sizes = sorted({min(math.ceil(each * (decades + 1)), most) for each in _DENSITIES})
    ladders = [_ladder(rates, size) for size in sizes]
    near = [_fit(sweep, fitted[:, None] * each) for each in ladders]
    others = (_fit(sweep, f * each) for f in (1, measured[:, None] ** 2) for each in ladders[1:])
    best = min([*near, *others], key=lambda each: each.bic(count))
    densest = min([best, near[-1]], key=lambda each: each.squares)

    # A change during the sweep bends the gain without the phase that would go with it.
    places = np.log(rates / rates[0]) / np.log(rates[-1] / rates[0])
    bends = np.cos(np.pi * np.outer(places, np.arange(1, min(math.ceil(decades) + 2, most // 2))))
    bends = densest.response[:, None] * np.hstack([bends, 1j * bends[:, :1], 1j + 0 * bends[:, :1]])
    free = _fit(sweep, np.hstack([densest.columns, bends]))
    moduli = np.abs(measured) + TINY
    errors = np.maximum(*np.abs(_parts(measured - densest.response))) / moduli
    drifts = errors.max() > _TOLERATED and _is_better(free, densest, count)
    # The F test takes a stretch of wild samples for noise.
    scores = np.abs(_parts(measured - densest.response) * weights).max(axis=0)
    drifts |= np.count_nonzero((errors > _WILD) & (scores > _FAR * np.median(scores))) > 1

    model = _fit(sweep, fitted[:, None] * [1])
    misfit = float(np.sqrt(np.square(np.abs(best.response - fitted) / moduli).mean()))
    wrong = misfit > _NEGLIGIBLE and _is_better(best, model, count)
    deviance = (model.squares / (best.squares + TINY) - 1) * (count - best.rank) - best.rank
    worst = int(errors.argmax())
    return Judgement(
        not drifts, float(errors[worst]), float(rates[worst]), misfit * wrong, deviance * wrong
    )


def _ladder(rates: Floats, size: int) -> Complexes:
    """By frequency: a resistor, an inductor, a capacitor, and so many relaxations."""
    s, times = 1j * rates[:, None], np.geomspace(1 / rates[-1] / _BEYOND, _BEYOND / rates[0], size)
    return np.hstack([1 + 0 * s, s, 1 / s, 1 / (1 + s * times)])


def _fit(sweep: Sweep, columns: Any) -> _Fit:
    """With real coefficients."""
    design = (_parts(columns) * sweep.weights[..., None]).reshape(sweep.weights.size, -1)
    target, norms = (_parts(sweep.measured) * sweep.weights).ravel(), np.linalg.norm(design, axis=0)
    solution, _, rank, _ = np.linalg.lstsq(design / (norms + TINY), target)
    solution /= norms + TINY
    squares = float(np.square(target - design @ solution).sum())
    return _Fit(squares, int(rank), columns, columns @ solution)


def _parts(values: Complexes) -> Floats:
    return np.array([values.real, values.imag])


def _is_better(larger: _Fit, smaller: _Fit, count: int) -> bool:
    added, spare = larger.rank - smaller.rank, count - larger.rank
    if min(added, spare) < 1:
        return False
    ratio = (smaller.squares - larger.squares) / added / (larger.squares / spare + TINY)
    return bool(fdtrc(added, spare, max(ratio, 0)) < _FALSE_ALARMS)
