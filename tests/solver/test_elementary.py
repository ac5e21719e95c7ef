"""The vector functions, against the C library's in extended precision."""

import numpy as np
import pytest

from tests.solver.tapes import batch_of, values_of

COUNT = 40_000
SPECIAL = [0.0, 1.0, -1.0, 2.5, -3.0, 5e-324, 1e-305, 709.7, 710, -745, -746, 1e22, 1.7e308]
SPECIAL += [np.inf, -np.inf, np.nan]
FUNCTIONS = ["exp", "log", "sin", "cos", "tanh", "sign"]


def units_in_the_last_place(values, exact):
    return np.abs(values - exact) / np.spacing(np.abs(exact.astype(np.float64)))


def arguments(name):
    random = np.random.default_rng(1)
    sizes = 10 ** random.uniform(-20, 12, COUNT) * random.choice([-1, 1], COUNT)
    near = 1 + 1e-3 * sizes.clip(-300, 300)
    quarter_turns = np.pi / 2 * np.rint(10 ** random.uniform(0, 9, COUNT))
    return {
        "exp": np.append(sizes.clip(-700, 700), random.uniform(-708, 708, COUNT)),
        "log": np.concatenate([near, np.abs(sizes), 10 ** random.uniform(-307, 308, COUNT)]),
    }.get(name, np.concatenate([sizes, quarter_turns, random.uniform(-8, 8, 5 * COUNT)]))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_is_within_four_units_in_the_last_place(name):
    x = arguments(name)
    [values] = values_of(batch_of(f"{name}(x)"), x)
    assert units_in_the_last_place(values, getattr(np, name)(np.longdouble(x))).max() <= 4


def test_so_is_a_power_whatever_its_exponent():
    random = np.random.default_rng(2)
    y = random.choice([-1, 1], 5 * COUNT) * 10 ** random.uniform(-2, 3, 5 * COUNT)
    x = np.exp((random.uniform(-1, 1, len(y)) ** 3 * 700 / y).clip(-700, 700))
    [values] = values_of(batch_of("x^y"), x, y)
    assert units_in_the_last_place(values, np.longdouble(x) ** y).max() <= 4


@pytest.mark.parametrize("name", FUNCTIONS)
def test_special_arguments_give_what_the_c_library_does(name):
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(SPECIAL)
    np.testing.assert_allclose(values_of(batch_of(f"{name}(x)"), SPECIAL)[0], expected, rtol=1e-15)


def test_so_do_special_powers():
    x, y = (each.ravel() for each in np.meshgrid(SPECIAL, SPECIAL))
    with np.errstate(all="ignore"):
        expected = x**y
    np.testing.assert_allclose(values_of(batch_of("x^y"), x, y)[0], expected, rtol=1e-15)


def test_a_lane_that_is_left_to_the_c_library_changes_no_other():
    batch = batch_of(*(f"{name}(x)" for name in FUNCTIONS), "x^y")
    x = np.random.default_rng(3).uniform(0, 5, 800)
    alone = values_of(batch, x, 1.7)
    x[::8] = np.resize([np.nan, 1e305], 100)
    tame = np.arange(800) % 8 > 0
    np.testing.assert_array_equal(values_of(batch, x, 1.7)[:, tame], alone[:, tame])
