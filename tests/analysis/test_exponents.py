"""Exponents and regimes, against published values and closed forms."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import lambertw

import fracid
from fracid_identification.analysis.regimes import zero_one_statistic
from fracid_identification.analysis.sweeps import largest_exponents

ORDINARY = dict.fromkeys("xyz", 1)
METHODS = ["predictor-corrector", "implicit"]


def analyze(model, **keys):
    return fracid.analyze(model, **{"attractors": False, "threads": 1} | keys)


def codes(result):
    return [each.code for each in result.warnings]


@pytest.mark.parametrize("method", [METHODS[0], pytest.param(METHODS[1], marks=pytest.mark.study)])
def test_lorenz_has_sprotts_spectrum_which_adds_up_to_the_trace(method):
    result = analyze(
        "lorenz", orders=ORDINARY, method=method, **{"until": 2_000} if method == "implicit" else {}
    )
    found = result.lyapunov
    assert np.all(np.abs(np.subtract(found.exponents, (0.9056, 0, -14.5723))) < (0.01, 0.005, 0.02))
    assert sum(found.exponents) == pytest.approx(-41 / 3, abs=0.005)
    assert found.trace == pytest.approx(-41 / 3)
    assert found.dimension == pytest.approx(2.062, abs=0.001)
    assert 0 < found.std_errors[0] < 0.005
    assert (result.regime, result.warnings) == ("chaotic", ())
    assert result.zero_one_test > 0.95
    assert result.resolved.solver.method == method


@pytest.mark.parametrize("method", METHODS)
class TestALinearSystemGrowsAsItsClosedForm:
    """The memory matters: a solver that restarted at each renormalisation would be far off."""

    def rate(self, model, orders, method, **keys):
        start = dict.fromkeys(model, 1)
        result = analyze(model, orders=orders, initial=start, method=method, **keys)
        return result.lyapunov.exponents[0], result.regime

    @pytest.mark.parametrize("order", [0.5, 0.8, 1.4])
    def test_with_a_real_eigenvalue(self, method, order):
        slope = {"initial_slope": {"x": 0}} if order > 1 else {}
        rate, regime = self.rate({"x": "x/2"}, {"x": order}, method, **slope)
        assert (rate, regime) == (pytest.approx(0.5 ** (1 / order), rel=0.005), "diverges")

    def test_with_a_complex_pair(self, method):
        rate, _ = self.rate({"x": "x - y", "y": "x + y"}, {"x": 0.7, "y": 0.7}, method, until=600)
        assert rate == pytest.approx(((1 + 1j) ** (1 / 0.7)).real, rel=0.005)

    def test_with_different_orders(self, method):
        rate, _ = self.rate({"x": "y", "y": "2*x - y"}, {"x": 0.6, "y": 1}, method)
        assert rate == pytest.approx(brentq(lambda s: s**0.6 * (s + 1) - 2, 0.1, 5), rel=0.005)

    def test_with_a_delay(self, method):
        start = {"initial": {"x": 1}, "until": 200, "method": method}
        found = analyze({"x": "-delay(x, 1)"}, **start).lyapunov.exponents
        expected = [lambertw(-1, branch).real for branch in (0, 0, 1, 1)]
        assert found == pytest.approx(expected, abs=0.02)


def test_a_fractional_system_at_rest_has_no_negative_exponent_and_says_so():
    result = analyze("lorenz", orders=dict.fromkeys("xyz", 0.9))
    [rate], [error] = result.lyapunov.exponents, result.lyapunov.std_errors
    assert (result.regime, result.lyapunov.dimension) == ("equilibrium", None)
    assert abs(rate) <= error < 0.1
    assert "no negative ones" in " ".join(result.decisions)


def test_an_ordinary_one_has_its_eigenvalues_however_stiff_it_is():
    result = analyze({"x": "-1e6*(x - y)", "y": "-y/100"}, initial={"x": 0, "y": 1})
    assert result.lyapunov.exponents == pytest.approx((-0.01, -1e6))
    assert (result.regime, result.resolved.solver.method) == ("equilibrium", "implicit")


def test_chaos_lives_below_the_critical_order():
    model, start = {"x": "-y - x", "y": "-x*z", "z": "x*y + 5"}, {"x": 1, "y": -1, "z": 1}
    result = analyze(model, orders=dict.fromkeys("xyz", 0.91), initial=start, until=2_000)
    assert result.regime == "chaotic"
    assert [each.stable for each in result.equilibria] == [True, True]


def test_a_jump_is_seen_where_the_jacobian_is_constant():
    """Away from its jump this is linear, with a spiral that grows at the rate 0.152."""
    model = {"x": "y", "y": "z", "z": "-z/2 - y - x + sign(x)"}
    found = analyze(model, initial={"x": 0, "y": 1, "z": 0}, until=1_500).lyapunov.exponents
    assert found[0] > 0.1
    assert found[1] == pytest.approx(0, abs=0.004)  # Any flow has it.


def test_a_kink_leaves_a_cycle_its_zero():
    sweep = {"parameter": "A", "range": (0.75, 0.85), "points": 48}
    diagram = analyze("jerk-circuit", sweep=sweep, until=1_500, step=0.04).bifurcation
    assert set(diagram.regimes) == {"periodic"}
    assert np.abs(diagram.lyapunov_exponent).max() < 0.01
    assert max(diagram.std_errors) < 0.015  # A rate below 0 would show here.


@pytest.mark.parametrize(
    ("model", "start", "regime"),
    [
        ({"x": "y", "y": "(1 - x^2)*y - x"}, (2, 0), "periodic"),
        ({"x": "y", "y": "(1 - x^2)*y - x + 0.3*cos(2.618*t)"}, (2, 0), "quasiperiodic"),
        ({"x": "y", "y": "-y/2 - sin(x) + 1.2*cos(2*t/3)"}, (0.2, 0), "chaotic"),
        ({"x": "x - x^3"}, (0,), "equilibrium"),
        ({"x": "x^2"}, (1,), "diverges"),
        ({"x": "1"}, (1,), "diverges"),
    ],
)
def test_each_regime_is_named(model, start, regime):
    result = analyze(model, initial=dict(zip(model, start, strict=True)))
    assert (result.regime, result.warnings) == (regime, ())
    assert repr(result).startswith("The s")


def test_too_short_a_solution_is_undecided():
    result = analyze("lorenz", until=3)
    assert (result.regime, codes(result)) == ("undecided", ["REGIME_UNCERTAIN"])


def test_a_stated_step_is_kept_and_checked():
    result = analyze("lorenz", orders=ORDINARY, step=0.05, until=300)
    assert "STEP_TOO_COARSE" in codes(result)
    assert result.resolved.solver.step == 0.05
    assert codes(analyze("lorenz", orders=ORDINARY, step=0.002, until=150)) == []


@pytest.mark.parametrize(
    ("rate", "chaotic"), [(3.55, False), (3.58, True), (3.83, False), (3.97, True)]
)
def test_the_zero_one_test_on_the_logistic_map(rate, chaotic):
    """At 3.58 the chaos keeps to four narrow bands."""
    series = [0.3]
    for _ in range(1_500):
        series.append(rate * series[-1] * (1 - series[-1]))
    statistic = zero_one_statistic(np.array(series[500:]), 5e-4)
    assert statistic > 0.8 if chaotic else abs(statistic) < 0.2


def test_the_zero_one_test_can_overrule_the_exponents(monkeypatch):
    from fracid_identification.analysis import exponents

    monkeypatch.setattr(exponents, "zero_one_statistic", lambda *_: 0.1)
    result = analyze("lorenz", until=150)
    assert (result.regime, codes(result)) == ("undecided", ["REGIME_UNCERTAIN"])


@pytest.mark.study
@pytest.mark.parametrize("name", ["financial", "lorenz"])
def test_both_integrators_give_one_fractional_exponent(name):
    first, second = (analyze(name, method=method).lyapunov for method in METHODS)
    error = np.hypot(first.std_errors[0], second.std_errors[0])
    assert first.exponents == pytest.approx(second.exponents, abs=3 * error)
    assert error < 0.02 * first.exponents[0]


@pytest.mark.study
def test_hyperchaos_has_a_second_positive_exponent():
    model = {"x": "-y - z", "y": "x + y/4 + w", "z": "3 + x*z", "w": "w/20 - z/2"}
    result = analyze(model, initial={"x": -10, "y": -6, "z": 0, "w": 10})
    assert result.regime == "hyperchaotic"
    assert result.lyapunov.exponents[1] > 10 * abs(result.lyapunov.exponents[2])
    assert 3 < result.lyapunov.dimension < 3.01


@pytest.mark.study
def test_a_relaxation_oscillator_is_periodic_and_its_lost_exponent_is_the_traces():
    result = analyze({"x": "y", "y": "1000*(1 - x^2)*y - x"}, initial={"x": 2, "y": 0})
    # On the slow branch from 2 to 1, dt = mu (1/x - x) dx.
    expected = -1_000 * (0.75 + np.log(2)) / (1.5 - np.log(2))
    assert (result.regime, result.resolved.solver.method) == ("periodic", "implicit")
    assert result.lyapunov.exponents == pytest.approx((0, expected), rel=0.005, abs=1e-4)


def test_a_cycle_that_locks_to_the_steps_keeps_its_zero_and_shows_the_error():
    subject = SimpleNamespace(is_ordinary=True, is_driven=False)
    found = SimpleNamespace(growth=np.full((2, 16, 1), -0.3), regimes=np.array([1, 0]))
    assert np.array(largest_exponents(found, subject)) == pytest.approx(
        np.array([[0, -0.3], [0.3, 0]])
    )
