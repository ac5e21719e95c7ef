"""A model in a time of its own."""

import numpy as np
import pytest
from pymittagleffler import mittag_leffler

import fracid
from tests.attachments import save_attachments

T = np.linspace(0, 0.05, 201)
SCALE = 0.01
RELAXED = mittag_leffler(-((T / SCALE) ** 0.7), 0.7, 1).real
"""D^0.7 x = -x from 1."""


@pytest.fixture(scope="module")
def relaxed():
    data = {"t": T, "x": np.random.default_rng(1).normal(RELAXED, 0.002)}
    settings = {"orders": {"x": (0.4, 1)}, "initial": {"x": 1}, "seed": 1}
    return fracid.fit({"x": "-x"}, data, time_scale=(1e-4, 1), **settings)


def test_the_scale_and_the_order_are_those_of_the_closed_form(relaxed, tmp_path):
    assert relaxed.values == pytest.approx({"time_scale": SCALE, "order.x": 0.7}, rel=0.01)
    assert relaxed.predict().states["x"] == pytest.approx(RELAXED, abs=0.002)
    assert r"t_{\mathrm{record}}" in relaxed.to_latex()
    relaxed.write_report(tmp_path / "report.html")
    save_attachments((tmp_path / "report.html").read_text(encoding="utf-8"), tmp_path)
    assert fracid.fit(fracid.Job.load(tmp_path / "job.toml")).values == relaxed.values


@pytest.mark.parametrize("template", ["duffing", "mackey-glass", "van-der-pol", "financial"])
@pytest.mark.parametrize("scale", [1e-3, 40])
def test_a_drive_a_delay_a_slope_and_unequal_orders_all_keep_their_shape(template, scale):
    times = np.linspace(0, 25, 51)
    slope = {"initial_slope": {"x": 0.5}} if template == "van-der-pol" else {}
    own = fracid.simulate(template, times=times, step=0.01, **slope)
    scaled = fracid.simulate(
        template, times=scale * times, step=0.01 * scale, time_scale=scale, **slope
    )
    for state, values in own.states.items():
        assert scaled.states[state] == pytest.approx(values, abs=1e-4)


def test_a_sweep_of_the_order_keeps_the_scale():
    def levels(scale):
        sweep = {"parameter": "order", "range": (0.7, 0.9), "points": 2}
        settings = {"initial": {"x": 0}, "orders": {"x": 0.8}, "attractors": False}
        found = fracid.analyze(
            {"x": "sin(t) - x"}, time_scale=scale, sweep=sweep, until=300 * scale, **settings
        )
        return [max(each) for each in found.bifurcation.maxima]

    amplitudes = [1 / abs(1j**order + 1) for order in (0.7, 0.9)]
    assert levels(0.01) == pytest.approx(amplitudes, rel=0.01)


def test_a_spectrum_of_equations_is_scaled():
    f = np.geomspace(1, 1e3, 30)
    response = 1 / (1 + (2j * np.pi * f * SCALE) ** 0.7)
    response *= np.random.default_rng(1).normal(1, 0.002, 30)
    data = {"frequency (Hz)": f, "x": response}
    result = fracid.fit({"x": "u - x"}, data, time_scale=(1e-4, 1), orders={"x": 0.7}, seed=1)
    assert result.values["time_scale"] == pytest.approx(SCALE, rel=0.01)


@pytest.mark.parametrize("scale", [1e-6, 1e7])
def test_a_missing_term_is_found_in_the_models_own_time(scale):
    own = np.linspace(0, 12, 300)
    truth = {"x": "v", "v": "-x - 0.3*v"}
    x = fracid.simulate(truth, times=own, initial={"x": 1, "v": 0}).states["x"]
    data = {"t": scale * own, "x": np.random.default_rng(1).normal(x, 0.005)}
    found = fracid.discover(
        data,
        model={"x": "v", "v": "-x"},
        time_scale=(scale / 3, 3 * scale),
        initial={"v": 0},
        degree=1,
        forbid={"x": ["1", "x"]},
        seed=1,
    )
    [added] = found.added_terms
    assert (added.term, added.coefficient) == ("v", pytest.approx(-0.3, rel=0.02))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"time_scale": (0, 1)}, "model.time_scale: it can be 0"),
        ({"time_scale": "x"}, "varies in time"),
        ({"time_scale": "T"}, "parameters.T: model.time_scale uses it"),
        ({"time_scale": 2, "parameters": {"time_scale": 3}}, "keep one"),
    ],
)
def test_a_wrong_scale_is_explained(settings, cause):
    with pytest.raises(fracid.InputError, match=cause):
        fracid.fit({"x": "-x"}, {"t": T, "x": RELAXED}, **settings)


def test_a_misspelt_state_is_suggested():
    with pytest.raises(fracid.InputError, match="did you mean the state 'Lynx'"):
        fracid.fit({"Lynx": "-lynx"}, {"t": T, "Lynx": RELAXED})


@pytest.mark.study
def test_the_jerk_template_fits_the_measured_circuit(measured_data):
    record = fracid.Experiment(measured_data / "jerk_circuit_90k.csv", time=1, columns={"x": 3})
    result = fracid.fit("jerk-circuit", record, time_scale=(0.001, 1), seed=1)
    # The resistors give 0.522, and an independent refit a time constant of 0.043.
    assert result.values["A"] == pytest.approx(0.522, rel=0.06)
    assert result.values["time_scale"] == pytest.approx(0.043, rel=0.03)
