"""Four sinusoids at irregular times: twelve unknowns, and a minimum at every wrong frequency."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import fracid
from fracid.jobs.job import specification_to_fit
from fracid_identification.estimation.fit import fit
from fracid_identification.estimation.likelihood.likelihood import likelihood_of
from fracid_identification.estimation.optimization.deep_search import DeepSearch
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.resolve import resolve
from fracid_identification.results.controls import Controls
from tests.synthetic import codes_of, message_of

NOISE = 0.05


def waves(top, noise):
    """A job for four sinusoids with frequencies below `top`, its record, and the frequencies."""
    random, frequencies = np.random.default_rng(4), np.linspace(0.2, 0.8, 4) * top + 0.37
    times = np.sort(random.uniform(0, 10, 110))
    clean = sum(np.sin(w * times + phase) for phase, w in enumerate(frequencies))
    data = {"t": times, "y": clean + random.normal(0, noise, len(times))}
    bounds = {"a": (-2, 2), "b": (-2, 2), "w": (0, top)}
    job = fracid.Job(
        {},
        data,
        outputs={"y": " + ".join(f"a{n}*sin(w{n}*t) + b{n}*cos(w{n}*t)" for n in range(4))},
        parameters={f"{name}{n}": each for n in range(4) for name, each in bounds.items()},
        holdout=0,
    )
    return job, data, frequencies


def deep_search_of(job):
    """A search of all the job's unknowns, and its objective."""
    run = Run(resolve(specification_to_fit(job, None, {"seed": 1})), Controls())
    objective = likelihood_of(FreeRun(run.problem, run.pool))
    return DeepSearch(run, objective, objective.space.centre, objective.space.everything), objective


def test_it_finds_what_least_squares_finds_from_the_truth():
    def curve(t, *numbers):
        return sum(a * np.sin(w * t + phase) for a, w, phase in np.reshape(numbers, (4, 3)))

    job, data, frequencies = waves(30, NOISE)
    truth = [(1, w, phase) for phase, w in enumerate(frequencies)]
    best, _ = curve_fit(curve, data["t"], data["y"], np.ravel(truth))
    result = fracid.fit(job, seed=1)
    assert any(each.startswith("A deep search followed") for each in result.decisions)
    found = sorted(result.values[f"w{n}"] for n in range(4))
    np.testing.assert_allclose(found, best[1::3], rtol=1e-5)


def test_too_little_effort_is_reported_with_the_setting_that_searches_longer():
    job, *_ = waves(60, NOISE)
    short, longer = (fracid.fit(job, seed=1, effort=effort) for effort in (0.01, 0.04))
    assert "Set search.effort = 0.04" in message_of(short, "NOT_CONVERGED")
    assert longer.evaluations > short.evaluations


def test_a_missed_wave_that_looks_like_white_noise_does_not_pass_for_the_answer():
    result = fracid.fit(waves(60, NOISE)[0], seed=1, effort=0.2)
    assert result.rmse["y"] < NOISE or "NOT_CONVERGED" in codes_of(result)


def test_an_exact_fit_ends_it_whatever_the_effort():
    result = fracid.fit(waves(10, 0)[0], seed=1, effort=1000)
    ending = "A deep search followed, and ended when the residuals left nothing to explain."
    assert ending in result.decisions
    assert "NOT_CONVERGED" not in codes_of(result)


@pytest.mark.parametrize(
    ("deviances", "settled"),
    [([0], False), ([0, 1], True), ([0, 1, 50, 60], True), ([0, 1, 50, 60, 70], False)],
)
def test_it_is_settled_when_two_searches_and_half_of_all_end_on_the_best(deviances, settled):
    search, _ = deep_search_of(waves(60, NOISE)[0])
    ends = {"ends": np.zeros((len(deviances), 12)), "deviances": np.array(deviances, float)}
    search.restore(search.snapshot() | ends)
    assert search.is_settled() == settled


def test_neither_threads_nor_resuming_midway_change_a_bit():
    def essence(controls):
        result = fit(problem, controls)
        return result.estimates, result.evaluations, result.history, result.decisions

    def keep(checkpoint):
        checkpoints[progress[-1].generation if progress else 0] = checkpoint

    problem = resolve(specification_to_fit(waves(60, NOISE)[0], None, {"seed": 1, "effort": 0.05}))
    checkpoints, progress = {}, []
    reports = {"on_progress": progress.append, "progress_seconds": 0, "checkpoint_seconds": 0}
    expected = essence(Controls(on_checkpoint=keep, **reports))
    for before_the_end in (3, 12):
        checkpoint = checkpoints[max(checkpoints) - before_the_end]
        assert essence(Controls(threads=3, checkpoint=checkpoint)) == expected


@np.errstate(all="ignore")
def test_a_minimum_that_the_solvers_error_makes_does_not_count():
    """The solution is sin t for any k. It is unstable, so only errors can follow the record."""
    times = np.linspace(0, 10, 40)
    job = fracid.Job(
        {"x": "k*(x - sin(t))*(1 - (x - sin(t))^2) + cos(t)"},
        {"t": times, "y": 1 / (1 + np.exp(40 - 6 * times))},
        outputs={"y": "(x - sin(t))^2"},
        parameters={"k": (0.5, 3)},
        initial={"x": 0},
        method="implicit",
        holdout=0,
        sigma=0.01,
    )
    search, objective = deep_search_of(job)
    points, deviances = search.descend(np.linspace(0.5, 3, 8)[:, None], final=True)
    best = points[deviances.argmin()]
    assert deviances.min() == pytest.approx(objective.finer(8).deviance(best), rel=1e-3)
    assert deviances.min() > 2 * objective.deviance(best)


def test_a_search_that_only_repeats_an_earlier_one_does_not_count_as_the_leader():
    """Ends are refitted on a closer solution, so their deviances say nothing of a nest's."""

    def generations(stalled):
        search, _ = deep_search_of(waves(10, NOISE)[0])
        state = search.snapshot() | {"ends": np.zeros((1, 12)), "deviances": np.array([1e9])}
        state["counts"][2] = stalled
        search.restore(state)
        count = 0
        while len(search.ends().losses) == 1:
            search.advance()
            count += 1
        return count

    assert generations(stalled=-1e9) + 10 < generations(stalled=1e9)
