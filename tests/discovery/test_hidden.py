"""Equations with states that were not measured."""

import numpy as np
import pytest

import fracid
from tests.discovery.records import QUICK, found, only, solved
from tests.disturbed import System
from tests.synthetic import codes_of, message_of


@pytest.fixture(scope="module")
def van_der_pol():
    times = np.linspace(0, 30, 600)
    return solved(lambda _, s: [s[1], (1 - s[0] ** 2) * s[1] - s[0]], [0.1, 0], times, 0.01)


def test_one_channel_of_an_oscillator_gives_its_velocity_and_its_law(van_der_pol, tmp_path):
    result = fracid.discover(only(van_der_pol, "x"), hidden=["v"], **QUICK)
    truth = {("v", "x"): -1, ("v", "v"): 1, ("v", "x^2*v"): -1}
    assert (found(result), codes_of(result)) == (pytest.approx(truth, rel=0.02), [])
    assert (result.equations["x"], result.hidden_states) == ("v", {"v": "x"})
    assert not result.order_test.fractional
    assert result.fitted[0].states["v"] == pytest.approx(van_der_pol["y"], abs=0.1)
    assert result.state_ranges["v"] == pytest.approx((-2.68, 2.68), abs=0.02)
    result.write_report(tmp_path / "found.html")
    for view in (" ".join(str(result).split()), (tmp_path / "found.html").read_text("utf-8")):
        assert "fixed by v = D^q x. Equations that differ from these by such a change" in view


def test_a_record_that_nothing_explains_is_tried_with_a_hidden_state(van_der_pol):
    result = fracid.discover(only(van_der_pol, "x"), orders=1, **QUICK)
    advice = message_of(result, "NO_EQUATIONS_FOUND")
    assert "One hidden state would explain it: D x = h; D h = " in advice
    assert advice.endswith('*x^2*h. Set hidden = ["h"] under [discover].')
    assert list(result.equations) == ["x"]


@pytest.mark.study
@pytest.mark.parametrize("listed", ["xz", "zx"])
def test_a_fractional_system_is_found_whichever_state_is_listed_first(listed):
    """Lu's system, with 36 (y - x) for its y."""
    data = only(System("lu", 12, 0.92, samples=3_000).record(1), "x", "z")
    result = fracid.discover(data, list(listed), hidden=["y"], **QUICK)
    terms = {(s, "*".join(sorted(t.split("*")))): c for (s, t), c in found(result).items()}
    truth = {("y", "x"): 720, ("y", "y"): -16, ("y", "x*z"): -36}
    truth |= {("z", "z"): -3, ("z", "x^2"): 1, ("z", "x*y"): 1 / 36}
    assert (terms, result.hidden_states) == (pytest.approx(truth, rel=0.05), {"y": "x"})
    assert [result.values[f"order.{s}"] for s in "xyz"] == pytest.approx([0.92] * 3, abs=0.01)
    assert result.order_test.fractional


@pytest.mark.study
def test_one_channel_of_a_jerk_system_gives_two_states_but_not_each_order():
    data = only(System("genesio-tesi", 250).record(1), "x")
    result = fracid.discover(data, hidden=["y", "z"], **QUICK)
    truth = {("z", "x"): -1.1, ("z", "y"): -1.1, ("z", "z"): -0.45, ("z", "x^2"): 1}
    assert found(result) == pytest.approx(truth, rel=0.03)
    assert result.hidden_states == {"y": "x", "z": "y"}
    assert "one order of 0.985 for all" in message_of(result, "NOT_IDENTIFIABLE")
    shared = fracid.discover(
        data, hidden=["y", "z"], orders="q", parameters={"q": (0.5, 1)}, **QUICK
    )
    assert (shared.values["q"], codes_of(shared)) == (pytest.approx(0.985, abs=0.001), [])
