"""A long record's step is checked in fewer refits, and to the same effect."""

import numpy as np
import pytest

import fracid
from fracid_identification.estimation.optimization import halving

RATE, GAIN = 0.8, 2.0
TIMES = 0.25 * np.arange(51_000)


def fit():
    """x' = GAIN sin t - RATE x, from rest."""
    steady = RATE * np.sin(TIMES) - np.cos(TIMES)
    exact = GAIN / (1 + RATE**2) * (steady + np.exp(-RATE * TIMES))
    return fracid.fit(
        {"x": "g*sin(t) - k*x"},
        {"t": TIMES, "x": np.random.default_rng(1).normal(exact, 0.05)},
        parameters={"k": (0.1, 3), "g": (0.1, 5)},
        initial={"x": 0},
        objective="trajectory",
        holdout=0,
        seed=1,
    )


@pytest.fixture(scope="module")
def quick():
    return fit()


def test_the_estimates_are_those_of_the_exact_solution(quick):
    assert not quick.warnings
    for name, truth in {"k": RATE, "g": GAIN}.items():
        assert abs(quick.values[name] - truth) < 3 * quick.estimates[name].std_error


def test_they_are_those_of_a_full_refit_at_every_halving(quick, monkeypatch):
    monkeypatch.setattr(halving, "_MANY_VALUES", np.inf)
    thorough = fit()
    assert quick.evaluations < thorough.evaluations
    assert quick.resolved.solver.step <= thorough.resolved.solver.step
    for name, estimate in thorough.estimates.items():
        assert abs(quick.values[name] - estimate.value) < 0.15 * estimate.std_error
