"""The analysis of a fit, and the fitted model in other conditions."""

import numpy as np
import pytest

import fracid
from benchmarks.accuracy.measured import jerk_circuit

QUICK = {"attractors": False, "threads": 1}
T = np.linspace(0, 6, 60)


def noisy(values, size=0.02):
    return np.random.default_rng(1).normal(values, size)


@pytest.fixture(scope="module")
def tank():
    """x' = u - k x, with k = 0.5 and u = 2."""
    table = {"t": T, "x": noisy(4 - 3 * np.exp(-T / 2)), "u": 2 + 0 * T}
    return fracid.fit({"x": "u - k*x"}, table, parameters={"k": (0.1, 5)}, seed=1)


def test_the_intervals_are_the_fits_carried_through(tank):
    result = fracid.analyze(
        tank, until=50, sweep={"parameter": "k", "range": (0.2, 1), "points": 5}, **QUICK
    )
    k, [rest] = tank.estimates["k"], result.equilibria
    low, high = k.interval
    assert rest.state["x"] == pytest.approx(2 / k.value)
    assert rest.state_intervals["x"] == pytest.approx(
        (2 / high, 2 / low), abs=0.1 * (2 / low - 2 / high)
    )
    assert result.lyapunov.interval == pytest.approx((-high, -low), abs=0.1 * (high - low))
    assert (result.chaos_probability, rest.stable_probability) == (0, 1)
    assert (result.bifurcation.value, result.bifurcation.interval) == (k.value, k.interval)
    assert "held at u = 2" in result.decisions[0]


def test_an_input_can_be_held_elsewhere_or_swept_and_a_value_replaced(tank):
    sweep = {"parameter": "u", "range": (0, 4), "points": 3}
    result = fracid.analyze(
        tank, until=50, inputs={"u": 3}, parameters={"k": 2}, sweep=sweep, **QUICK
    )
    assert result.equilibria[0].state == pytest.approx({"x": 1.5})
    assert np.ravel(result.bifurcation.maxima) == pytest.approx([0, 1, 2], abs=1e-6)
    assert (result.estimates, result.chaos_probability) == ({}, None)
    again = fracid.analyze(result, until=50, **QUICK)
    assert again.equilibria == result.equilibria
    assert fracid.simulate(result, times=[20]).states["x"] == pytest.approx(1.5)


def test_correlated_errors_stay_correlated():
    """The rest a/b is far better known than either."""
    table = {"t": T, "x": noisy(2 - np.exp(-2 * T))}
    fit = fracid.fit({"x": "a - b*x"}, table, parameters={"a": (1, 9), "b": (1, 9)}, seed=1)
    low, high = fracid.analyze(fit, until=20, **QUICK).equilibria[0].state_intervals["x"]
    assert low < 2 < high
    assert high - low == pytest.approx(3.92 * 0.02 / np.sqrt(45), rel=0.3)


def test_a_posterior_gives_its_own_samples():
    table = {"t": T, "x": noisy(np.exp(-T))}
    fit = fracid.fit({"x": "-k*x"}, table, parameters={"k": (0, 5)}, intervals="posterior", seed=1)
    draws = fracid.analyze(fit, until=20, **QUICK).resolved.analyze.fit.estimates["k"].draws
    assert len(draws) == 256
    assert set(draws) <= set(fit.posterior.samples["k"])


def test_the_probability_of_chaos_is_the_share_of_the_draws():
    """Lorenz's system comes to rest at 10 and is chaotic at 28."""
    fit = {"estimates": {"rho": {"draws": [10] * 12 + [28] * 4}}}
    result = fracid.analyze("lorenz", analyze={"fit": fit}, until=150, **QUICK)
    assert result.chaos_probability == 0.25
    assert result.equilibria[0].stable_probability == 0.75


def test_what_the_fit_left_open_or_doubted_is_said():
    table = {"t": T, "x": noisy(np.exp(-T))}
    fit = fracid.fit({"x": "-a*b*x"}, table, parameters={"a": (0.1, 9), "b": (0.1, 9)}, seed=1)
    result = fracid.analyze(fit, until=20, **QUICK)
    assert [each.code for each in result.warnings] == ["FIT_IN_DOUBT", "NOT_IDENTIFIABLE"]
    assert (result.chaos_probability, result.lyapunov.interval) == (None, None)


def test_each_experiment_has_its_own_values_and_the_instrument_is_left_out():
    data = [{"t": T, "x": noisy(0.3 + np.exp(-k * T), 0.005)} for k in (1, 2)]
    keys = {"parameters": {"k": {"bounds": (0, 5), "per_experiment": True}}, "seed": 1}
    fit = fracid.fit({"x": "-k*x"}, data, instrument={"x": {"offset": (-1, 1)}}, **keys)
    result = fracid.analyze(fit, experiment=1, until=10, **QUICK)
    assert result.lyapunov.exponents == pytest.approx([-fit.values["k.2"]])
    assert list(result.estimates) == ["k"]


def test_a_job_with_unknowns_is_fitted_first(tank):
    table = {"t": T, "x": noisy(4 - 3 * np.exp(-T / 2)), "u": 2 + 0 * T}
    job = fracid.Job(
        {"x": "u - k*x"}, table, parameters={"k": (0.1, 5)}, seed=1, analyze={"until": 50}
    )
    stages = []
    result = fracid.analyze(job, progress=stages.append, **QUICK)
    assert result.estimates == tank.estimates == fracid.fit(job).estimates
    assert result.equilibria == fracid.analyze(tank, until=50, **QUICK).equilibria
    assert result.predict().states["x"] == pytest.approx(tank.fitted[0].states["x"])
    assert (stages[0].stage.startswith("the fit"), stages[-1].fraction > 0.5) == (True, True)
    with pytest.raises(fracid.InputError, match=r"analyze.sweep.parameter: unknown quantity 'kk'"):
        fracid.analyze(job, sweep={"parameter": "kk", "range": (0, 1)}, progress=pytest.fail)


def test_simulate_takes_a_result(tank):
    k, start = tank.values["k"], tank.values["initial.x"]
    exact = 2 / k + (start - 2 / k) * np.exp(-k * T)
    assert fracid.simulate(tank, times=T).states["x"] == pytest.approx(exact, rel=1e-3)
    other = fracid.simulate(
        tank, {"t": [0, 9], "u": [0, 0]}, times=T, parameters={"k": 1}, initial={"x": 1}
    )
    assert other.states["x"] == pytest.approx(np.exp(-T), abs=2e-3)


def test_predict_takes_other_parameters_and_orders(tank):
    start = tank.estimates["initial.x"]
    path = tank.predict(parameters={"k": 1}, interval=True)
    assert path.states["x"] == pytest.approx(2 + (start.value - 2) * np.exp(-T), abs=2e-3)
    low, high = path.state_intervals["x"]
    assert high - low == pytest.approx(np.ptp(start.interval) * np.exp(-T), abs=1e-4)
    assert tank.predict(orders={"x": 0.5}).states["x"][-1] < tank.predict().states["x"][-1] - 0.5
    with pytest.raises(fracid.InputError, match=r"parameters.kk: unknown parameter.*mean 'k'"):
        tank.predict(parameters={"kk": 1})


@pytest.mark.study
def test_the_measured_circuit_has_a_cascade_into_chaos(measured_data):
    fit = fracid.fit(jerk_circuit(measured_data), seed=1)
    sweep = {"parameter": "A", "range": (0.5, 1), "points": 251, "output": "x"}
    result = fracid.analyze(fit, sweep=sweep, attractors=False)
    diagram = result.bifurcation
    falling = list(zip(diagram.regimes, map(len, diagram.maxima), strict=True))[::-1]
    cascade = falling[: [regime for regime, _ in falling].index("chaotic")]
    counts = list(dict.fromkeys(count for regime, count in cascade if regime == "periodic"))
    assert counts[:3] == [1, 2, 4]
    assert 8 in counts
    assert (result.regime, result.chaos_probability > 0.9) == ("chaotic", True)
    assert diagram.interval == fit.estimates["A"].interval
