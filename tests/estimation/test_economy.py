"""Work that cannot change a result is left undone, and the result is that of doing it."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import lfilter

import fracid
from fracid_identification.estimation.checks import contenders, order_test
from fracid_identification.estimation.optimization import global_search, refinement, step
from fracid_identification.estimation.strategies import search
from tests.disturbed import System


def lu(order):
    record, orders = System("lu", 10, order, samples=1_000).record(3), dict.fromkeys("xyz", "q")
    data = {name: record[name] for name in "tx"}
    return fracid.Job("lu", data, parameters={"q": (0.7, 1)}, orders=orders, seed=1)


def order_tested(job, monkeypatch, thorough):
    """Its order test, and how many fits that took."""
    fits = []

    def refine(*arguments, **keys):
        fits.append(keys)
        return refinement.refine(*arguments, **keys)

    with monkeypatch.context() as patch:
        patch.setattr(contenders, "refine", refine)
        if thorough:
            patch.setattr(order_test, "FAR_BEHIND", 1e9)
            patch.setattr(step, "_SAME_DEVIANCE", 0)
        return fracid.fit(job, instrument="off").order_test, len(fits)


def test_a_rival_that_has_lost_by_hundreds_is_not_polished(monkeypatch):
    job = lu(0.92)
    (quick, few), (thorough, many) = (order_tested(job, monkeypatch, each) for each in (0, 1))
    assert quick.fractional
    assert quick.delta_bic == pytest.approx(thorough.delta_bic, rel=0.15)
    assert few < many / 2


@pytest.mark.parametrize("order", [1.0, 0.997])
def test_a_close_verdict_is_that_of_the_finest_step(order, monkeypatch):
    job = lu(order)
    (quick, _), (thorough, _) = (order_tested(job, monkeypatch, each) for each in (0, 1))
    assert (quick.rival, quick.fractional) == (thorough.rival, thorough.fractional)
    assert quick.delta_bic == pytest.approx(thorough.delta_bic, abs=1.5)


def driven(late):
    """A lag, driven for 1,200 periods. From a `late` time on, the drive has a second part."""
    times = 0.25 * np.arange(30_000)
    model = {"x": f"sin(t) + b*(t > {late})*sin(w*t) - k*x"}
    truth = {"k": 0.8, "b": 1.0, "w": 0.002}
    path = fracid.simulate(model, times=times, parameters=truth, initial={"x": 0}, step=0.03125)
    data = {"t": times, "x": np.random.default_rng(1).normal(path.states["x"], 0.05)}
    bounds = {"k": (0.1, 3), "b": (0, 2), "w": (0.0005, 0.005)}
    keys = {"objective": "trajectory", "holdout": 0, "instrument": "off", "step": 0.03125}
    return fracid.Job(model, data, parameters=bounds, initial={"x": 0}, **keys, seed=1), truth


@pytest.mark.parametrize(("late", "searches"), [(0, 1), (4_000, 2)])
def test_a_long_record_is_searched_whole_only_if_its_opening_misleads(late, searches, monkeypatch):
    def counted(*arguments, plain=search.search_globally):
        calls.append(arguments)
        return plain(*arguments)

    calls, (job, truth) = [], driven(late)
    monkeypatch.setattr(search, "search_globally", counted)
    assert fracid.fit(job).values == pytest.approx(truth, rel=0.01)
    assert len(calls) == searches


def test_a_poor_minimum_that_every_start_finds_ends_the_search():
    times = np.linspace(0, 4, 60)
    data = {"t": times, "x": np.random.default_rng(1).normal(np.exp(-times), 0.4)}
    result = fracid.fit({"x": "-k*x"}, data, parameters={"k": (0, 5)}, initial={"x": 1}, seed=1)
    assert result.decisions[0].endswith("after round 5: it kept finding the same minimum.")


def test_a_plateau_does_not():
    """Every wrong frequency fits alike, with no amplitude."""
    times = np.sort(np.random.default_rng(1).uniform(0, 10, 2_000))
    data = {"t": times, "y": np.random.default_rng(2).normal(0, 1, len(times))}
    bounds = {"a": (0, 1e-3), "w": (1, 100)}
    result = fracid.fit({}, data, outputs={"y": "a*sin(w*t)"}, parameters=bounds, seed=1)
    assert "after round 8" in result.decisions[0]


def test_a_failed_step_is_not_tried_again(monkeypatch):
    """From beside the minimum the damping is tiny, and a factor on it would change nothing."""

    def judge(descent, trials, equations, plain=refinement.Descent.judge):
        if len(trials) == 1:
            [start] = descent.state["points"][descent.state["active"]]
            tried.append((descent, trials[0].copy(), start))
        plain(descent, trials, equations)

    tried = []
    monkeypatch.setattr(refinement.Descent, "judge", judge)
    for order in (1.0, 0.997, 0.92):
        fracid.fit(lu(order))
    retries = [
        np.linalg.norm(second - start) / np.linalg.norm(first - start)
        for (one, first, start), (other, second, again) in pairwise(tried)
        if one is other and np.array_equal(start, again)
    ]
    assert len(retries) > 3
    assert not any(0.95 < share < 1.05 for share in retries)


def test_a_close_fit_gets_only_a_brief_search_for_a_stiff_rival(monkeypatch):
    """It has ten unknowns within stiff bounds, and its residuals never look like white noise."""

    def round_of(run, objective, base, free, index, plain=global_search._round):
        implicit.extend([index] * objective.integrator.adaptive)
        return plain(run, objective, base, free, index)

    def lorenz(_, state):
        x, y, z = state
        return 16 * (y - x), 25 * x - 0.2 * y - 7.5 * x * z, 4.4 * x * y - 4.2 * z

    implicit, t = [], np.arange(300) / 100
    monkeypatch.setattr(global_search, "_round", round_of)
    monkeypatch.setattr(global_search, "search_deeply", None)
    x, _, z = solve_ivp(lorenz, (0, 3), (1, 0.5, 3.4), t_eval=t, rtol=1e-9).y
    noise = lfilter([1], [1, -0.9], np.random.default_rng(1).normal(0, 0.01, (2, len(t))))
    bounds = dict.fromkeys("sdeb", (0.1, 60)) | {"r": (1, 150), "c": (0, 20), "q": (0.7, 1)}
    result = fracid.fit(
        {"x": "s*(y - x)", "y": "r*x - c*y - d*x*z", "z": "e*x*y - b*z"},
        {"t": t, "x": x + noise[0], "z": z + 0.05 + noise[1]},
        parameters=bounds,
        orders=dict.fromkeys("xyz", "q"),
        initial={"y": (-10, 10)},
        instrument="off",
        order_test=False,
        seed=5,
    )
    assert "The implicit method was tried too, and did no better." in result.decisions
    assert max(implicit) == global_search.BRIEF_ROUNDS - 1
