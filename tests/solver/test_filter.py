"""The compiled filter, against exact filters and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from fracid_identification.models.expression import parse
from fracid_identification.solver.disturbances import Disturbances, Sensor
from fracid_identification.solver.filtering.modes import mode_rates, mode_weights, step_factors
from fracid_identification.solver.integrator import NO_FORCING, Forcing, Samples
from fracid_identification.solver.predictor_corrector import PredictorCorrector
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.threads import ThreadPool
from tests.kalman import Linear, dense_innovations, deviance, relaxation, relaxation_covariance

NO_UNKNOWNS = np.empty(0)
NO_NEIGHBOURS = np.empty((0, 0))


def parsed(table):
    return {name: parse(str(text), name) for name, text in dict(table).items()}


def dynamics_of(equations, initial, orders=(), outputs=("x",), **more):
    return Dynamics(
        parsed(equations),
        orders=parsed(dict.fromkeys(equations, 1) | dict(orders)),
        initial=parsed(zip(equations, initial, strict=True)),
        outputs=parsed(zip(outputs, outputs, strict=True)),
        **more,
    )


def noise_of(dynamics, sigma, correlation=0.0, amplitude="1", size=100, **given):
    """The sizes are by default so large that their ceiling is never reached."""
    levels = np.broadcast_arrays(sigma, correlation, np.empty(len(dynamics.outputs)))[:2]
    return Disturbances(
        sensors=tuple(
            Sensor(output, parse(amplitude, "amplitude"), (float(level),), (float(kept),))
            for output, level, kept in zip(dynamics.outputs.values(), *levels, strict=True)
        ),
        correlated=bool(np.any(correlation)),
        **{kind: parsed(given.pop(kind, ())) for kind in ("process", "start", "past")},
        sizes=parsed(dict.fromkeys(dynamics.equations, size)),
        **{"timescale": 1.0, "memory": 15.0} | given,
    )


def samples_of(times, measured=None, interval=None, forcing=NO_FORCING):
    """From time 0. By default there is one output, and it is never measured."""
    measured = np.full(len(times), np.nan) if measured is None else measured
    measured = measured.reshape(len(times), -1)
    interval = interval or times[1] - times[0]
    return Samples(0.0, times, forcing, measured, 1.0 - np.isnan(measured), interval)


def make_filter(dynamics, noise, samples, step, threads=1, memory="auto"):
    return PredictorCorrector(step, memory).filter(dynamics, noise, samples, ThreadPool(threads))


def innovations_of(solver, points=NO_UNKNOWNS[None]):
    """Errors and variances, by sample, output and candidate."""
    return np.concatenate([np.array(parts) for _, *parts in solver.innovations(points)], axis=1)


# An ordinary system

OSCILLATOR = Linear(
    drift=((0, 1), (-1, -0.4)),
    gain=(0, 0.8),
    sensors=((1, 0),),
    process=(0.05, 0.3),
    sigma=(0.1,),
    correlation=(0,),
    initial=(1, -0.5),
    interval=0.1,
)
TWO_OUTPUTS = {"sensors": ((1, 0), (0.5, -2)), "sigma": (0.1, 0.3), "correlation": (0, 0)}
EVEN = 0.1 * np.arange(200)
UNEVEN = 0.1 * np.cumsum(np.random.default_rng(0).choice([0.3, 0.8, 1, 1.5], 200))
CASES = {
    "white": {},
    "correlated": {"correlation": (0.8,)},
    "two outputs": TWO_OUTPUTS,
    "one of two correlated": TWO_OUTPUTS | {"correlation": (0, 0.6)},
    "uncertain start": {"spread": 0.7},
    "held input": {"held": True},
    "linear input": {"held": False},
    "late first sample": {"times": EVEN + 2, "correlation": (0.8,)},
    "gaps": TWO_OUTPUTS | {"gaps": True, "correlation": (0.8, 0.5)},
    "uneven": {"times": UNEVEN, "correlation": (0.8,), "held": True},
}


def against_kalman(step, timescale, times=EVEN, held=None, gaps=False, **changes):
    """The largest errors of innovations (in deviations) and log variances, and the deviance's."""
    system = replace(OSCILLATOR, **changes)
    inputs = np.zeros(len(times)) if held is None else np.random.default_rng(1).normal(size=200)
    measured = system.simulate(2, 0.0, times, inputs, held)
    if gaps:
        measured[np.random.default_rng(3).random(measured.shape) < 0.2] = np.nan
        measured[0, 0] = measured[80:120] = np.nan
    exact = system.innovations(measured, 0.0, times, inputs, held)

    outputs = ("x", "0.5*x - 2*v")[: len(system.sigma)]
    equations = {"x": "v", "v": "-x - 0.4*v + 0.8*u"}
    dynamics = dynamics_of(equations, system.initial, outputs=outputs, inputs=("u",))
    noise = noise_of(
        dynamics,
        system.sigma,
        system.correlation,
        process=zip("xv", system.process, strict=True),
        start=dict.fromkeys("xv", system.spread),
        timescale=timescale,
    )
    samples = samples_of(times, measured, 0.1, Forcing(times, inputs[:, None], bool(held)))
    found = innovations_of(make_filter(dynamics, noise, samples, step))[..., 0]
    assert np.isfinite(found[:, ~np.isnan(measured)]).all()
    found[:, np.isnan(measured)] = np.nan
    return np.array(
        [
            np.nanmax(np.abs(found[0] - exact[0]) / np.sqrt(exact[1])),
            np.nanmax(np.abs(np.log(found[1] / exact[1]))),
            abs(deviance(*found) - deviance(*exact)),
        ]
    )


@pytest.mark.parametrize("case", CASES)
def test_an_ordinary_filter_tends_to_the_exact_one_at_second_order(case):
    """The system's rates are 1, and a short timescale gives the covariance the mean's step."""
    coarse, fine = (against_kalman(step, 4 * step, **CASES[case]) for step in (0.01, 0.005))
    assert np.log2(coarse / fine)[:2] == pytest.approx(2, abs=0.1)
    # A deviation is a tenth of the signal, and the deviance adds 200 errors of either sign.
    assert (fine < 0.005**2 * np.array([10, 1, 10 * np.sqrt(200)])).all()


@pytest.mark.parametrize("case", CASES)
def test_one_step_of_the_covariance_for_each_sample_is_enough(case):
    errors = against_kalman(0.01, 1.0, **CASES[case])
    assert (errors < 0.1**2 * np.array([1, 1, np.sqrt(200)])).all()


@pytest.mark.parametrize("step", [0.04, 0.01, 0.0025])
def test_samples_between_the_steps_cost_first_order(step):
    """Each is given the covariance of the step after it."""
    times = np.cumsum(np.random.default_rng(4).uniform(0.02, 0.18, 200))
    errors = against_kalman(step, 4 * step, times, correlation=(0.5,))
    # An error's variance grows by its own size in about 0.3.
    assert (errors < step / 0.3 * np.array([3, 1, np.sqrt(200)])).all()


def test_the_jacobian_follows_the_state_the_time_and_the_input_at_second_order():
    def moments(t, both):
        x, variance = both
        rate = 1 + np.sin(3 * t) + t / 2
        return -rate * x - x**3, -2 * (rate + 3 * x * x) * variance + 0.09

    dynamics = dynamics_of({"x": "-(1 + sin(3*t) + u)*x - x^3"}, [1], inputs=("u",))
    ramp = Forcing(np.array([0.0, 2.0]), np.array([[0.0], [1.0]]), held=False)
    noise = noise_of(dynamics, 0.1, process={"x": 0.3}, start={"x": 0.5})
    exact = solve_ivp(moments, (0, 1), (1, 0.25), rtol=1e-11, atol=1e-13).y[1, -1]
    errors = []
    for count in (40, 80):
        samples = samples_of(np.linspace(0, 1, count + 1), forcing=ramp)
        solver = make_filter(dynamics, noise, samples, 0.25 / count)
        errors.append(
            solver.bands(NO_UNKNOWNS, NO_NEIGHBOURS).deviations.states[0][-1] ** 2 / exact - 1
        )
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


def test_a_nonlinear_output_with_proportional_noise_is_linearised_at_the_prediction():
    measured, mean, variance, expected = np.random.default_rng(5).normal(2, 0.2, 50), 1.3, 0.04, []
    for sample in measured:
        error, spread = sample - mean**2, (2 * mean) ** 2 * variance + (0.1 * mean**2) ** 2
        gain = 2 * mean * variance / spread
        mean, variance = mean + gain * error, variance - gain**2 * spread + 0.3**2 * 0.1
        expected.append((error, spread))
    dynamics = dynamics_of({"x": "0"}, [1.3], outputs=["x^2"])
    noise = noise_of(dynamics, 0.1, amplitude="x^2", process={"x": 0.3}, start={"x": 0.2})
    found = innovations_of(make_filter(dynamics, noise, samples_of(EVEN[:50], measured), 0.05))
    np.testing.assert_allclose(found[:, :, 0, 0].T, expected, rtol=0, atol=1e-12)


# Fractional systems


def ripple(order):
    """That of the trapezoid rule in the logarithm of the rate, with nodes a ratio of 20 apart."""
    return 2 * abs(np.sin(np.pi * order)) * np.exp(-(np.pi**2) / np.log(20))


def response_error(order, slowest, fastest):
    rates = mode_rates(slowest, fastest, 20)
    s = 1j * np.geomspace(slowest, fastest, 200)
    response = (mode_weights(np.array([order]), rates) / (s[:, None] + rates)).sum(axis=1)
    return np.abs(response * s**order - 1)


@pytest.mark.parametrize("band", [20, 400, 8_000, 160_000])
def test_the_modes_give_the_response_of_a_fractional_integral(band):
    """The band's edges add an error, which at orders 0 and 2 is that of a pole at its corner."""
    for order in [0.02, *np.linspace(0.1, 2, 20)]:
        leading_terms = ripple(order) + (1 - order) ** 2 / np.sqrt(2)
        assert response_error(order, 3.0, 3.0 * band).max() < 1.1 * leading_terms + 1e-10


@pytest.mark.parametrize("ratio", [8.0, 20.0])
def test_a_state_has_a_number_of_modes_that_the_covariance_has_code_for(ratio):
    bands = [*np.geomspace(1e-3, 1e30, 200), ratio, np.nextafter(ratio, 0)]
    assert {len(mode_rates(1, band, ratio)) for band in bands} == {3, 4, 5, 6, 7}


def test_the_weights_follow_the_unit_of_time():
    orders, rates = np.array([0.3, 0.9, 1.0, 1.6]), mode_rates(0.01, 20, 20)
    rescaled = mode_weights(orders, 1e6 * rates) / 1e6 ** (1 - orders[:, None])
    np.testing.assert_allclose(rescaled, mode_weights(orders, rates), rtol=1e-8, atol=1e-10)
    np.testing.assert_allclose(rescaled[2], np.eye(len(rates))[0], atol=1e-10)


@pytest.mark.parametrize("rate", [0, 1e-9, 0.3, 1.999, 2.001, 60])
def test_a_step_s_factors_are_the_integrals_that_they_stand_for(rate):
    gain = quad(lambda t: np.exp(-rate * t), 0, 0.5)[0]
    mean_gain = quad(lambda t: (0.5 - t) * np.exp(-rate * t), 0, 0.5)[0] / 0.5
    factors = step_factors(np.array([float(rate)]), np.array([0.5]))[0, 0]
    assert factors == pytest.approx([np.exp(-rate / 2), gain, gain / 0.5, mean_gain], rel=1e-12)


def against_dense(order, sigma, count=300, interval=0.1):
    """The expected log likelihood that a sample loses, and the ratios of the variances.

    The filter is linear in the samples, so unit samples give the whole of its matrix.
    """
    times = interval * np.arange(1, count + 1)
    covariance = 0.3**2 * relaxation_covariance(order, 1.0, interval, count)
    covariance += sigma**2 * np.eye(count)
    dynamics = dynamics_of({"x": "-x"}, [0], {"x": order})
    noise = noise_of(dynamics, sigma, process={"x": 0.3}, memory=times[-1] / 2)
    solver = make_filter(dynamics, noise, samples_of(times, np.zeros(count)), interval / 4)
    columns = []
    for column in np.linalg.cholesky(covariance).T:
        solver.grid.measured[:, 0] = column
        errors, variances = innovations_of(solver)[:, :, 0, 0]
        columns.append(errors)
    exact = dense_innovations(np.zeros(count), covariance)[1]
    loss = np.log(variances / exact) + np.square(columns).sum(axis=0) / variances - 1
    return loss.mean() / 2, variances / exact


@pytest.mark.parametrize("sigma", [0.02, 0.2])
@pytest.mark.parametrize("order", [0.7, 0.9, 1.0, 1.4])
def test_a_fractional_filter_is_near_the_exact_gaussian_likelihood(order, sigma):
    """Noise that is held over an interval gives only (2q - 1) / q^2 of the variance.

    Below order 1 the filter adds the rest.
    """
    loss, ratios = against_dense(order, sigma)
    bound = (order > 1) * -np.log((2 * order - 1) / order**2) + 2 * ripple(order) + 0.1**2
    assert np.abs(np.log(ratios)).max() < bound
    assert 0 <= loss < bound**2 / 2


@pytest.mark.parametrize("memory", ["fast", "direct"])
@pytest.mark.parametrize("held", [True, False])
def test_with_nothing_uncertain_the_filter_is_the_plain_solver(memory, held):
    equations = {"x": "v - x^3", "v": "-x - v + u*cos(t)", "z": "x*v - z"}
    dynamics = dynamics_of(
        equations,
        [1, 0, 0.5],
        {"x": 0.8, "v": 1.3},
        ["x + z"],
        inputs=("u",),
        initial_slope={"v": (0.4,)},
    )
    random = np.random.default_rng(6)
    forcing = Forcing(EVEN, random.normal(size=(200, 1)), held)
    samples = samples_of(UNEVEN, random.normal(size=200), 0.1, forcing)
    plain = PredictorCorrector(0.02, memory).solver(dynamics, samples, ThreadPool())
    steered = make_filter(dynamics, noise_of(dynamics, 0.1, 0.5), samples, 0.02, memory=memory)
    found, expected = (np.concatenate(s.path(NO_UNKNOWNS)) for s in (steered, plain))
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("order", [0.6, 0.9, 1.0, 1.3])
def test_the_past_leaves_the_start_alone_and_then_moves_the_state(order):
    """A mode holds its response to a swing at its own rate, or at the system's if that is less."""
    dynamics, times = dynamics_of({"x": "0"}, [1], {"x": order}), EVEN
    noise = noise_of(dynamics, 0.1, past={"x": 2}, start={"x": 0.05}, timescale=0.5)
    [found] = (
        make_filter(dynamics, noise, samples_of(times), 0.05)
        .bands(NO_UNKNOWNS, NO_NEIGHBOURS)
        .deviations.states
    )
    rates = mode_rates(1 / noise.memory, 20, 20)
    swings = np.minimum(rates[1:], 2)
    held = 2 * mode_weights(np.array([order]), rates)[0, 1:] * swings**order / (rates[1:] + swings)
    faded = held * np.expm1(-rates[1:] * times[:, None])
    np.testing.assert_allclose(found**2, 0.05**2 + np.square(faded).sum(axis=1), rtol=1e-10)


@pytest.mark.parametrize("order", [0.7, 0.9])
def test_the_past_explains_a_record_that_starts_in_mid_run(order):
    measured = relaxation(order, 1.0, 2 + EVEN)
    dynamics, misfits = dynamics_of({"x": "-x"}, [measured[0]], {"x": order}), []
    for past in (0, 1):
        noise = noise_of(dynamics, 0.003, past={"x": past}, memory=10.0)
        solver = make_filter(dynamics, noise, samples_of(EVEN, measured), 0.02)
        errors, variances = innovations_of(solver)
        misfits.append(np.sum(errors**2 / variances))
    # The samples have no noise, so what remains is the ripple of the modes.
    assert misfits[0] > 10 * len(EVEN)
    assert misfits[1] < ripple(0.5) ** 2 * misfits[0]


# Lanes

TAME = np.random.default_rng(7).uniform([0.5, 0.7, 0.01], [2, 1.2, 0.5], (37, 3))
WILD = [
    [-500, 0.9, 0.1],
    [1e300, 0.9, 0.1],
    [np.nan, 0.9, 0.1],
    *([1, order, 0.1] for order in (-1, 0, 2.5, np.inf, np.nan)),
    *([1, 0.9, level] for level in (1e200, np.inf, np.nan)),
]


def duffing(count=200, threads=1, release=None):
    dynamics = dynamics_of(
        {"x": "v", "v": "x - a*x^3 - 0.2*v + 0.3*cos(t)"},
        [1, 0],
        {"v": "q"},
        unknowns=("a", "q", "level", *(release or ())),
        release=release,
    )
    noise = noise_of(
        dynamics, 0.05, 0.5, size=1, process={"v": "level"}, past={"v": 1}, memory=count / 20
    )
    times = 0.1 * np.arange(count)
    return make_filter(dynamics, noise, samples_of(times, np.cos(times)), 0.05, threads)


def test_neighbours_change_nothing_even_if_they_overflow():
    solver, points = duffing(), np.random.default_rng(8).permutation(np.vstack([TAME, WILD]))
    alone = np.concatenate([innovations_of(solver, point[None]) for point in points], axis=-1)
    np.testing.assert_array_equal(innovations_of(solver, points), alone)


def test_a_candidate_that_breaks_down_is_flagged():
    solver = duffing()
    innovations_of(solver, np.vstack([TAME, WILD]))
    assert solver.diverged().tolist() == [False] * len(TAME) + [True] * len(WILD)


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_change_no_bit(threads):
    shared, alone = (innovations_of(duffing(3_000, count), TAME) for count in (threads, 1))
    np.testing.assert_array_equal(shared, alone)


def test_memory_per_candidate_stops_growing_with_the_record():
    """The filter's modes reach their most; the mean's grow with the logarithm of the length."""
    solvers = [duffing(count) for count in (1_000, 200_000, 1_000_000)]
    for solver in solvers:
        solver.start(TAME[:8])
    short, long, longer = (solver.state.nbytes for solver in solvers)
    assert long < 1.5 * short
    assert longer < 1.05 * long


def test_a_released_lane_forecasts_as_the_exact_filter_does_across_a_gap():
    measured = OSCILLATOR.simulate(9, 0.0, EVEN)
    equations = {"x": "v", "v": "-x - 0.4*v"}
    dynamics = dynamics_of(equations, OSCILLATOR.initial, unknowns=("end",), release=("end",))
    noise = noise_of(dynamics, 0.1, process={"x": 0.05, "v": 0.3}, timescale=0.04)
    solver, point = make_filter(dynamics, noise, samples_of(EVEN, measured), 0.01), np.array([9.95])
    [predicted], [band] = (
        solver.path(point).outputs,
        solver.bands(point, point[None]).deviations.outputs,
    )
    for n in (99, 100, 101, 130, 199):
        unseen = measured.copy()
        unseen[100:n] = np.nan
        errors, variances = OSCILLATOR.innovations(unseen, 0.0, EVEN)
        expected = measured[n, 0] - errors[n, 0], np.sqrt(variances[n, 0])
        assert (predicted[n], band[n]) == pytest.approx(expected, abs=0.01**2)


def test_a_released_band_grows_and_stays_finite_where_errors_grow_without_end():
    equations = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}
    dynamics = dynamics_of(equations, [1, 1, 20], dict.fromkeys("xyz", 0.995), release=(0.995,))
    times, process = 0.01 * np.arange(10_000), dict.fromkeys("xyz", 0.3)
    free = PredictorCorrector(0.005).solver(dynamics, samples_of(times), ThreadPool())
    [measured] = free.path(NO_UNKNOWNS).outputs
    noise = noise_of(dynamics, 0.1, size=8, process=process, timescale=0.15)
    solver = make_filter(dynamics, noise, samples_of(times, measured), 0.005)
    bands = np.array(solver.bands(NO_UNKNOWNS, NO_NEIGHBOURS).deviations.states)
    assert (np.median(bands[:, 5_000:], axis=1) > 10 * bands[:, 99]).all()
    # The ceiling is three sizes, and acts a step late.
    assert bands.max() < 3 * 8 * np.exp(28 * 0.01)


def test_noise_of_second_order_has_the_innovations_of_its_covariance():
    """With gaps, beside a constant whose value is unknown."""
    first, partial, level, rows = 0.8, -0.6, 0.3, np.array([0, 1, 2, 3, 6, 7, 8, 20, 21])
    lags = [1, first]
    while len(lags) <= rows[-1]:
        lags.append(first * (1 - partial) * lags[-1] + partial * lags[-2])
    root = np.linalg.cholesky(level**2 * np.array(lags)[np.abs(rows[:, None] - rows)] + 2**2)
    measured = np.random.default_rng(0).normal(size=len(rows))
    dynamics = dynamics_of({"x": 0}, [0])
    noise = noise_of(dynamics, level, first, start={"x": 2}, second_order=True)
    sensors = tuple(each._replace(partial_correlation=(partial,)) for each in noise.sensors)
    samples = samples_of(0.1 * rows, measured)
    solver = make_filter(dynamics, replace(noise, sensors=sensors), samples, 0.05)
    errors, variances = innovations_of(solver)[:, :, 0, 0]
    assert variances == pytest.approx(np.diag(root) ** 2, rel=1e-5)
    assert errors == pytest.approx(np.diag(root) * np.linalg.solve(root, measured), abs=1e-5)


@pytest.mark.parametrize(("states", "modes"), [(2, 3), (3, 4), (4, 5), (5, 6), (6, 1), (7, 7)])
def test_mixing_independent_states_changes_no_innovation(states, modes):
    """The covariance has code for each of these sizes, and here none of its entries is zero."""
    random, names = np.random.default_rng(states), [f"x{i}" for i in range(states)]
    rates, starts = np.linspace(0.5, 2, states), random.normal(size=states)
    axes = np.linalg.qr(random.normal(size=(states, states)))[0]
    measured = random.normal(size=(60, states))
    measured[random.random(measured.shape) < 0.2] = np.nan
    times = np.sort(np.append(0.1 * np.arange(55), 0.1 * np.arange(10, 15) - 0.001))
    memory = 0.9 * 0.05 * 20.0 ** max(modes - 2, 1)

    def innovations(drift, initial, sensors, measured):
        def rows(matrix):
            return [" + ".join(f"({c})*x{j}" for j, c in enumerate(row)) for row in matrix]

        each = dict.fromkeys(names[: len(drift)], 0.8 if modes > 1 else 1)
        equations = dict(zip(each, rows(drift), strict=True))
        dynamics = dynamics_of(equations, initial, each, rows(sensors))
        levels = dict.fromkeys(each, 0.3)
        noise = noise_of(dynamics, 0.2, 0.5, process=levels, start=levels, memory=memory)
        solver = make_filter(dynamics, noise, samples_of(times, measured, 0.1), 0.05)
        assert solver._filter.firsts[1] == modes
        return innovations_of(solver)[..., 0]

    mixed = innovations(axes.T @ np.diag(-rates) @ axes, starts @ axes, axes, measured)
    for i, seen in enumerate(~np.isnan(measured).T):
        alone = innovations([[-rates[i]]], [starts[i]], [[1]], measured[:, i])
        assert mixed[:, seen, i] == pytest.approx(alone[:, seen, 0], rel=1e-8, abs=1e-10)
