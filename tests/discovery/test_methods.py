"""The parts of a discovery, each against a closed form or a slower way."""

from itertools import combinations

import numpy as np
import pytest
from scipy.special import gamma

from fracid_identification.discovery.equations import added_up, in_figures
from fracid_identification.discovery.hidden import hidden_frames
from fracid_identification.discovery.neighbours import neighbours
from fracid_identification.discovery.quadratic import Quadratic
from fracid_identification.discovery.regression import propose
from fracid_identification.discovery.resolve import resolve_discovery
from fracid_identification.discovery.smoothing import Smoothed
from fracid_identification.discovery.subsets import best_subsets
from fracid_identification.discovery.trials import Trials
from fracid_identification.discovery.windows import Windows
from fracid_identification.estimation.running.run import Run
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import parse, rewritten, summands
from fracid_identification.results.controls import Controls
from tests.discovery.records import oscillator, solved, specification
from tests.disturbed import solve_caputo


@pytest.mark.parametrize("seed", range(8))
def test_the_beam_finds_what_an_exhaustive_search_does(seed):
    random = np.random.default_rng(seed)
    columns = random.normal(size=(60, 11)) + 2 * random.normal(size=(60, 1))
    columns *= np.logspace(-3, 3, 11)
    targets = random.normal(size=(60, 2))
    found = best_subsets(columns.T @ columns, columns.T @ targets, required=(4,), most=5)

    def explained(subset):
        return (
            np.square(targets).sum(axis=0) - np.linalg.lstsq(columns[:, subset], targets)[1]
        ).max()

    for size in range(1, 6):
        best = max((s for s in found if len(s.columns) == size), key=lambda s: s.explained)
        assert best.columns == max(
            (s for s in combinations(range(11), size) if 4 in s), key=explained
        )
        exact = np.linalg.lstsq(columns[:, best.columns], targets[:, best.target])[0]
        assert best.coefficients == pytest.approx(exact)


@pytest.mark.parametrize("order", [0.5, 0.9, 1.0, 1.3])
def test_the_weak_derivative_is_caputos(order):
    times = np.linspace(0, 3, 601)
    [record] = resolve_discovery(specification({"t": times, "x": times})).problem.records
    windows = Windows(record, times, timescale=0.1)
    [weak] = windows.derivatives(5 + times**2, np.array([order]))
    [exact] = windows.averages([2 / gamma(3 - order) * times ** (2 - order)])
    assert weak == pytest.approx(exact, abs=1e-3 * exact.max())


def test_no_window_lies_over_a_gap():
    data = oscillator()
    data["x"][150:190] = np.nan
    frame = resolve_discovery(specification(data, degree=1)).frame
    equation = propose(frame, lambda: None).hypotheses[0].equations["x"]
    assert sorted(equation.coefficients.values()) == pytest.approx([1], abs=0.02)


def test_one_pass_predicts_the_deviance_of_the_neighbours():
    """The record has a square that is too faint to be proposed."""
    times = np.linspace(0, 30, 300)
    data = solved(lambda _, s: [s[1], -s[0] - 0.1 * s[1] + 0.004 * s[0] ** 2], [1, 0], times, 0.01)
    frame = resolve_discovery(specification(data, degree=2)).frame
    trials, (proposals, shortlist) = (
        Trials(frame, Run(frame.problem, Controls())),
        propose(frame, lambda: None),
    )
    fitted = trials.first(proposals[0])
    near = neighbours(trials, fitted, shortlist, 1.0)[:4]
    refitted = [trials.refit(each.hypothesis, fitted, each.values) for each in near]
    prices = [frame.bic(each.hypothesis, 0) - frame.bic(fitted.hypothesis, 0) for each in near]
    predicted = [price - each.delta_bic for price, each in zip(prices, near, strict=True)]
    real = [fitted.deviance - each.deviance for each in refitted]
    assert real[0] > 10
    assert predicted == pytest.approx(real, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_the_quadratic_leaves_columns_out_as_least_squares_does(seed):
    random = np.random.default_rng(seed)
    columns, target = random.normal(size=(40, 7)) * np.logspace(-3, 3, 7), random.normal(size=40)
    at = random.normal(size=7) / np.logspace(-3, 3, 7)
    gradient = columns.T @ (columns @ at - target)
    quadratic = Quadratic(columns.T @ columns, gradient, at[:5], np.arange(5), np.arange(5, 7))
    (whole, _), (change, step) = quadratic.change(range(5)), quadratic.change([1, 3])
    (_, [least]), (best, [squares]) = (
        np.linalg.lstsq(columns[:, kept], target)[:2] for kept in (range(7), [1, 3, 5, 6])
    )
    assert change - whole == pytest.approx(squares - least)
    assert at + step == pytest.approx([0, best[0], 0, *best[1:2], 0, *best[2:]], abs=1e-9)


@pytest.mark.parametrize(("order", "error"), [(0.6, 0.015), (1.0, 0.02), (1.7, 0.04)])
def test_a_noisy_series_gives_its_derivative(order, error):
    """Long after the start, that of a sine is a sine that leads it by so many quarter turns."""
    times = np.linspace(0, 120, 2_000)
    noisy = np.random.default_rng(1).normal(np.sin(times), 0.02)
    errors = Smoothed(times, noisy, 1.0).derivative(order) - np.sin(times + order * np.pi / 2)
    assert errors[300:-50].std() < error


def test_the_noise_in_a_hidden_state_does_not_draw_its_order_down():
    """At half the order, the state's own value would cancel most of the noise in its derivative."""
    exact = solve_caputo(sprott_o, [0.9] * 3, [-0.3, 0.1, -0.3], 0.005, 40_000)[:, ::20]
    noisy = np.random.default_rng(1).normal(exact, 0.02 * exact.std(axis=1, keepdims=True))
    data = {"t": np.arange(2_001) / 10, "x": noisy[0], "z": noisy[2]}
    job = specification(data, hidden=("y",), require={"x": ("y",)})
    [(_, frame)] = hidden_frames(resolve_discovery(job).frame, lambda: None)
    equation = propose(frame, lambda: None).hypotheses[0].equations["y"]
    assert {term.text for term in equation.coefficients} == {"x", "z"}
    assert equation.order == pytest.approx(0.9, abs=0.02)


def sprott_o(_, x, y, z):
    return y, x - z, x + x * z + 2.7 * y


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("a*(y - x)", ["a*(y - x)"]),
        ("-x^-1 + 1e-3*y - -z", ["-x^-1", "1e-3*y", "--z"]),
        ("+x \N{MINUS SIGN} max(y, -z)/2", ["x", "-max(y, -z)/2"]),
        ("x - y < z", ["(x - y < z)"]),
        ("x\u00b2 - y*-z", ["x\u00b2", "-y*-z"]),
    ],
)
def test_the_terms_of_an_equation_add_up_to_it(text, terms):
    scope = as_scope({"a": 2, "x": 0.3, "y": 1.7, "z": -0.4})
    assert list(summands(text)) == terms
    assert evaluate(parse(added_up(terms), ""), scope) == pytest.approx(
        evaluate(parse(text, ""), scope)
    )


def test_numbers_that_are_written_in_keep_the_meaning():
    terms = ["k*x", "-k*x", "k^2", "-k**2*x", "gamma(gamma)", "x^k", "k/x", "kk"]
    numbers = {"k": -1.5, "gamma": 2.5, "kk": -1e-7}
    written = added_up(rewritten(term, in_figures(numbers)) for term in terms)
    stated = evaluate(parse(added_up(terms), ""), as_scope({**numbers, "x": 0.3}))
    assert evaluate(parse(written, ""), as_scope({"x": 0.3})) == pytest.approx(stated)
    assert written.startswith("-1.5*x + 1.5*x + (-1.5)^2")
