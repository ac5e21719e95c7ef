"""Diagrams, maps, sections and basins, against SciPy and closed forms."""

import tracemalloc

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

import fracid
from fracid_identification.analysis import surveyor

ORDINARY = dict.fromkeys("xyz", 1)
HOPF = {"x": "mu*x - y - x*(x^2 + y^2)", "y": "x + mu*y - y*(x^2 + y^2)"}
WELLS = {"x": "y", "y": "x - x^3 - y/4"}


def analyze(model, **keys):
    return fracid.analyze(model, **{"attractors": False, "threads": 1} | keys)


def hopf(**keys):
    return analyze(HOPF, **{"parameters": {"mu": 0.25}, "initial": {"x": 0.1, "y": 0}} | keys)


def rossler_doubling(turns, bracket):
    """Where the cycle of so many turns has a multiplier of -1, on the section y = 0."""

    def returned(point, c):
        def crossing(t, s):
            return s[1]

        def rates(t, s):
            return -s[1] - s[2], s[0] + 0.2 * s[1], 0.2 + s[2] * (s[0] - c)

        crossing.direction, crossing.terminal = -1, turns
        start, exact = (point[0], -1e-12, point[1]), {"rtol": 1e-10, "atol": 1e-12}
        return solve_ivp(rates, (0, 50), start, "DOP853", events=crossing, **exact).y[::2, -1]

    guess = np.array([-4.0, 0.03])
    for _ in range(12):
        guess = returned(guess, bracket[0])

    def excess(c):
        cycle = fsolve(lambda point: returned(point, c) - point, guess, xtol=1e-8)
        slopes = [(returned(cycle + 1e-5 * row, c) - cycle) / 1e-5 for row in np.eye(2)]
        return np.linalg.eigvals(slopes).real.min() + 1

    return brentq(excess, *bracket, xtol=1e-3)


def test_rosslers_first_two_doublings_are_where_scipy_finds_them():
    sweep = {"parameter": "c", "range": (2.5, 4.1), "points": 161}
    keys = {"orders": ORDINARY, "parameters": {"a": 0.2, "b": 0.2, "c": 2.5}}
    result = analyze("rossler", sweep=sweep, **keys)
    values, counts = np.array(result.bifurcation.values), list(map(len, result.bifurcation.maxima))
    regular = np.array(result.bifurcation.regimes) == "periodic"
    assert regular.sum() >= 157
    assert sorted(set(np.array(counts)[regular])) == [1, 2, 4]
    for turns, bracket in ((1, (2.7, 2.95)), (2, (3.7, 3.95))):
        last = values[regular & np.equal(counts, turns)].max()
        first = values[regular & np.equal(counts, 2 * turns)].min()
        assert (last + first) / 2 == pytest.approx(rossler_doubling(turns, bracket), abs=0.015)
    assert result.warnings == ()


@pytest.mark.parametrize("method", ["predictor-corrector", "implicit"])
def test_a_hopf_bifurcation_has_its_square_root_and_its_exponents(method):
    sweep = {"parameter": "mu", "range": (-0.45, 0.45), "points": 10}
    diagram = hopf(sweep=sweep, until=600, method=method).bifurcation
    mu = np.array(diagram.values)
    assert diagram.regimes == ("equilibrium",) * 5 + ("periodic",) * 5
    assert np.ravel(diagram.maxima) == pytest.approx(np.sqrt(mu.clip(min=0)), abs=2e-3)
    assert diagram.lyapunov_exponent == pytest.approx(mu.clip(max=0), abs=2e-3)
    assert (diagram.parameter, diagram.output, diagram.value) == ("mu", "x", 0.25)


def test_a_map_over_the_order_has_matignons_edge():
    """The rest has the eigenvalues mu +- i, and so is stable below the order of their angle."""
    sides = [
        {"parameter": "mu", "range": (0.1, 0.6), "points": 6},
        {"parameter": "order", "range": (0.6, 1), "points": 9},
    ]
    found = hopf(regime_map=sides, until=600).regime_map
    margins = np.subtract.outer(found.up.values, 2 / np.pi * np.arctan2(1, found.across.values))
    regimes = np.array(found.regimes)
    assert set(regimes[margins < -0.01]) == {"equilibrium"}
    assert set(regimes[margins > 0.01]) == {"periodic"}


def test_an_output_a_delay_and_a_log_scale_can_be_swept():
    sweep = {"parameter": "tau", "range": (1, 16), "points": 3, "scale": "log", "output": "twice"}
    keys = {"orders": {"x": 1}, "parameters": {"tau": 1}, "outputs": {"twice": "2*x"}}
    diagram = analyze("mackey-glass", sweep=sweep, until=2_500, **keys).bifurcation
    # Its rest at 1 is lost at a delay of arccos(-1/4)/sqrt(0.15), which is 4.7.
    assert diagram.values == pytest.approx((1, 4, 16))
    assert diagram.regimes == ("equilibrium", "equilibrium", "periodic")
    assert diagram.maxima[0] == pytest.approx([2])


def test_what_diverges_has_no_maxima_and_no_exponent():
    sweep = {"parameter": "k", "range": (-1.5, 1.5), "points": 4}
    result = analyze({"x": "k + x^2"}, parameters={"k": -1}, initial={"x": 0}, sweep=sweep)
    diagram = result.to_dict()["bifurcation"]
    assert diagram["regimes"] == ["equilibrium"] * 2 + ["diverges"] * 2
    assert (diagram["maxima"][2:], diagram["lyapunov_exponent"][2:]) == ([[], []], [None, None])


def test_a_coarse_step_is_warned_of_in_the_diagram_too():
    sweep = {"parameter": "mu", "range": (0.1, 0.5), "points": 8}
    messages = [each.message for each in hopf(sweep=sweep, step=0.4, until=600).warnings]
    assert any(each.startswith("The diagram changed with the solver's step") for each in messages)


def test_no_result_depends_on_the_parts_or_the_threads(monkeypatch):
    keys = {"sweep": {"parameter": "rho", "range": (20, 200), "points": 70}, "until": 20, "seed": 1}
    whole = analyze("lorenz", **keys).to_dict()
    monkeypatch.setattr(surveyor, "_PART_WORK", 1e8)
    assert analyze("lorenz", **keys, threads=2).to_dict() == whole


def test_memory_does_not_grow_with_the_steps():
    def peak(until):
        tracemalloc.start()
        hopf(sweep={"parameter": "mu", "range": (0.1, 1), "points": 32}, step=0.04, until=until)
        bytes_held = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return bytes_held

    assert peak(1_600) < 1.2 * peak(400)


def test_lorenzs_section_and_return_map_lie_on_scipys():
    result = analyze(
        "lorenz",
        orders=ORDINARY,
        until=200,
        section={"state": "z", "level": 27},
        sweep={"parameter": "rho", "range": (27, 28), "points": 2, "output": "z"},
    )

    def rates(t, s):
        return 10 * (s[1] - s[0]), s[0] * (28 - s[2]) - s[1], s[0] * s[1] - 8 / 3 * s[2]

    def cut(t, s):
        return s[2] - 27

    def top(t, s):
        return rates(t, s)[2]

    cut.direction, top.direction = 1, -1
    cuts, tops = solve_ivp(
        rates, (0, 60), (1, 1, 1), "DOP853", events=(cut, top), rtol=1e-9
    ).y_events
    points, pairs = result.poincare_section.points, result.return_map
    assert points["z"] == pytest.approx(27)
    ours = np.column_stack([points["x"], points["y"]])
    assert np.median(np.linalg.norm(cuts[-40:, None, :2] - ours, axis=2).min(axis=1)) < 0.02
    theirs = np.column_stack([tops[-41:-1, 2], tops[-40:, 2]])
    ours = np.column_stack([pairs.maxima, pairs.next_maxima])
    assert np.median(np.linalg.norm(theirs[:, None] - ours, axis=2).min(axis=1)) < 0.02


def test_a_driven_model_is_cut_once_in_each_period():
    section = analyze(
        {"x": "cos(w*t) - x"}, parameters={"w": 2}, initial={"x": 0}, until=100
    ).poincare_section
    assert section.period == pytest.approx(np.pi)
    assert section.points["x"] == pytest.approx(1 / 5, abs=1e-3)


def test_two_wells_have_the_basins_that_scipy_finds():
    sides = [{"parameter": state, "range": (-2, 2), "points": 8} for state in "xy"]
    result = analyze(WELLS, initial={"x": 1.2, "y": 0}, basins=sides, until=150)
    wells = [each.extent["x"][0] for each in result.attractors]
    assert wells == pytest.approx([1, -1])
    x, y = (
        grid.ravel() for grid in np.meshgrid(result.basins.across.values, result.basins.up.values)
    )

    def rates(t, s):
        return np.concatenate([s[64:], s[:64] - s[:64] ** 3 - s[64:] / 4])

    ends = solve_ivp(rates, (0, 60), np.concatenate([x, y]), "DOP853", rtol=1e-8).y[:64, -1]
    assert np.take(wells, result.basins.attractors).ravel() == pytest.approx(ends, abs=0.01)


def test_one_attractor_or_a_family_of_orbits_gets_no_basins():
    alone = hopf(attractors=True, until=300)
    assert ([each.regime for each in alone.attractors], alone.basins) == (["periodic"], None)
    family = analyze("lotka-volterra", attractors=True, until=500)
    assert (family.attractors, family.basins) == ((), None)


@pytest.mark.study
@pytest.mark.parametrize(
    ("rho", "regimes"), [(22, ["equilibrium"] * 2), (24.4, ["chaotic", *["equilibrium"] * 2])]
)
def test_lorenzs_chaos_coexists_with_rest_only_above_24_06(rho, regimes):
    """Below that its chaos is a transient, however long."""
    result = analyze("lorenz", orders=ORDINARY, parameters={"rho": rho}, attractors=True)
    assert [each.regime for each in result.attractors] == regimes
    assert set(range(len(regimes))) <= set(np.ravel(result.basins.attractors))
