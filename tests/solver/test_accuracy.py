import numpy as np
import pytest
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode.caputo import PECE
from pycaputo.stepping import evolve
from pymittagleffler import mittag_leffler
from scipy.integrate import solve_ivp
from scipy.special import gamma

import fracid
from fracid_identification.models.catalogue import TEMPLATES
from tests.reference import RIGHT_HAND_SIDES, predictor_corrector

IN_TIME = [name for name, each in TEMPLATES.items() if each.equations]


def usual(table):
    return np.array([entry.value for entry in table.values()])


def states_of(solution):
    return np.column_stack(list(solution.states.values()))


def test_the_reference_covers_every_template():
    assert set(RIGHT_HAND_SIDES) == set(IN_TIME)


@pytest.mark.parametrize("name", IN_TIME)
def test_every_template_matches_pycaputo(name):
    template, steps = TEMPLATES[name], 100
    orders, step = np.minimum(usual(template.orders), 1), min(template.step, 0.005)
    method = PECE(
        ds=tuple(CaputoDerivative(order) for order in orders),
        control=make_fixed_controller(step, tstart=0, nsteps=steps),
        source=lambda t, y: np.array(RIGHT_HAND_SIDES[name](t, *y)),
        y0=(usual(template.initial),),
        corrector_iterations=1,
    )
    events = [event for event in evolve(method, dtinit=step) if isinstance(event, StepCompleted)]
    expected = np.array([event.y for event in events])[: steps + 1]
    for memory in ("auto", "direct"):
        solution = fracid.simulate(
            name,
            orders=dict(zip(template.orders, orders, strict=True)),
            until=steps * step,
            step=step,
            memory=memory,
        )
        np.testing.assert_allclose(states_of(solution), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", IN_TIME)
def test_order_one_matches_scipy(name):
    template = TEMPLATES[name]
    times = np.linspace(0, 100 * template.step, 38)
    expected = solve_ivp(
        lambda t, y: RIGHT_HAND_SIDES[name](t, *y),
        (0, times[-1]),
        usual(template.initial),
        t_eval=times,
        rtol=1e-11,
        atol=1e-12,
    ).y.T
    orders = dict.fromkeys(template.orders, 1)
    solution = fracid.simulate(name, orders=orders, times=times, step=template.step / 300)
    np.testing.assert_allclose(states_of(solution), expected, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("order", [0.3, 0.5, 0.8, 1.0, 1.4, 1.9, 2.0])
def test_the_error_falls_at_the_theoretical_rate(order):
    """D^q y = -y has a Mittag-Leffler solution, and the scheme's order is min(2, 1 + q)."""
    slope = 0.5 * (order > 1)
    exact = (mittag_leffler(-1.0, order, 1.0) + slope * mittag_leffler(-1.0, order, 2.0)).real
    settings = {"orders": {"y": order}, "initial": {"y": 1}, "initial_slope": {"y": slope}}
    settings["memory"] = "direct"
    errors = [
        fracid.simulate({"y": "-y"}, times=[1.0], step=1 / steps, **settings).states["y"][0] - exact
        for steps in (2000, 4000)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(min(2, 1 + order), abs=0.1)


def test_orders_above_one_match_the_plain_scheme():
    solution = fracid.simulate("van-der-pol", initial_slope={"x": 0.3}, until=5, step=0.01)
    expected = predictor_corrector(
        RIGHT_HAND_SIDES["van-der-pol"], (1.2, 0.8), (0.2, -0.2), 0.01, 500, slope=0.3
    )
    np.testing.assert_allclose(states_of(solution), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("memory", ["fast", "direct"])
@pytest.mark.parametrize("order", [0.4, 1.0, 1.6])
@pytest.mark.parametrize("hold", ["previous", "linear"])
def test_inputs_are_integrated_exactly(hold, order, memory):
    """A held input is a sum of steps, and a linear one of ramps; both have closed forms."""
    knots, levels = np.array([0, 0.7, 1.1, 2.6, 4]), np.array([1, -2, 0.5, 3, 3])
    solution = fracid.simulate(
        {"y": "u"},
        fracid.Experiment({"t": knots, "u": levels}, inputs={"u": "u"}, hold=hold),
        orders={"y": order},
        initial={"y": 0},
        initial_slope={"y": 0},
        until=4,
        step=0.1,
        memory=memory,
    )
    since = np.maximum(solution.times[:, None] - knots, 0).round(12)
    if hold == "previous":
        expected = since**order @ np.diff(levels, prepend=0) / gamma(order + 1)
    else:
        bends = np.diff(np.diff(levels) / np.diff(knots), prepend=0, append=0)
        expected = since ** (order + 1) @ bends / gamma(order + 2)
        expected += levels[0] * solution.times**order / gamma(order + 1)
    np.testing.assert_allclose(solution.states["y"], expected, rtol=0, atol=1e-6)


def test_without_a_step_the_solution_is_converged():
    solution = fracid.simulate({"y": "-40*y"}, orders={"y": 0.9}, initial={"y": 1}, until=3)
    exact = mittag_leffler(-40 * solution.times**0.9, 0.9, 1.0).real
    np.testing.assert_allclose(solution.states["y"], exact, rtol=0, atol=1e-5)


def test_a_solution_that_blows_up_says_when():
    with pytest.raises(fracid.FitError, match=r"not finite from t = 1\.0"):
        fracid.simulate({"y": "y^2"}, initial={"y": 1}, until=2, step=0.001)
