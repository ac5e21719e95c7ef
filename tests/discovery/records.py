"""Small records with known equations, solved by others."""

import numpy as np
from scipy.integrate import solve_ivp

from fracid_identification.job.specification import (
    DiscoverOptions,
    ExperimentSpec,
    Model,
    SearchOptions,
    Specification,
)

QUICK = {"seed": 1, "threads": 1}
LINEAR = {"x": "v", "v": "g*u - k*x - d*v"}
LINEAR_UNKNOWNS = {"parameters": dict.fromkeys("gkd", (0, 3)), "initial": {"v": (-1, 1)}}


def found(result):
    terms = (each for each in result.terms if each.parameter)
    return {(each.state, each.term): result.values[each.parameter] for each in terms}


def only(data, *names):
    return {name: data[name] for name in ("t", *names)}


def driven(cubic, rate=1.3, seed=0):
    """The position of D x = v, D v = u - x - 0.3 v + cubic x^3."""

    def rates(t, s):
        return [s[1], np.sin(rate * t) - s[0] - 0.3 * s[1] + cubic * s[0] ** 3]

    times = np.linspace(0, 25, 250)
    return only(solved(rates, [1, 0], times, 0.01, seed), "x") | {"u": np.sin(rate * times)}


def pendulum(start=2.0, samples=500):
    """D x = y, D y = -4 sin(x) - 0.1 y."""
    times = np.linspace(0, 25, samples)
    return solved(lambda _, s: [s[1], -4 * np.sin(s[0]) - 0.1 * s[1]], [start, 0], times, 0.01)


def solved(rates, start, times, noise, seed=0):
    exact = solve_ivp(rates, times[[0, -1]], start, t_eval=times, rtol=1e-10, atol=1e-12).y
    errors = np.random.default_rng(seed).normal(size=exact.shape)
    noisy = exact + noise * exact.std(axis=1, keepdims=True) * errors
    return {"t": times, **dict(zip("xyz", noisy, strict=False))}


def oscillator(noise=0.01, samples=300):
    """D x = y, D y = -x - 0.1 y."""
    times = np.linspace(0, 30, samples)
    return solved(lambda _, s: [s[1], -s[0] - 0.1 * s[1]], [1, 0], times, noise)


def specification(data, **options):
    states = tuple(name for name in data if name != "t")
    return Specification(
        Model(),
        (ExperimentSpec(data["t"], {state: data[state] for state in states}),),
        search=SearchOptions(seed=1),
        discover=DiscoverOptions(states, **options),
    )
