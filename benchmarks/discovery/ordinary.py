"""The cubic systems of three states in dysts, and pysindy's weak form on them."""

import warnings
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.discovery.polynomials import coefficients, monomials, scores
from fracid_identification.arrays import Floats

SAMPLES, PERIODS = 5_000, 50
_WINDOWS = 1_000
_HALF_WIDTHS = (0.15, 0.3, 0.6, 1.2)
"""In periods."""
_THRESHOLDS = np.geomspace(1e-4, 1, 33)
"""Shares of the largest coefficient, with the columns as they are and scaled to one size."""


@cache
def polynomial_systems() -> dict[str, Floats]:
    """The coefficients of each that is autonomous, in the order of their names."""
    from dysts import flows
    from dysts.systems import get_attractor_list

    found = {}
    for name in sorted(get_attractor_list("continuous_no_delay")):
        system = getattr(flows, name)()
        if len(system.ic) != 3:
            continue
        true = coefficients(lambda point, rates=system.rhs: rates(point, 0.0), 3)
        far = np.random.default_rng(0).normal(system.mean, 2 * np.array(system.std), (50, 3))
        later = [system.rhs(point, 0.7) for point in far]
        if true is not None and np.allclose(later, (true @ monomials(far.T)).T):
            found[name] = true
    return found


def record(name: str, seed: int, noise: float) -> dict[str, Floats]:
    from dysts import flows

    system = getattr(flows, name)()
    times = np.arange(SAMPLES) * PERIODS * system.period / SAMPLES
    states = solve_ivp(
        lambda t, x: system.rhs(x, t),
        times[[0, -1]],
        system.ic,
        "LSODA",
        times,
        rtol=1e-10,
        atol=1e-12,
    ).y
    errors = np.random.default_rng(seed).normal(size=states.shape)
    noisy = states + noise * states.std(axis=1, keepdims=True) * errors
    return {"t": times, **dict(zip("xyz", noisy, strict=True))}


def pysindy_at_its_best(data: dict[str, Floats], true: Floats) -> dict[str, float | bool]:
    """The truth chooses its window, and each equation's threshold and scaling.

    It is exact if any setting is; its errors are those of the setting nearest to the truth.
    """
    with warnings.catch_warnings(action="ignore"):
        tried = [np.array(list(_paths(data, width))) for width in _HALF_WIDTHS]
    exact = any(((each != 0) == (true != 0)).all(axis=2).any(axis=0).all() for each in tried)
    distances = [np.linalg.norm(each - true, axis=2) for each in tried]
    nearest = [e[d.argmin(axis=0), range(len(true))] for e, d in zip(tried, distances, strict=True)]
    return min((scores(each, true) for each in nearest), key=lambda s: s["error"]) | {
        "exact": exact
    }


def _paths(data: dict[str, Floats], half_width: float) -> Iterator[Floats]:
    """The coefficients at each threshold and scaling."""
    import pysindy

    times, states = data["t"], np.column_stack([data[name] for name in "xyz"])
    np.random.seed(0)
    library = pysindy.WeakPDELibrary(
        function_library=pysindy.PolynomialLibrary(degree=3),
        spatiotemporal_grid=times,
        K=_WINDOWS,
        H_xt=half_width * times[-1] / PERIODS,
    )
    columns = np.asarray(library.fit_transform(states))
    rates = np.asarray(library.convert_u_dot_integral(states))
    for sizes, share in product((1, np.linalg.norm(columns, axis=0)), _THRESHOLDS):
        scaled = columns / sizes
        largest = np.abs(np.linalg.lstsq(scaled, rates)[0]).max()
        yield pysindy.STLSQ(threshold=share * largest, alpha=0).fit(scaled, rates).coef_ / sizes
