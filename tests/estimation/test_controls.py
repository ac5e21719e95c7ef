"""Threads, checkpoints and stopping change nothing but what they must."""

from dataclasses import replace

import numpy as np
import pytest

from fracid_identification.estimation.fit import fit
from fracid_identification.estimation.likelihood.likelihood import likelihood_of
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.tracker import Tracker
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import (
    ExperimentSpec,
    FitOptions,
    Model,
    Range,
    SearchOptions,
    Specification,
)
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.solver.threads import ThreadPool
from tests.synthetic import record


def problem(template, times, search, options=None):
    columns = record(template, times, times[1] / 16, noise=0.02)
    experiment = ExperimentSpec(columns.pop("t"), columns)
    return resolve(
        Specification(Model(template), (experiment,), search=search, fit=options or FitOptions())
    )


def essence(result):
    figures = (result.sum_of_squares, result.lyapunov_exponent, result.forecast.rmse)
    return result.estimates, result.evaluations, result.history, result.warnings, figures


@pytest.fixture(
    scope="module", params=["synchronized", "filter", "named and profiled", "stiff", "subjects"]
)
def job(request):
    if request.param == "subjects":  # A few of them are searched first.
        times, random = np.linspace(0, 4, 12), np.random.default_rng(1)
        curves = np.exp(-np.outer(random.uniform(0.3, 2, 40), times))
        return resolve(
            Specification(
                Model(equations={"x": "-k*x"}),
                tuple(ExperimentSpec(times, {"x": random.normal(each, 0.01)}) for each in curves),
                parameters={"k": Range(0.1, 5, per_experiment=True)},
                initial={"x": 1},
                search=SearchOptions(seed=1),
            )
        )
    if request.param == "stiff":  # It changes its integrator midway.
        times = np.linspace(0, 4, 20)
        measured = np.random.default_rng(1).normal(np.exp(-times), 0.01)
        return resolve(
            Specification(
                Model(equations={"x": "-k*x", "y": "1e7*(x - y)"}),
                (ExperimentSpec(times, {"y": measured}),),
                parameters={"k": Range(0.1, 5)},
                initial={"x": 1, "y": 1},
                search=SearchOptions(seed=1),
            )
        )
    if request.param != "named and profiled":
        options = FitOptions(objective=request.param)
        return problem("financial", 0.1 * np.arange(900), SearchOptions(seed=1), options)
    search = SearchOptions("csw", generations=12, seed=1)
    options = FitOptions(intervals="profile", loss="huber")
    return problem("lotka-volterra", 0.25 * np.arange(40), search, options)


@pytest.fixture(scope="module")
def undisturbed(job):
    """The essence of its fit, and a checkpoint of every iteration."""
    checkpoints = []
    result = fit(job, Controls(on_checkpoint=checkpoints.append, checkpoint_seconds=0))
    return essence(result), checkpoints


def test_threads_change_no_bit(job, undisturbed):
    assert essence(fit(job, Controls(threads=3))) == undisturbed[0]


def test_a_fit_resumed_from_any_checkpoint_is_the_undisturbed_one(job, undisturbed):
    expected, checkpoints = undisturbed
    count = len(checkpoints) if job.in_blocks else 6
    for index in np.linspace(0, len(checkpoints) - 1, count).astype(int):
        later = []
        controls = Controls(
            checkpoint=checkpoints[index], on_checkpoint=later.append, checkpoint_seconds=0
        )
        assert essence(fit(job, controls)) == expected
        assert len(later) == len(checkpoints) - 1 - index


def test_replaying_the_search_of_a_few_subjects_does_not_forget_the_best_loss():
    whole = problem("lotka-volterra", 0.25 * np.arange(40), SearchOptions(seed=1))
    objective = likelihood_of(FreeRun(whole, ThreadPool()))
    first, resumed = (Tracker(tuple(whole.unknowns), Controls()) for _ in range(2))
    points = objective.space.centre[None]
    first.compare(objective, points, np.array([1.0]))
    resumed.restore(first.snapshot())
    with resumed.within(first.best_values, objective.space.everything):
        pass
    resumed.compare(objective, points, np.array([2.0]))
    assert resumed.best_loss == 1


def test_a_checkpoint_that_is_damaged_or_another_problems_is_ignored(job, undisturbed):
    (expected, own), foreign = undisturbed, []
    fit(replace(job, seed=2), Controls(on_checkpoint=foreign.append, checkpoint_seconds=0))
    for checkpoint in (own[5][:-100], foreign[5]):
        assert essence(fit(job, Controls(checkpoint=checkpoint))) == expected


def test_a_stopped_fit_keeps_its_best_point_not_its_last():
    search = SearchOptions("cs", generations=10_000, seed=1)
    job = problem("financial", 0.02 * np.arange(50), search, FitOptions(noise="constant"))
    seen = []
    controls = Controls(
        should_stop=lambda: len(seen) > 30, on_progress=seen.append, progress_seconds=0
    )
    with pytest.raises(Stopped) as stop:
        fit(job, controls)
    result = stop.value.result
    assert result.sum_of_squares == pytest.approx(result.history[-1].best_loss)
    assert result.history[-1].best_loss <= min(p.best_loss or np.inf for p in seen)
    assert [warning.code for warning in result.warnings] == ["NOT_CONVERGED"]


def test_a_filter_can_be_stopped_at_any_stage():
    job = problem("financial", 0.1 * np.arange(400), SearchOptions(seed=1), FitOptions("filter"))
    for stage in ("estimating the noise", "checking the step", "checking the forecast"):
        seen = []
        controls = Controls(
            should_stop=lambda seen=seen, stage=stage: bool(seen) and seen[-1].stage == stage,
            on_progress=seen.append,
            progress_seconds=0,
        )
        with pytest.raises(Stopped) as stop:
            fit(job, controls)
        assert stop.value.result.objective == "filter"
        assert stop.value.result.estimates["a"].value == pytest.approx(1, rel=0.2)
        assert stop.value.result.rmse["x"] < 0.1


def test_a_fit_that_is_stopped_in_any_check_has_its_own_estimates_and_step():
    times, random = np.linspace(1, 5, 60), np.random.default_rng(1)
    runs = [{"x": random.normal(1.05 * np.exp(-times) + 0.02, 0.002)} for _ in range(2)]
    data = (
        ExperimentSpec(times, runs[0]),
        ExperimentSpec(times, runs[1], role="validation", warmup=5),
    )
    model, parameters = Model(equations={"x": "-k*x"}), {"k": Range(0.1, 5)}
    job = resolve(Specification(model, data, parameters, search=SearchOptions(seed=1)))
    reports = []
    whole = fit(job, Controls(on_progress=reports.append, progress_seconds=0))
    late = [at for at, each in enumerate(reports) if each.estimates][:-1]
    for at in late[:: len(late) // 12] + late[-2:]:
        seen = []
        controls = Controls(
            on_progress=seen.append, progress_seconds=0, should_stop=lambda s=seen, n=at: len(s) > n
        )
        with pytest.raises(Stopped) as stop:
            fit(job, controls)
        best = stop.value.result
        assert best.resolved.solver == whole.resolved.solver
        assert {n: e.value for n, e in best.estimates.items()} == pytest.approx(
            {n: whole.estimates[n].value for n in job.unknowns}
        )
