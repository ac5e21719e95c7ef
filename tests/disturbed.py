"""Disturbed records with a known truth, from a solver that shares nothing with the product's.

It is the implicit product-trapezoid rule, whose history is summed exactly by recursive FFTs
(Hairer, Lubich and Schlichte, 1985).
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numba
import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple
from scipy.signal import fftconvolve, lfilter
from scipy.special import gamma

from fracid_identification.models.catalogue import TEMPLATES
from tests.reference import RIGHT_HAND_SIDES

_LEAF = 512
_ITERATIONS = 3
_QUIET_SUBSTEPS, _FORCED_SUBSTEPS = 64, 16
FORCING, CORRELATION, PAST_SHARE = 0.03, 0.8, 0.5
"""Of each state's size per timescale; between neighbouring samples; of the record's length."""
CONDITIONS = {
    "clean": {},
    "mid-run": {"mid_run": True},
    "forcing": {"forced": True},
    "correlated": {"correlated": True},
    "all three": {"mid_run": True, "forced": True, "correlated": True},
}


@cache
def _leaf_solver(rates, states):
    drift = numba.njit(rates)

    @numba.njit(fastmath={"reassoc", "contract"})
    def solve(x, f, forces, weights, first, end, step, rate, leak):
        guess = np.empty(states)
        for n in range(max(first, 1), end):
            for i in range(states):
                total, recent, lags = 0.0, f[i, first:n], weights[i, _LEAF - (n - first) :]
                for k in range(n - first):
                    total += lags[k] * recent[k]
                x[i, n] += total
                f[i, n] = 2 * f[i, n - 1] - f[i, max(n - 2, 0)]
            for _ in range(_ITERATIONS):
                for i in range(states):
                    guess[i] = x[i, n] + weights[i, _LEAF] * f[i, n]
                rates = drift(n * step, *to_fixed_tuple(guess, states))
                for i in range(states):
                    f[i, n] = rate * rates[i] - leak * guess[i] + forces[i, n]
            for i in range(states):
                x[i, n] += weights[i, _LEAF] * f[i, n]

    return solve


def solve_caputo(name, orders, initial, step, steps, forces=None, rate=1.0, leak=0.0):
    """`D^q x = rate f(x) - leak x + forces`, by state and step. f may stand for its `name`."""
    rates = RIGHT_HAND_SIDES.get(name, name)
    q, lags = np.asarray(orders, float)[:, None], np.arange(1.0, steps + 1)
    # Second differences of lag^(q + 1), in a form that does not cancel.
    with np.errstate(divide="ignore"):
        above, below = (np.expm1((q + 1) * np.log1p(sign / lags)) for sign in (1, -1))
    unit = step**q / gamma(q + 2)
    weights = unit * np.hstack([np.ones_like(q), lags ** (q + 1) * (above + below)])
    opening = unit * lags**q * (lags * below + q + 1)
    forces = np.zeros((len(q), steps + 1)) if forces is None else forces
    x, f = np.tile(np.array(initial, float)[:, None], steps + 1), np.zeros_like(forces)
    f[:, 0] = rate * np.array(rates(0.0, *initial)) - leak * x[:, 0] + forces[:, 0]
    x[:, 1:] += (opening - weights[:, 1:]) * f[:, :1]
    nearest = np.ascontiguousarray(np.pad(weights, ((0, 0), (0, _LEAF)))[:, _LEAF::-1])

    def fill(first, end):
        if end - first <= _LEAF:
            return _leaf_solver(rates, len(q))(x, f, forces, nearest, first, end, step, rate, leak)
        middle = (first + end) // 2
        fill(first, middle)
        if (q == 1).all():
            x[:, middle:end] += step * f[:, first:middle].sum(axis=1, keepdims=True)
        else:
            sums = fftconvolve(weights[:, 1 : end - first], f[:, first:middle], "valid", axes=1)
            x[:, middle:end] += sums
        return fill(middle, end)

    fill(0, steps + 1)
    return x


@dataclass(frozen=True)
class System:
    """A template at its usual values, sampled evenly. `order` replaces all of its orders."""

    name: str
    duration: float
    order: float | None = None
    samples: int = 5_000
    rate: float = 1.0
    leak: float = 0.0

    @property
    def template(self):
        return TEMPLATES[self.name]

    @property
    def orders(self):
        return [self.order or usual.value for usual in self.template.orders.values()]

    def record(self, seed, noise=0.02, mid_run=False, forced=False, correlated=False):
        """Every state, with measurement noise as a share of its spread."""
        random = np.random.default_rng(seed)
        skipped = round(PAST_SHARE * self.samples * random.uniform(0.5, 1)) if mid_run else 0
        states = self._forced(random) if forced else _undisturbed(self)
        states = states[:, skipped : skipped + self.samples]
        errors = random.normal(size=(len(states), self.samples + 100))
        if correlated:
            errors = lfilter([np.sqrt(1 - CORRELATION**2)], [1, -CORRELATION], errors)
        noisy = states + noise * states.std(axis=1, keepdims=True) * errors[:, 100:]
        times = self.duration / self.samples * np.arange(skipped, skipped + self.samples)
        return {"t": times, **dict(zip(self.template.equations, noisy, strict=True))}

    def _forced(self, random):
        quiet = _undisturbed(self)
        sizes, interval = quiet.std(axis=1), self.duration / self.samples
        timescale = sizes[0] / (np.diff(quiet[0]).std() / interval)
        levels = FORCING * sizes * timescale ** (0.5 - np.array(self.orders))
        shape = (len(sizes), (quiet.shape[1] - 1) * _FORCED_SUBSTEPS + 1)
        white = random.normal(size=shape) / np.sqrt(interval / _FORCED_SUBSTEPS)
        return self._solve(_FORCED_SUBSTEPS, levels[:, None] * white)

    def _solve(self, substeps, forces=None):
        start = [usual.value for usual in self.template.initial.values()]
        step = self.duration / self.samples / substeps
        steps = round(self.samples * (1 + PAST_SHARE)) * substeps
        states = solve_caputo(
            self.name, self.orders, start, step, steps, forces, self.rate, self.leak
        )
        return states[:, ::substeps].copy()


@lru_cache(maxsize=32)
def _undisturbed(system):
    return system._solve(_QUIET_SUBSTEPS)
