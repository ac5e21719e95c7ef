"""What a discovery finds, and when it says that it found nothing."""

import html
import re

import numpy as np
import pytest
from pymittagleffler import mittag_leffler

import fracid
from fracid_identification.discovery import discover as engine
from fracid_identification.discovery.resolve import resolve_discovery
from fracid_identification.results.controls import Controls, Stopped
from tests.discovery.records import QUICK, found, oscillator, solved, specification
from tests.disturbed import System
from tests.synthetic import codes_of


@pytest.mark.study
def test_a_fractional_chaotic_system_is_found_among_cubic_terms():
    result = fracid.discover(System("lu", 4, 0.92, samples=700).record(1), holdout=0, **QUICK)
    truth = {"x": {"x": -36, "y": 36}, "y": {"y": 20, "x*z": -1}, "z": {"z": -3, "x*y": 1}}
    flat = {(state, term): value for state in truth for term, value in truth[state].items()}
    assert found(result) == pytest.approx(flat, rel=0.03)
    assert [result.values[f"order.{s}"] for s in "xyz"] == pytest.approx([0.92] * 3, abs=0.01)
    assert result.order_test.fractional
    assert codes_of(result) == []
    assert all(each.probability > 0.95 for each in result.terms if each.parameter)
    assert [each.delta_bic > 0 for each in result.runners_up] == [True] * 5


@pytest.mark.parametrize(("noise", "samples"), [(0.01, 300), (0, 100)])
def test_an_ordinary_system_gets_no_order_and_no_term_for_the_solvers_error(noise, samples):
    result = fracid.discover(oscillator(noise, samples), degree=2, **QUICK)
    truth = {("x", "y"): 1, ("y", "x"): -1, ("y", "y"): -0.1}
    assert found(result) == pytest.approx(truth, rel=0.01)
    assert not any(name.startswith("order") for name in result.estimates)
    assert not result.order_test.fractional
    assert result.order_test.delta_bic < 0


def test_a_known_model_is_completed_from_the_users_terms(tmp_path):
    times = np.linspace(0, 20, 250)
    data = solved(lambda t, s: [s[1], 0.5 * np.cos(2 * t) - np.sin(s[0])], [2, 0], times, 0.005)
    result = fracid.discover(
        data,
        degree=1,
        orders=1,
        terms=["-sin(x)", "cos(w*t)", "2*y", "(x < 0) - 0.5", "abs(k*x)"],
        parameters={"w": 2, "k": 3},
        require={"y": ["y*x"]},
        forbid={"y": ["x"]},
        **QUICK,
    )
    truth = {("x", "y"): 1, ("y", "-sin(x)"): 1, ("y", "cos(w*t)"): 0.5, ("y", "y*x"): 0}
    assert found(result) == pytest.approx(truth, abs=0.01)
    assert not any("with x" in each.change and each.change[0] == "y" for each in result.runners_up)
    assert result.order_test is None
    written = fracid.simulate(
        dict(result.equations), parameters={"w": 2}, initial={"x": 2, "y": 0}, times=times[:60]
    )
    assert written.states["x"] == pytest.approx(data["x"][:60], abs=0.05)
    assert f"D^1 x  =  {result.equations['x']}" in str(result)
    result.write_report(tmp_path / "found.html")
    page = (tmp_path / "found.html").read_text(encoding="utf-8")
    assert all(html.escape(each.change) in page for each in result.runners_up)


def test_experiments_share_the_equation_and_a_named_order():
    random, times = np.random.default_rng(1), np.linspace(0, 3, 120) ** 1.5
    decay = mittag_leffler(-1.5 * times**0.7, 0.7, 1.0).real
    data = [{"t": times, "x": random.normal(x0 * decay, 0.005)} for x0 in (1, -2, 3)]
    data[2] = fracid.Experiment(data[2], role="validation", warmup=5)
    result = fracid.discover(data, parameters={"q": (0.4, 1)}, orders="q", **QUICK)
    assert found(result) == pytest.approx({("x", "x"): -1.5}, rel=0.01)
    assert result.values["q"] == pytest.approx(0.7, abs=0.01)
    assert result.validation[0].rmse["x"] < 0.01


def test_of_terms_that_the_record_cannot_tell_apart_the_simpler_is_taken_with_a_warning():
    times = np.arange(200) / 10
    switch = (times // 4 % 2).astype(float)
    data = solved(lambda t, x: t // 4 % 2 - x, [0.5], times, 0.01) | {"u": switch}
    record = fracid.Experiment(data, hold="previous")
    result = fracid.discover(record, inputs=["u"], degree=2, orders=1, **QUICK)
    assert found(result) == pytest.approx({("x", "x"): -1, ("x", "u"): 1}, rel=0.02)
    # The prior odds of one of three squares, against one of two first powers.
    chances = {each.term: each.probability for each in result.terms}
    assert (chances["u"], chances["u^2"]) == pytest.approx((0.6, 0.4), abs=0.03)
    assert codes_of(result) == ["TERMS_UNCERTAIN"]


@pytest.mark.parametrize("kind", ["white noise", "a random walk"])
def test_it_says_when_nothing_explains_the_record(kind):
    noise = np.random.default_rng(1).normal(size=300)
    series = {"white noise": noise, "a random walk": noise.cumsum()}
    data = {"t": np.arange(300.0), "x": series[kind]}
    verdict = fracid.discover(data, orders=1, **QUICK).warnings[0]
    assert verdict.code == "NO_EQUATIONS_FOUND"
    assert verdict.message.endswith("with one hidden state did not explain it either.")


def test_noise_that_grows_with_the_signal_is_chosen_with_the_equations():
    times = np.linspace(0, 40, 600)
    data = solved(
        lambda _, s: [s[0] - 0.5 * s[0] * s[1], 0.4 * s[0] * s[1] - 0.8 * s[1]], [8, 1], times, 0
    )
    data |= {
        name: np.random.default_rng(i).normal(data[name], 0.05 * data[name])
        for i, name in enumerate("xy")
    }
    result = fracid.discover(data, degree=2, orders=1, **QUICK)
    truth = {("x", "x"): 1, ("x", "x*y"): -0.5, ("y", "y"): -0.8, ("y", "x*y"): 0.4}
    assert (found(result), codes_of(result)) == (pytest.approx(truth, rel=0.02), [])
    assert result.resolved.fit.noise_by_output == {"x": "relative", "y": "relative"}
    assert dict(result.noise.measurement) == pytest.approx({"x": 0.05, "y": 0.05}, rel=0.1)
    even = fracid.discover(oscillator(), degree=1, orders=1, **QUICK)
    assert even.resolved.fit.noise_by_output == {}


@pytest.mark.parametrize("instrument", ["check", "off"])
def test_an_offset_is_not_found_as_three_terms(instrument):
    times = np.linspace(0, 30, 400)
    data = solved(lambda _, s: [s[1], -s[0] - 0.1 * s[1] - s[0] ** 3], [1.5, 0], times, 0.005)
    result = fracid.discover(
        data | {"x": data["x"] + 0.3}, orders=1, instrument=instrument, **QUICK
    )
    truth = {("x", "y"): 1, ("y", "x"): -1, ("y", "y"): -0.1, ("y", "x^3"): -1}
    if instrument == "off":
        assert found(result).keys() == {*truth, ("y", "1"), ("y", "x^2")}
        return
    assert found(result) == pytest.approx(truth, rel=0.02)
    [effect] = result.instrument_test.effects
    assert (effect.output, effect.effect, effect.value) == (
        "x",
        "offset",
        pytest.approx(0.3, abs=0.003),
    )
    assert effect.delta_bic > 6
    assert codes_of(result) == ["INSTRUMENT_EFFECT"]


@pytest.mark.parametrize("intervals", ["profile", "posterior"])
def test_the_intervals_are_any_that_a_fit_has(intervals):
    """The library has more terms than a posterior may have unknowns."""
    plain, other = (
        fracid.discover(oscillator(samples=150), degree=6, orders=1, intervals=each, **QUICK)
        for each in ("covariance", intervals)
    )
    assert (other.resolved.fit.intervals, bool(other.posterior)) == (
        intervals,
        intervals == "posterior",
    )
    for name, each in plain.estimates.items():
        assert other.estimates[name].interval != each.interval
        assert other.estimates[name].interval == pytest.approx(
            each.interval, abs=each.std_error / 2
        )


def test_the_lynx_and_the_hare_give_lotka_and_volterras_terms(measured_data):
    pelts = measured_data / "hudson_bay_lynx_hare.csv"
    result = fracid.discover(fracid.Experiment(pelts, time="Year"), **QUICK)
    # SciPy's least-squares fit of those equations.
    refit = {("Lynx", "Lynx"): -0.926, ("Lynx", "Lynx*Hare"): 0.02753}
    refit |= {("Hare", "Hare"): 0.4812, ("Hare", "Lynx*Hare"): -0.02483}
    assert found(result) == pytest.approx(refit, rel=0.05)


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"degree": 10, "terms": ["x"] * 40}, "discover: 106 candidate terms are over the limit"),
        ({"degree": 11}, "discover.degree: 11 is out of range"),
        ({"terms": ["log(x)"]}, r"discover.terms: 'log\(x\)' has no usable value at t = 1\.7"),
        ({"terms": ["sin(w*t)"]}, "discover.terms: unknown state, input or parameter 'w'"),
        ({"terms": ["delay(x, 1)"]}, "discover.terms: .* has a delay"),
        ({"terms": ["x +"]}, "discover.terms: "),
        ({"require": {"z": ["x"]}}, "discover.require: unknown state 'z'"),
        ({"require": {"x": ["x*y"]}, "forbid": {"x": ["y*x"]}}, "is required too"),
        ({"forbid": {"x": ["sin(x)"]}}, "discover.forbid.x: unknown candidate"),
        ({"degree": 0, "forbid": {"x": ["1"], "y": ["1"]}}, "every candidate is forbidden"),
        ({"orders": (0.5, 3)}, "discover.orders: .* is not an order"),
        ({"families": ["rationals"]}, "discover.families: .*did you mean 'rational'"),
        ({"parameters": {"k": (0, 1)}}, "parameters.k: unknown parameter"),
        ({"hidden": ["a", "b", "c"]}, "discover.hidden: more than 2"),
        ({"hidden": ["k"], "parameters": {"k": 1}}, "discover.hidden: 'k' is measured, an input"),
        ({"hidden": ["h"], "require": {"x": ["y"], "y": ["x"]}}, "discover.hidden: a hidden state"),
        ({"objective": "synchronized"}, "fit.objective: .* no likelihood"),
    ],
)
def test_a_wrong_library_is_refused_by_its_key(settings, error):
    with pytest.raises(fracid.InputError, match=error):
        fracid.discover(oscillator(), **settings)


def test_threads_stops_and_checkpoints_change_nothing():
    discovery = resolve_discovery(specification(oscillator(samples=120), degree=1))
    checkpoints, stages = [], []
    whole = engine.discover(
        discovery,
        Controls(
            on_checkpoint=checkpoints.append,
            checkpoint_seconds=0,
            on_progress=lambda progress: stages.append(progress.stage),
            progress_seconds=0,
        ),
    )
    assert {"adding and dropping terms", "refining"} <= set(stages)
    assert any(re.match(r"trying [xy]: (with|of order)", stage) for stage in stages)
    for checkpoint in (checkpoints[len(checkpoints) // 4], checkpoints[-1]):
        resumed = engine.discover(discovery, Controls(threads=2, checkpoint=checkpoint))
        assert (resumed.estimates, resumed.terms) == (whole.estimates, whole.terms)
        assert resumed.evaluations == whole.evaluations
    with pytest.raises(Stopped) as stop:
        engine.discover(discovery, Controls(should_stop=lambda: True))
    assert stop.value.result is None
