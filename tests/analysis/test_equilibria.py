"""Equilibria and their stability, against closed forms and polynomials' roots."""

import math

import numpy as np
import pytest

import fracid
from fracid_identification.analysis.stability import growing_modes

BRIEF = {"attractors": False, "until": 5, "threads": 1}
NO_DELAY = (np.zeros((0, 3, 3)), np.zeros(0))


def equilibria(model, **keys):
    return fracid.analyze(model, **BRIEF | keys).equilibria


def places(found):
    return np.array([list(each.state.values()) for each in found])


@pytest.mark.parametrize(
    ("model", "keys", "order"),
    [
        ("lorenz", {}, 0.9941),
        ("chen", {}, 0.8244),
        ("lu", {}, 0.9156),
        ("financial", {"parameters": {"a": 3, "b": 0.1, "c": 1}}, 0.8436),
        ({"x": "-y - x", "y": "-x*z", "z": "x*y + 5"}, {"initial": dict.fromkeys("xyz", 1)}, 0.916),
    ],
)
def test_the_critical_orders_of_the_outer_equilibria(model, keys, order):
    first, *_, last = equilibria(model, **keys)
    assert (first.critical_order, last.critical_order) == pytest.approx((order, order), abs=6e-5)


def test_lorenz_has_its_three_with_their_eigenvalues():
    found = equilibria("lorenz", orders=dict.fromkeys("xyz", 0.99))
    side = math.sqrt(72)
    assert places(found) == pytest.approx(np.array([[-side, -side, 27], [0] * 3, [side, side, 27]]))
    assert [each.stable for each in found] == [True, False, True]
    expected = np.sort_complex(np.roots([1, 41 / 3, 304 / 3, 1440]))
    assert np.sort_complex([complex(*z) for z in found[0].eigenvalues]) == pytest.approx(expected)


@pytest.mark.parametrize(("orders", "stable"), [((0.8, 1, 0.9), False), ((0.85, 0.9, 0.8), True)])
def test_different_orders_decide_chen_by_a_hair(orders, stable):
    first, origin, last = equilibria("chen", orders=dict(zip("xyz", orders, strict=True)))
    assert (first.stable, origin.stable, last.stable) == (stable, False, stable)


def test_the_argument_principle_counts_what_a_polynomial_has():
    """With orders in tenths, s^(1/10) is an eigenvalue of a larger matrix."""
    random, counts = np.random.default_rng(1), set()
    for _ in range(100):
        slopes = random.normal(size=(3, 3)) * 10 ** random.uniform(-3, 3)
        tenths = random.integers(2, 20, 3)
        firsts, chain = np.cumsum(tenths) - tenths, np.eye(tenths.sum(), k=1)
        chain[firsts + tenths - 1] = 0
        chain[np.ix_(firsts + tenths - 1, firsts)] = slopes
        expected = np.count_nonzero(np.abs(np.angle(np.linalg.eigvals(chain))) < np.pi / 20)
        assert growing_modes(slopes, tenths / 10, *NO_DELAY) == expected
        counts.add(expected)
    assert counts >= {0, 1, 2, 3}


@pytest.mark.parametrize("order", [1, 0.7])
@pytest.mark.parametrize("share", [0.999, 1.001])
def test_a_delay_destabilises_where_the_closed_form_says(order, share):
    lag = share * math.pi * (1 - order / 2) / 2 ** (1 / order)
    keys = {"parameters": {"tau": lag}, "orders": {"x": order}, "initial": {"x": 1}}
    [rest] = equilibria({"x": "-2*delay(x, tau)"}, **keys)
    assert (rest.stable, rest.critical_order) == (share < 1, None)


def test_each_piece_of_chuas_circuit_has_its_own():
    m0, m1, beta, gamma = -1.1726, -0.7872, 10.593, 0.268
    outer = (m0 - m1) / (gamma / (beta + gamma) - 1 - m1)
    assert places(equilibria("chua"))[:, 0] == pytest.approx([-outer, 0, outer])


def test_a_jump_is_no_equilibrium_unless_the_formula_is_zero_there():
    found = equilibria({"x": "if(x > 1, 3, 0.5) - x"}, initial={"x": 0})
    assert places(found).ravel() == pytest.approx([0.5, 3])


@pytest.mark.parametrize("rate", ["-x^3", "x^2", "-abs(x)"])
def test_a_linearisation_that_cannot_decide_does_not(rate):
    [rest] = equilibria({"x": rate}, initial={"x": 0.01})
    assert (rest.state, rest.stable, rest.dimension) == ({"x": 0}, None, 0)


def test_a_centre_is_undecided_and_becomes_stable_below_order_one():
    assert [each.stable for each in equilibria("lotka-volterra")] == [False, None]
    assert equilibria("lotka-volterra", orders={"x": 0.99, "y": 0.99})[1].stable


def test_a_line_and_a_plane_and_a_circle_are_each_one():
    model = {"x": "y", "y": "-x + y*z", "z": "-x - 15*x*y - x*z"}
    [line] = equilibria(model, initial={"x": 0, "y": 0.5, "z": 0.5}, region={"z": (-2, 3)})
    assert (line.dimension, line.stable, list(line.extent)) == (1, None, ["z"])
    assert line.extent["z"] == pytest.approx((-2, 3), abs=0.3)
    [plane] = equilibria("sir")
    assert (plane.dimension, list(plane.extent), plane.state["I"]) == (2, ["S", "R"], 0)
    model = {state: f"{state}*(1 - x^2 - y^2)" for state in "xy"}
    centre, circle = equilibria(model, initial={"x": 0.3, "y": 0.4})
    assert (centre.dimension, centre.stable, circle.dimension, circle.stable) == (0, False, 1, True)


def test_parallel_lines_stay_apart():
    found = equilibria({"x": "x - x^3", "y": "0*x"}, initial={"x": 0.5, "y": 1})
    assert sorted((round(e.state["x"]), e.dimension, e.stable) for e in found) == [
        (-1, 1, True),
        (0, 1, False),
        (1, 1, True),
    ]


def test_an_angle_has_one_turn_and_a_region_has_what_lies_in_it():
    model, start = {"a": "w", "w": "-w/2 - sin(a)"}, {"a": 2, "w": 0}
    assert places(equilibria(model, initial=start))[:, 0] == pytest.approx([-np.pi, 0, np.pi])
    found = equilibria(model, initial=start, region={"a": (1, 40)})
    assert places(found)[:, 0] == pytest.approx(np.pi * np.arange(1, 13))
    many = fracid.analyze(model, initial=start, region={"a": (0, 2_000)}, **BRIEF)
    assert "EQUILIBRIA_INCOMPLETE" in [each.code for each in many.warnings]


def test_all_27_of_thomas_system_are_found():
    """On its cycle of three, x = f(f(f(x))) with f(x) = sin(x)/b."""
    model = {"x": "sin(y) - b*x", "y": "sin(z) - b*y", "z": "sin(x) - b*z"}
    found = equilibria(model, parameters={"b": 0.2}, initial={"x": 1, "y": 0, "z": 0.5}, until=50)
    x = np.linspace(-5.0001, 5, 1_000_001)
    misses = 5 * np.sin(5 * np.sin(5 * np.sin(x))) - x
    expected = x[1:][np.diff(np.sign(misses)) != 0]
    assert len(expected) == 27
    assert places(found)[:, 0] == pytest.approx(expected, abs=1e-4)


def test_a_driven_model_has_none_and_says_why():
    result = fracid.analyze("duffing", **BRIEF)
    assert result.equilibria == ()
    assert "no equilibria were sought" in " ".join(result.decisions)
