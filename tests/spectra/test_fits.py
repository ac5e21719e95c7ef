"""Fits of spectra, with their checks."""

from dataclasses import replace

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.optimize import curve_fit

import fracid
from fracid.jobs.job import specification_to_fit
from fracid_identification.estimation.fit import fit as run
from fracid_identification.job.resolve import resolve
from fracid_identification.results.controls import Controls, Stopped
from tests.spectra.circuits import (
    ARC,
    FORMULAS,
    FREQUENCIES,
    TRUTH,
    S,
    arc,
    cells,
    noisy,
    parallel,
    pulse,
    random_spectrum,
    squares,
    table,
)


def fit(model, data, **keys):
    return fracid.fit(model, data, **{"seed": 1, "threads": 1} | keys)


def codes(result):
    return [each.code for each in result.warnings]


def assert_near(result, truth, errors=4):
    for name, value in truth.items():
        found = result.estimates[name]
        assert abs(found.value - value) < errors * found.std_error < 0.5 * abs(value), name


@pytest.mark.parametrize("circuit", FORMULAS)
def test_a_circuit_needs_no_guess(circuit):
    spectrum = random_spectrum(circuit, 5)
    result = fit(circuit, spectrum.data)
    assert 0.7 < squares(spectrum, result.values) / squares(spectrum, spectrum.truth) < 1
    assert result.kramers_kronig.consistent
    for name, value in spectrum.truth.items():
        low, high = result.estimates[name].interval
        assert low - (high - low) < value < high + (high - low)


def test_the_errors_are_those_of_scipy():
    measured = arc()

    def model(_, *values):
        z = FORMULAS[ARC](dict(zip(TRUTH, values, strict=True)), S.imag)
        return np.append(z.real, z.imag)

    stacked, sizes = np.append(measured.real, measured.imag), np.tile(np.abs(measured), 2)
    values, covariance = curve_fit(model, None, stacked, [*TRUTH.values()], sizes)
    result = fit(ARC, table(measured))
    errors = np.sqrt(np.diag(covariance))
    assert [result.estimates[n].std_error for n in TRUTH] == pytest.approx(errors, rel=0.02)
    assert (np.abs([result.values[n] for n in TRUTH] - values) < 0.15 * errors).all()
    assert (codes(result), result.resolved.fit.noise) == ([], "modulus")
    assert result.noise.measurement["Z.real"] == pytest.approx(0.005, rel=0.15)

    _, r, q, n = values
    slopes = np.array([0, 1 / r / n, 1 / q / n, -np.log(r * q) / n**2]) * (r * q) ** (1 / n)
    found = result.time_constants["CPE1"]
    assert found.value == pytest.approx((r * q) ** (1 / n), rel=1e-3)
    assert found.std_error == pytest.approx(np.sqrt(slopes @ covariance @ slopes), rel=0.03)


def test_large_noise_does_not_bias_the_size():
    many = np.repeat(FREQUENCIES, 40)
    measured = noisy(np.full(len(many), 5 + 0j), 0.08, np.random.default_rng(0))
    assert_near(fit("R0", table(measured, many)), {"R0": 5}, errors=3)


@pytest.mark.parametrize("seed", range(4))
def test_like_parts_come_in_order(seed):
    exact = 1 + parallel(5, 1 / (2e-2 * S)) + parallel(3, 1 / (1e-4 * S))
    measured = noisy(exact, 0.005, np.random.default_rng(seed))
    result = fit("R0-p(R1,C1)-p(C2,R2)", table(measured), seed=seed)
    assert_near(result, {"R1": 3, "C1": 1e-4, "R2": 5, "C2": 2e-2})
    assert [each.value for each in result.time_constants.values()] == pytest.approx(
        [3e-4, 0.1], rel=0.03
    )
    stated = fit("R0-p(R1,C1)-p(C2,R2)", table(measured), parameters={"C1": (1e-3, 1)})
    assert_near(stated, {"R1": 5, "R2": 3})


def test_parts_that_could_be_each_others_are_not_told_apart():
    exact = 1 + parallel(5 + 1e-3 * np.sqrt(2 / S), 1 / (1e-3 * S)) + parallel(2, 1 / (1e-4 * S))
    measured = noisy(exact, 0.002, np.random.default_rng(0))
    result = fit("R0-p(R1,C1)-p(R2-W1,C2)", table(measured))
    assert any("which part" in each.message for each in result.warnings)
    low, high = result.estimates["R1"].interval
    assert low < 2 < 5 < high


@pytest.mark.parametrize(
    ("exact", "rival"),
    [
        (10 + parallel(100, 1 / (1e-3 * S)), "ordinary"),
        (10 + 50 / (1 + 0.01 * S) + 50 / (1 + 0.03 * S), "ordinary with one more relaxation"),
        (
            10 + 15 / (1 + 0.001 * S) + 70 / (1 + 0.01 * S) + 15 / (1 + 0.1 * S),
            "ordinary with two more relaxations",
        ),
    ],
)
def test_an_ordinary_circuit_is_not_fractional(exact, rival):
    test = fit(ARC, table(noisy(exact, 0.005, np.random.default_rng(0)))).order_test
    assert (test.fractional, test.rival) == (False, rival)
    assert test.delta_bic < 0


def test_each_exponent_has_its_verdict():
    measured = noisy(
        1 + parallel(9, 1 / (1e-5 * S)) + parallel(20, 1 / (0.01 * S**0.7)),
        0.002,
        np.random.default_rng(0),
    )
    test = fit("R0-p(R1,CPE1)-p(R2,CPE2)", table(measured)).order_test
    assert test.fractional
    assert {n: each.fractional for n, each in test.exponents.items()} == {
        "CPE1_n": False,
        "CPE2_n": True,
    }


@pytest.mark.parametrize(("order", "fractional"), [(0.6, True), (1, False)])
def test_the_order_of_linearised_equations(order, fractional):
    exact = 500 + 1 / (1 / 1e4 + 1 / (300 * S**order))
    result = fit("zener", table(noisy(exact, 0.005, np.random.default_rng(0)), name="G"))
    assert_near(result, {"E0": 500, "E1": 1e4, "V": 300, "order.x": order})
    assert result.order_test.fractional == fractional


def test_a_relaxation_with_two_exponents():
    exact = 2.5 + 40 / (1 + (2e-3 * S) ** 0.7) ** 0.5
    result = fit(
        "havriliak-negami", table(noisy(exact, 0.002, np.random.default_rng(0)), name="eps")
    )
    assert_near(result, {"eps_inf": 2.5, "delta": 40, "tau": 2e-3, "alpha": 0.7, "beta": 0.5})
    assert result.order_test.fractional


@pytest.mark.parametrize("poles", [1, 2])
def test_a_resonant_plant_with_a_delay_is_consistent(poles):
    frequencies = np.geomspace(0.02, 5, 80)
    s = 2j * np.pi * frequencies
    measured = noisy(9 * np.exp(-0.1 * s) / (s * s + 0.9 * s + 9), 0.005, np.random.default_rng(0))
    text = "K*exp(-d*s)/(s^2 + c*s + k)" + "/(1 + 0.02*s)" * (poles - 1)
    bounds = {"K": (0.1, 100), "d": (0, 0.5), "c": (0, 10), "k": (0.1, 100)}
    result = fit({}, table(measured, frequencies, "G"), transfer={"G": text}, parameters=bounds)
    assert result.kramers_kronig.consistent
    assert codes(result) == ["MODEL_MISMATCH"] * (poles - 1)


def test_a_drift_fails_the_kramers_kronig_test():
    elapsed = np.cumsum(1 / FREQUENCIES[::-1])[::-1]
    result = fit(ARC, table(arc(0.002, R1=100 + 20 * elapsed / elapsed[0])))
    assert not result.kramers_kronig.consistent
    assert "drifted" in result.warnings[0].message
    assert not result.order_test.fractional


def test_a_wrong_model_passes_it_and_is_warned_of():
    result = fit("R0-p(R1,C1)", table(arc(0.002)))
    assert result.kramers_kronig.consistent
    assert result.kramers_kronig.largest_residual < 0.008
    assert codes(result) == ["MODEL_MISMATCH"]
    low, high = result.estimates["R1"].interval
    assert low < 100 < high


def test_the_wrong_sign_is_named():
    result = fit(ARC, table(arc().conj()))
    assert "exchange imag and minus_imag" in result.warnings[0].message


def test_noise_that_does_not_follow_the_weights():
    exact, random = FORMULAS[ARC](TRUTH, S.imag), np.random.default_rng(0)
    measured = exact + 0.2 * (random.normal(size=57) + 1j * random.normal(size=57))
    result = fit(ARC, table(measured), outliers=False)
    assert codes(result) == ["UNEVEN_NOISE"]
    low, high = result.estimates["R0"].interval
    assert high - low > 1.3 * 4 * result.estimates["R0"].std_error
    assert codes(fit(ARC, table(measured), noise="constant")) == []


def test_proportional_noise():
    exact, random = FORMULAS[ARC](TRUTH, S.imag), np.random.default_rng(0)
    measured = exact.real * random.normal(1, 0.01, 57) + 1j * exact.imag * random.normal(
        1, 0.01, 57
    )
    own, usual = (fit(ARC, table(measured), noise=each) for each in ("proportional", "modulus"))
    assert_near(own, TRUTH)
    assert own.bic < usual.bic - 30


def test_outliers_are_set_aside():
    measured = arc()
    measured[[10, 30]] *= [1.3, 0.6]
    result = fit(ARC, table(measured))
    assert {each.time for each in result.outliers} == set(FREQUENCIES[[10, 30]])
    assert_near(result, TRUTH)
    assert (codes(result), result.order_test.fractional) == ([], True)


@pytest.mark.parametrize("intervals", ["profile", "posterior"])
def test_other_intervals_agree(intervals):
    plain, other = (fit(ARC, table(arc()), intervals=each) for each in ("covariance", intervals))
    for name, each in plain.estimates.items():
        assert other.estimates[name].interval == pytest.approx(
            each.interval, abs=each.std_error / 2
        )
    band = other.predict([1.0, 10.0], interval=True)
    low, high = band.output_intervals["Z.imag"]
    assert (low < band.outputs["Z.imag"]).all()
    assert (high - low < 0.02 * np.abs(low)).all()


def test_a_prior_needs_no_bounds():
    prior = {"R0": {"prior": {"normal": (10.5, 0.002)}}}
    result = fit(ARC, table(arc()), parameters=prior)
    assert result.values["R0"] == pytest.approx(10.5, abs=0.01)


def test_a_stated_search_and_stated_deviations():
    measured = arc()
    columns = {"f (Hz)": FREQUENCIES, "Z": measured, "sd": 0.005 * np.abs(measured)}
    result = fit(
        ARC, fracid.Experiment(columns, sigma={"Z": "sd"}), algorithm="cs", generations=150
    )
    assert_near(result, TRUTH)
    assert_near(fit(ARC, table(measured), sigma={"Z": 0.005}), TRUTH)


def test_select_finds_the_circuit():
    jobs = [fracid.Job(each) for each in ("R0-p(R1,C1)", ARC, f"{ARC}-W1")]
    best = fracid.select(jobs, table(arc()), seed=1, threads=1)
    assert [each.index for each in best.ranking] == [1, 2, 0]
    assert best.ranking[0].name == ARC


def test_each_spectrum_of_a_table_has_its_own_values():
    data, truth = cells(3)
    result = fit(ARC, data)
    assert_near(result, truth | {"R0.3": 10})
    alone = fit(ARC, table(arc(seed=2, R1=200)))
    assert result.estimates["R1.3"].interval == pytest.approx(alone.estimates["R1"].interval)
    assert list(result.time_constants) == ["CPE1", "CPE1.2", "CPE1.3"]
    assert result.predict(experiment=2).outputs["Z.real"][0] == pytest.approx(208, abs=4)


@pytest.mark.parametrize("count", [3, 12])
def test_spectra_share_what_is_not_marked(count):
    data, truth = cells(count)
    result = fit(ARC, data, parameters={"R1": {"per_experiment": True}})
    assert_near(result, TRUTH | truth)
    assert (len(result.estimates), codes(result)) == (count + 3, [])
    assert len(result.time_constants) == count


def test_a_stopped_table_keeps_the_spectra_that_were_fitted():
    stages = []
    controls = Controls(
        should_stop=lambda: any("(1 of" in each.stage for each in stages), on_progress=stages.append
    )
    with pytest.raises(Stopped) as stop:
        run(resolve(specification_to_fit(ARC, cells(3)[0], {})), controls)
    assert stop.value.result.estimates["R1"].value == pytest.approx(50, rel=0.02)
    assert stop.value.result.estimates["R1.3"].identifiable is False


@pytest.mark.parametrize("first", [True, False])
def test_a_sweep_and_a_pulse_together(first):
    sweep, record = table(arc(0.01)), pulse(np.random.default_rng(0))
    keys = {"outputs": {"voltage": "ocv + voltage"}, "parameters": {"ocv": (3, 4)}}
    joint = fit(ARC, [sweep, record] if first else [record, sweep], **keys)
    assert_near(joint, TRUTH | {"ocv": 3.7})
    assert (codes(joint), joint.order_test.fractional) == ([], True)
    alone = fit(ARC, sweep)
    for name in TRUTH:
        assert joint.estimates[name].std_error < 1.05 * alone.estimates[name].std_error
    assert joint.estimates["R1"].std_error < 0.6 * alone.estimates["R1"].std_error
    paths = joint.fitted if first else joint.fitted[::-1]
    assert [list(path.outputs) for path in paths] == [["Z.real", "Z.imag"], ["voltage"]]
    again = joint.predict(experiment=int(first)).outputs["voltage"]
    assert again == pytest.approx(paths[1].outputs["voltage"], abs=1e-4)


def test_a_sweep_and_a_creep_test_together():
    random, times = np.random.default_rng(0), np.geomspace(0.1, 1000, 60)
    creep = 10 / 1e3 * (1 - mittag_leffler(-1e3 / 8e3 * times**0.5, 0.5, 1).real)
    record = {"t": times, "stress": 10 + 0 * times, "strain": random.normal(creep, 2e-5)}
    sweep = table(noisy(1e3 + 8e3 * S[16:] ** 0.5, 0.01, random), FREQUENCIES[16:], "G")
    result = fit("kelvin-voigt", [sweep, fracid.Experiment(record, start=0)])
    assert_near(result, {"E": 1e3, "V": 8e3, "order.strain": 0.5})
    assert (
        result.estimates["E"].std_error < 0.1 * fit("kelvin-voigt", sweep).estimates["E"].std_error
    )


def test_a_pulse_validates_a_sweep():
    record = replace(pulse(np.random.default_rng(0)), role="validation")
    result = fit(ARC, [table(arc(0.002)), record], outputs={"voltage": "3.7 + voltage"})
    assert result.validation[0].rmse["voltage"] == pytest.approx(0.004, rel=0.2)


@pytest.mark.parametrize(
    "keys",
    [{"loss": "cauchy"}, {"outliers": True}, {"effort": 2}, {"refine": False, "generations": 600}],
)
def test_other_settings_give_the_same_fit(keys):
    assert_near(fit(ARC, table(arc()), **keys), TRUTH)


def test_exact_values_and_too_few_samples():
    exact = FORMULAS[ARC](TRUTH, S.imag)
    result = fit(ARC, table(exact))
    assert result.values == pytest.approx(TRUTH, rel=1e-7)
    assert (codes(result), result.order_test.fractional) == ([], True)
    ordinary = fit(ARC, table(FORMULAS[ARC](TRUTH | {"CPE1_n": 1}, S.imag)))
    assert not ordinary.order_test.fractional
    few = fit(ARC, table(arc()[::14], FREQUENCIES[::14]))
    assert (few.kramers_kronig, few.values["R0"]) == (None, pytest.approx(10, rel=0.02))
    with pytest.raises(fracid.InputError, match="2 values cannot determine 4"):
        fit(ARC, table(exact[:1], FREQUENCIES[:1]))


def test_a_resumed_fit_is_the_undisturbed_one():
    problem, saved = resolve(specification_to_fit(ARC, table(arc()), {"seed": 1})), []
    whole = run(problem, Controls(on_checkpoint=saved.append, checkpoint_seconds=0))
    for checkpoint in saved[:: len(saved) // 4]:
        again = run(problem, Controls(checkpoint=checkpoint))
        assert (again.estimates, again.evaluations) == (whole.estimates, whole.evaluations)


def test_a_close_imitation_is_no_proof_of_a_fraction():
    """Three relaxations that a CPE follows to within the noise, with three unknowns fewer."""
    fractional = table(FORMULAS[ARC](TRUTH, S.imag))
    parts = fit("R0-p(R1,C1)-p(R2,C2)-p(R3,C3)", fractional).fitted[0].outputs
    exact = parts["Z.real"] + 1j * parts["Z.imag"]
    tests = [
        fit(ARC, table(noisy(exact, 0.05, np.random.default_rng(seed)))).order_test
        for seed in range(12)
    ]
    assert sum(each.delta_bic > 6 for each in tests) > 2
    assert not any(each.fractional for each in tests)


def test_an_interval_reaches_as_far_as_a_misfit_could_move_the_estimate():
    """Where the residuals are all misfit, that is the root of their number, in standard errors."""
    found = fit("R0-p(R1,C1)", table(arc(0.0005)), outliers=False).estimates["R0"]
    reach = np.log(found.interval[1] / found.value) * found.value / found.std_error
    assert reach == pytest.approx(np.hypot(2, np.sqrt(2 * len(FREQUENCIES))), rel=0.03)


def test_correlated_noise_in_the_pulse_widens_the_errors():
    """One record's own spectrum of noise is rough, so the median of several is judged."""
    keys = {"outputs": {"voltage": "ocv + voltage"}, "parameters": {"ocv": (3, 4)}}

    def error(seed, shuffled=False):
        record = pulse(random := np.random.default_rng(seed))
        slow = np.convolve(random.normal(0, 0.01, 208), np.ones(8) / np.sqrt(8), "valid")
        voltage = record.table["voltage"] + (random.permutation(slow) if shuffled else slow)
        data = [
            table(arc(seed=seed + 99)),
            replace(record, table=record.table | {"voltage": voltage}),
        ]
        return fit(ARC, data, order_test=False, **keys).estimates["ocv"].std_error

    ratios = [error(seed) / error(seed, shuffled=True) for seed in range(1, 6)]
    expected = np.sqrt((8 * 0.01**2 + 0.004**2) / (0.01**2 + 0.004**2))
    assert np.median(ratios) == pytest.approx(expected, rel=0.35)
