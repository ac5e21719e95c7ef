"""The interval about a prediction, against the closed forms of linear models."""

import numpy as np
import pytest
from scipy import stats

import fracid
from benchmarks.posterior import DESIGN, parabola

LATER = np.array([0.5, 2.0, 5.0])
TIMES = np.linspace(0, 4, 21)
DECAY = {"t": TIMES, "x": np.random.default_rng(1).normal(2 * np.exp(-0.7 * TIMES), 0.02)}


@pytest.mark.parametrize(("intervals", "within"), [("covariance", 1e-4), ("posterior", 0.1)])
def test_a_parabola_has_the_band_of_a_regression(intervals, within):
    job, y = parabola(2, {})
    result = fracid.fit(job, intervals=intervals)
    _, [squares], *_ = np.linalg.lstsq(DESIGN, y)
    rows = np.vander(LATER, 3, increasing=True)
    errors = np.sqrt(np.diag(rows @ np.linalg.inv(DESIGN.T @ DESIGN) @ rows.T) * squares / 12)
    for interval, level in ((True, 0.95), (0.8, 0.8)):
        path = result.predict(LATER, interval=interval)
        reach = stats.t.ppf((1 + level) / 2, 12) * errors
        ends = np.array(path.output_intervals["y"]) - path.outputs["y"]
        assert ends == pytest.approx(np.array([-reach, reach]), rel=within)
    assert not result.predict(LATER).output_intervals


def test_the_samples_give_a_skewed_band():
    rate = {"k": {"bounds": (0, 9), "prior": {"lognormal": (0.7, 0.4)}}}
    settings = {"initial": {"x": 2}, "sigma": 1e3, "step": 0.05, "intervals": "posterior"}
    result = fracid.fit({"x": "-k*x"}, DECAY, parameters=rate, seed=1, **settings)
    ends = np.ravel(result.predict([2.0], interval=True).state_intervals["x"])
    assert -np.log(ends / 2) / 2 == pytest.approx(0.7 * np.exp([0.784, -0.784]), rel=0.06)


@pytest.mark.parametrize("method", ["predictor-corrector", "implicit"])
def test_a_given_start_has_no_error_and_each_experiment_has_its_own(method):
    other = {"t": TIMES[:6], "x": DECAY["x"][:6] * 2}
    rate = {"k": {"bounds": (0, 5), "per_experiment": True}}
    result = fracid.fit({"x": "-k*x"}, [DECAY, other], parameters=rate, seed=1, method=method)
    path = result.predict(LATER, experiment=1, initial={"x": 1}, interval=True)
    k = result.estimates["k.2"]
    reach = (k.interval[1] - k.value) * LATER * np.exp(-k.value * LATER)
    assert path.state_intervals["x"][1] - path.states["x"] == pytest.approx(reach, rel=0.01)


@pytest.mark.parametrize("intervals", ["covariance", "posterior"])
def test_a_filtered_walk_spreads_with_its_noise_and_the_error_of_its_drift(intervals):
    walk = {"t": np.arange(30.0), "x": np.random.default_rng(1).normal(0.5, 0.3, 30).cumsum()}
    noise = {"sigma": 1e-4, "noise_correlation": 0, "process_noise": 0.3}
    settings = {"initial": {"x": walk["x"][0]}, "seed": 1, "step": 0.5, "intervals": intervals}
    result = fracid.fit({"x": "v"}, walk, parameters={"v": (-5, 5)}, **settings, **noise)
    ahead = np.array([1.0, 30.0])
    path = result.predict(29 + ahead, interval=True)
    reach = 1.96 * np.sqrt(0.3**2 * ahead + (0.3 * ahead) ** 2 / 29)
    assert path.state_intervals["x"][1] - path.states["x"] == pytest.approx(reach, rel=0.04)


def test_a_validation_record_claims_no_interval_for_what_its_warm_up_fitted():
    records = [DECAY, fracid.Experiment(DECAY, role="validation", warmup=5)]
    result = fracid.fit({"x": "-k*x"}, records, parameters={"k": (0, 5)}, seed=1)
    with pytest.raises(fracid.InputError, match="warm-up"):
        result.predict(experiment=1, interval=True)


@pytest.mark.parametrize(
    ("equation", "objective", "interval", "error"),
    [
        ("-a*x + 0.001*b", "trajectory", 95, "a probability such as 0.95"),
        ("-a*b*x", "trajectory", True, "no covariance for a"),
        ("-a*x + b - 1", "synchronized", True, "a synchronized fit cannot tell"),
    ],
)
def test_an_interval_that_cannot_be_known_is_refused(equation, objective, interval, error):
    unknowns = {"a": (0.1, 5), "b": (0.1, 5)}
    result = fracid.fit({"x": equation}, DECAY, parameters=unknowns, objective=objective, seed=1)
    with pytest.raises(fracid.InputError, match=f"interval: .*{error}"):
        result.predict(LATER, interval=interval)
