"""A job's times, its first estimates, and its limit.

No test waits for a real clock. This one counts the solver's operations, a nanosecond for each.
"""

import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import fracid
from fracid.jobs.job import specification_to_fit
from fracid_identification.estimation.fit import fit
from fracid_identification.job.resolve import resolve
from fracid_identification.results import clock
from fracid_identification.results.controls import Controls
from fracid_identification.solver.threads import ThreadPool
from tests.discovery.records import pendulum
from tests.disturbed import System
from tests.synthetic import codes_of, message_of

ORDER = 0.92
TIMES = np.linspace(0, 4, 150)
DECAY = {"t": TIMES, "x": np.random.default_rng(1).normal(np.exp(-0.7 * TIMES), 0.01)}


@pytest.fixture(scope="module", autouse=True)
def counting_clock():
    def share(pool, advance, tiles, steps, work, plain=ThreadPool.share):
        now[0] += work * 1e-9
        plain(pool, advance, tiles, steps, work)

    now = [0.0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ThreadPool, "share", share)
        patch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: now[0]))
        yield


@pytest.fixture(scope="module")
def job():
    record = System("lu", 8, ORDER, samples=700).record(1)
    orders = dict.fromkeys("xyz", "q")
    data = {name: record[name] for name in "tx"}
    return fracid.Job("lu", data, parameters={"q": (0.7, 1)}, orders=orders, seed=1)


@pytest.fixture(scope="module")
def whole(job):
    return fracid.fit(job, time_limit=1e6)


def stopped_in(result, stage):
    """A limit that ends soon after that stage would begin."""
    stages = list(result.stage_seconds)
    before = sum(result.stage_seconds[each] for each in stages[: stages.index(stage)])
    return before + result.stage_seconds[stage] / 2


def test_the_stages_add_up_to_the_whole_job():
    began = clock.time.monotonic()
    result = fracid.fit({"x": "-k*x"}, DECAY, parameters={"k": (0, 5)}, seed=1)
    assert sum(result.stage_seconds.values()) == pytest.approx(
        clock.time.monotonic() - began, rel=1e-3
    )
    assert list(result.stage_seconds)[:4] == [
        "starting",
        "searching",
        "refining",
        "checking the step",
    ]


def test_every_kind_of_job_has_its_times():
    decay = fracid.Job({"x": "-k*x"}, DECAY, parameters={"k": (0, 5)}, seed=1)
    found = {
        "fitting the models": fracid.select([decay, decay.replace(model={"x": "-k*x*x"})]),
        "adding and dropping terms": fracid.discover(DECAY, degree=1, seed=1),
        "finding the equilibria": fracid.analyze({"x": "-x"}, initial={"x": 1}),
    }
    for stage, result in found.items():
        assert stage in result.stage_seconds
        assert sum(result.stage_seconds.values()) > 0
        assert "stage_seconds" not in result.to_dict()


def test_the_first_estimates_come_before_the_checks_with_the_time_left(job, whole):
    seen = []
    problem = resolve(specification_to_fit(job, None, {}))
    fit(problem, Controls(on_progress=seen.append, progress_seconds=0))
    shown = [each for each in seen if each.estimates]
    assert shown[0].estimates == whole.estimates
    assert {"testing the instrument", "testing the order"} <= {each.stage for each in shown}
    assert all(each.seconds_left is None for each in seen if not each.estimates)
    assert shown[0].seconds_left > 2 * shown[-1].seconds_left > 0
    assert (seen[-1].stage, seen[-1].estimates) == ("done", {})


def time_left(gain):
    """When the first estimates come: the guess of it and the truth, in the time so far."""
    seen, record = [], System("lu", 12, ORDER, samples=1_200).record(2, 0.02)
    data = {"t": record["t"], "x": record["x"], "z": gain * record["z"]}
    orders = {"parameters": {"q": (0.7, 1)}, "orders": dict.fromkeys("xyz", "q")}
    problem = resolve(specification_to_fit("lu", data, orders | {"seed": 1}))

    def note(progress):
        if progress.estimates:
            seen.append((clock.time.monotonic(), progress.seconds_left))

    began = clock.time.monotonic()
    fit(problem, Controls(on_progress=note, progress_seconds=0))
    then, guess = seen[0]
    return guess / (then - began), (clock.time.monotonic() - then) / (then - began)


def test_the_time_left_is_longer_where_the_checks_have_something_to_find():
    right, with_a_gain = time_left(1), time_left(1.05)
    assert with_a_gain[0] > 2 * right[0]
    assert all(1 / 3 < truth / guess < 3 for guess, truth in (right, with_a_gain))


def test_a_limit_that_is_not_reached_changes_nothing(job, whole):
    plain = fracid.fit(job)
    assert (whole.estimates, whole.order_test) == (plain.estimates, plain.order_test)
    assert whole.order_test.fractional
    assert (whole.warnings, whole.skipped_checks) == ((), ())


@pytest.mark.parametrize(
    ("stage", "skipped"),
    [
        ("testing the order", ("order",)),
        ("checking the forecast", ("forecast", "chaos", "order")),
        ("testing the instrument", ("instrument", "forecast", "chaos", "order")),
        ("checking the step", ("step", "instrument", "forecast", "chaos", "order")),
    ],
)
def test_the_checks_go_last_first_and_the_result_says_so(job, whole, stage, skipped):
    limit = stopped_in(whole, stage)
    result = fracid.fit(job, time_limit=limit)
    # What cannot be left out is given its time, at the cost of one more check at most.
    assert result.skipped_checks[-len(skipped) :] == skipped
    assert len(result.skipped_checks) <= len(skipped) + 1
    assert result.order_test is None
    assert "Nothing shows that the system is fractional" in message_of(result, "CHECKS_SKIPPED")
    assert result.values["q"] == pytest.approx(ORDER, abs=0.01)
    assert result.estimates["q"].std_error > 0
    assert sum(result.stage_seconds.values()) < 1.1 * limit
    assert "Some checks were left out" in result._repr_html_()


@pytest.mark.parametrize("intervals", ["posterior", "profile"])
def test_slow_intervals_give_way_to_the_other_checks(job, whole, intervals):
    result = fracid.fit(
        job, intervals=intervals, time_limit=1.3 * sum(whole.stage_seconds.values())
    )
    assert result.skipped_checks == (intervals,)
    assert (result.estimates, result.order_test) == (whole.estimates, whole.order_test)
    assert "The intervals are from the covariance" in message_of(result, "CHECKS_SKIPPED")


def test_a_search_takes_half_of_the_limit():
    keys = {"parameters": {"k": (0, 5)}, "algorithm": "cs", "generations": 10**6, "seed": 1}
    result = fracid.fit({"x": "-k*x"}, DECAY, **keys, time_limit=0.02)
    assert result.stage_seconds["searching"] == pytest.approx(0.01, rel=0.05)
    assert result.values["k"] == pytest.approx(0.7, abs=0.02)


def test_a_limit_before_any_estimate_gives_the_best_point_or_an_error(job, whole, monkeypatch):
    result = fracid.fit(job, time_limit=0.6 * whole.stage_seconds["searching"])
    assert codes_of(result) == ["NOT_CONVERGED"]
    assert "Raise fit.time_limit" in result.warnings[0].message
    assert result.estimates["q"].std_error is None
    monkeypatch.setattr(clock, "time", time)
    with pytest.raises(fracid.FitError, match=r"before it had any point; raise fit\.time_limit"):
        fracid.fit(job, time_limit=1e-9)


def test_a_discovery_keeps_to_its_limit():
    data = pendulum()
    limit = sum(fracid.discover(data, seed=1, time_limit=1e6).stage_seconds.values()) / 3
    result = fracid.discover(data, seed=1, time_limit=limit)
    assert result.equations
    assert {"NOT_CONVERGED", "CHECKS_SKIPPED"} & set(codes_of(result))
    assert sum(result.stage_seconds.values()) < 1.1 * limit


def test_a_resumed_job_counts_the_time_before_it_and_repeats_the_search(job):
    problem, checkpoints = resolve(specification_to_fit(job, None, {"time_limit": 1e6})), []
    controls = Controls(on_checkpoint=checkpoints.append, checkpoint_seconds=0)
    first = fit(problem, controls)
    resumed = fit(problem, replace(controls, checkpoint=checkpoints[-1], on_checkpoint=None))
    assert (resumed.estimates, resumed.history) == (first.estimates, first.history)
    assert resumed.stage_seconds["searching"] >= first.stage_seconds["searching"]


@pytest.mark.parametrize("limit", [0, -1, float("nan"), float("inf"), "soon"])
def test_a_limit_is_a_positive_number(limit):
    with pytest.raises(fracid.InputError, match="time_limit"):
        fracid.fit({"x": "-k*x"}, DECAY, parameters={"k": (0, 5)}, time_limit=limit)
