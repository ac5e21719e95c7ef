"""The step is halved until its error cannot matter, and no further."""

import numpy as np
import pytest

import fracid
from fracid.jobs.job import specification_to_fit
from fracid_identification.estimation.likelihood.likelihood import likelihood_of
from fracid_identification.estimation.optimization import halving
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.resolve import resolve
from fracid_identification.results.controls import Controls
from tests.synthetic import codes_of

RATE, GAIN = 0.8, 2.0


def forced_decay(samples, noise):
    """x' = GAIN sin t - RATE x, from rest."""
    times = 0.25 * np.arange(samples)
    steady = RATE * np.sin(times) - np.cos(times)
    exact = GAIN / (1 + RATE**2) * (steady + np.exp(-RATE * times))
    return fracid.Job(
        {"x": "g*sin(t) - k*x"},
        {"t": times, "x": np.random.default_rng(1).normal(exact, noise)},
        parameters={"k": (0.1, 3), "g": (0.1, 5)},
        initial={"x": 0},
        objective="trajectory",
        holdout=0,
        seed=1,
    )


def test_the_estimates_are_those_of_the_exact_solution():
    quick = fracid.fit(forced_decay(51_000, 0.05))
    assert not quick.warnings
    for name, truth in {"k": RATE, "g": GAIN}.items():
        assert abs(quick.values[name] - truth) < 3 * quick.estimates[name].std_error


@pytest.mark.parametrize(("samples", "noise"), [(51_000, 0.05), (6_000, 0.002), (1_500, 0.001)])
def test_halving_the_chosen_step_moves_no_estimate_by_a_tenth_of_its_error(samples, noise):
    job = forced_decay(samples, noise)
    chosen = fracid.fit(job)
    step = chosen.resolved.solver.step
    finer, coarser = (fracid.fit(job, step=step * factor) for factor in (1 / 2, 8))

    def shift(other):
        return max(
            abs(other.values[n] - e.value) / e.std_error for n, e in chosen.estimates.items()
        )

    assert shift(finer) < 0.15 < shift(coarser)


@pytest.fixture(scope="module")
def halve():
    """The fits after so many halvings at a time, each from the one before."""
    run = Run(resolve(specification_to_fit(forced_decay(200, 1e-5), None, {})), Controls())
    coarse = likelihood_of(FreeRun(run.problem, run.pool))
    first = halving.estimate(run, coarse, coarse.space.centre)

    def fits(*halvings):
        found = [halving.Halved(coarse, first, 0 * first.best)]
        for times in halvings:
            found.append(halving.halve(run, found[-1], times))
        return found

    return fits


@pytest.mark.parametrize("halvings", [(1, 1), (1, 2), (2, 1)])
def test_two_moves_foretell_the_next(halve, halvings):
    *_, before, last, after = halve(*halvings, 1)
    np.testing.assert_allclose(halving.next_move(before, last, np.ones(2)), after.move, rtol=0.1)


@pytest.mark.parametrize(("shrinkage", "share"), [(4, 1 / 4), (2, 1 / 2), (0.5, 1), (100, 1 / 4)])
def test_an_error_that_shrinks_slowly_is_foreseen_to(shrinkage, share):
    """And none is trusted to shrink faster than the method's order allows."""
    before, last = (halving.Halved(None, None, np.array([m]), 1) for m in (shrinkage, 1.0))
    assert halving.next_move(before, last, np.ones(1)) == pytest.approx(share, rel=0.02)


@pytest.mark.parametrize("times", [1, 2])
def test_a_refit_starts_near_where_it_will_end(halve, times, monkeypatch):
    def estimate(run, objective, start, refine=halving.estimate):
        starts.append(start)
        return refine(run, objective, start)

    starts = []
    monkeypatch.setattr(halving, "estimate", estimate)
    _, before, after = (each.refined.best for each in halve(1, times))
    assert np.linalg.norm(starts[-1] - after) < 0.1 * np.linalg.norm(before - after)


def test_a_step_error_far_below_the_misfit_is_left():
    """The record decays with a cube that the model lacks, and has next to no noise."""
    times = 0.25 * np.arange(6_000)
    truth = fracid.simulate(
        {"x": "2*sin(t) - 0.8*x - 0.03*x^3"}, times=times, initial={"x": 0}, step=0.25 / 128
    )
    data = {"t": times, "x": np.random.default_rng(1).normal(truth.states["x"], 1e-5)}
    job = forced_decay(2, 1).replace(data=data, instrument="off")
    result = fracid.fit(job)
    assert "far below the model's own misfit" in result.decisions[-1]
    assert "MODEL_MISMATCH" in codes_of(result)
    assert "STEP_TOO_COARSE" not in codes_of(result)
    exact = fracid.fit(job, step=0.25 / 128)
    for name, estimate in result.estimates.items():
        assert abs(exact.values[name] - estimate.value) < 0.15 * estimate.std_error
