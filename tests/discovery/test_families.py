"""Sines, saturations, and terms with unknowns inside."""

import numpy as np
import pytest

import fracid
from tests.discovery.records import QUICK, found, only, pendulum, solved
from tests.synthetic import codes_of, message_of

EVERY_FAMILY = ["polynomial", "trigonometric", "rational"]
TIMES = np.linspace(0, 40, 500)


def drive(t):
    return 1 + 0.5 * np.sin(t) + 0.45 * np.sin(0.37 * t)


def test_a_pendulum_has_a_sine():
    result = fracid.discover(pendulum(), families=EVERY_FAMILY[:2], orders=1, **QUICK)
    truth = {("x", "y"): 1, ("y", "sin(x)"): -4, ("y", "y"): -0.1}
    assert (found(result), codes_of(result)) == (pytest.approx(truth, rel=0.01), [])


def test_a_cubic_that_stands_for_a_sine_says_so_and_gives_its_range():
    result = fracid.discover(pendulum(1.6), orders=1, **QUICK)
    assert ("y", "x^3") in found(result)
    advice = message_of(result, "POLYNOMIAL_APPROXIMATION")
    assert "*sin(x)" in advice
    assert advice.endswith('Set families = ["polynomial", "trigonometric"] under [discover].')
    assert result.state_ranges["x"][1] == pytest.approx(1.6, abs=0.01)
    assert " to 1.6 and y from " in " ".join(str(result).split())


def test_a_cubic_that_is_added_to_a_model_says_so_too():
    model = {"model": {"x": "y", "y": "-k*x - d*y"}, "parameters": {"k": (0, 9), "d": (0, 1)}}
    result = fracid.discover(only(pendulum(1.9), "x"), **model, initial={"y": (-1, 1)}, **QUICK)
    assert "*sin(x)" in message_of(result, "POLYNOMIAL_APPROXIMATION")


def test_a_true_cubic_is_no_approximation():
    data = solved(lambda _, s: [s[1], -s[0] - 0.1 * s[1] - s[0] ** 3], [1.5, 0], TIMES, 0.01)
    assert codes_of(fracid.discover(data, orders=1, **QUICK)) == []


def test_a_saturation_comes_with_its_constant_under_a_name_of_its_own():
    data = solved(lambda t, x: drive(t) - 2 * x / (0.6 + x), [4], TIMES, 0.005)
    record = {"t": TIMES, "K": data["x"], "u": drive(TIMES)}
    result = fracid.discover(record, inputs=["u"], families=EVERY_FAMILY[::2], orders=1, **QUICK)
    assert found(result) == pytest.approx({("K", "u"): 1, ("K", "K/(K_2 + K)"): -2}, rel=0.02)
    low, high = result.estimates["K_2"].interval
    assert low < 0.6 < high < low + 0.03
    assert f"/({result.values['K_2']:.6g} + K)" in result.equations["K"]


def test_a_frequency_inside_the_users_own_term_is_found_among_many():
    data = solved(lambda t, x: np.cos(2.63 * t) - 0.5 * x, [1], TIMES, 0.01)
    library = {"terms": ["cos(w*t)", "exp(k*x)"], "parameters": {"w": (0.2, 9), "k": (0.5, 4)}}
    result = fracid.discover(data, degree=1, orders=1, **library, **QUICK)
    assert found(result) == pytest.approx({("x", "x"): -0.5, ("x", "cos(w*t)"): 1}, rel=0.01)
    assert (result.values["w"], "k" in result.values) == (pytest.approx(2.63, abs=1e-3), False)
