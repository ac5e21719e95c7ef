import signal

import numpy as np
import pandas as pd
import pytest
from pymittagleffler import mittag_leffler
from scipy.optimize import curve_fit

import fracid


def test_a_fit_agrees_with_scipy_on_the_closed_form(job, decay):
    values, covariance = curve_fit(lambda t, k, x0: x0 * np.exp(-k * t), decay["t"], decay["x"])
    result = fracid.fit(job)
    assert (result.id, result.state) == (None, "SUCCEEDED")
    assert result.values == pytest.approx({"k": values[0], "initial.x": values[1]}, rel=1e-3)
    assert result.estimates["k"].std_error == pytest.approx(covariance[0, 0] ** 0.5, rel=0.1)


def test_a_data_frame_and_any_thread_count_give_the_same_result(job, decay):
    framed = fracid.fit(job, pd.DataFrame(decay), threads=2)
    assert framed.to_dict() == fracid.fit(job, threads=1).to_dict()


def test_experiments_share_parameters_but_not_initial_values(job, decay):
    result = fracid.fit(job, [decay, decay | {"x": 3 * decay["x"]}])
    expected = {"k": 0.7, "initial.x": 2, "initial.x.2": 6}
    assert result.values == pytest.approx(expected, rel=0.02)


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_keeps_the_best_point(job):
    reports = []

    def interrupt_once(progress):
        if progress.best_loss is not None and not reports:
            reports.append(progress)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        fracid.fit(job, algorithm="cs", generations=10**9, progress=interrupt_once)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    best = caught.value.result
    assert best.state == "CANCELLED"
    assert best.values.keys() == reports[0].best_values.keys()
    assert best.evaluations >= reports[0].evaluations
    assert "initial.x" in str(caught.value)


def test_a_simulation_matches_the_mittag_leffler_solution():
    times = [0.3, 1.0, 2.5]
    solution = fracid.simulate(
        {"x": "-x"}, times=times, orders={"x": 0.8}, initial={"x": 1}, outputs={"y": "2*x"}
    )
    exact = mittag_leffler(-(np.array(times) ** 0.8), 0.8, 1.0).real
    assert solution.states["x"] == pytest.approx(exact, rel=1e-3)
    assert solution.outputs["y"] == pytest.approx(2 * exact, rel=1e-3)


def test_a_simulation_takes_its_inputs_from_data():
    ramp = {"t": [0, 2], "u": [0, 2]}
    solution = fracid.simulate({"x": "u"}, ramp, until=2, initial={"x": 0}, step=0.01)
    assert solution.states["x"] == pytest.approx(solution.times**2 / 2)


@pytest.mark.parametrize(
    ("keywords", "field"),
    [
        ({"threads": 0}, "threads"),
        ({"progress": "yes"}, "progress"),
        ({"paramters": {}}, "paramters"),
        ({"orders": {"x": 3}}, "orders.x"),
    ],
)
def test_a_bad_keyword_of_fit_is_named(job, keywords, field):
    with pytest.raises(fracid.InputError) as caught:
        fracid.fit(job, **keywords)
    assert caught.value.field == field


@pytest.mark.parametrize("span", [{}, {"until": 1, "times": [1]}, {"times": []}, {"times": [[1]]}])
def test_a_simulation_needs_exactly_one_span(span):
    with pytest.raises(fracid.InputError, match="times"):
        fracid.simulate("lorenz", **span)
