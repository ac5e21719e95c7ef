"""Real records, against certified values and refits made with SciPy."""

import pytest

import fracid
from benchmarks.accuracy import measured
from fracid_identification.estimation.checks.contenders import Family
from tests.synthetic import codes_of


def test_the_jerk_circuit_gives_its_components(measured_data):
    """The refit has no instrument. The next test has the default checks."""
    result = fracid.fit(measured.jerk_circuit(measured_data), seed=1, instrument="off")
    refit = {"A": 0.534, "k": 0.980, "G": 6.13}
    assert result.objective == "filter"
    assert {name: result.values[name] for name in refit} == pytest.approx(refit, rel=0.05)
    assert result.lyapunov_exponent > 0.5


@pytest.mark.study
def test_the_jerk_circuit_has_an_order_near_one(measured_data):
    result = fracid.fit(measured.jerk_circuit(measured_data, (0.8, 1)), seed=1)
    assert result.values["q"] > 0.98
    assert result.values["A"] == pytest.approx(47 / 90, rel=0.02)  # the ratio of two resistors
    assert not result.order_test.fractional
    assert "ORDER_NOT_ESTABLISHED" in codes_of(result)


def test_misra1a_gives_its_certified_values(measured_data):
    b1, b2 = map(fracid.fit(measured.misra1a(measured_data), seed=1).estimates.get, ("b1", "b2"))
    assert (b1.value, b2.value) == pytest.approx((2.3894212918e2, 5.5015643181e-4), rel=1e-5)
    assert (b1.std_error, b2.std_error) == pytest.approx((2.7070075241, 7.2668688436e-6), rel=0.01)


@pytest.mark.study
@pytest.mark.parametrize(("seed", "instrument"), [(1, "check"), (2, "off"), (3, "off"), (5, "off")])
def test_a_free_order_that_hides_a_wrong_model_is_warned_of(measured_data, seed, instrument):
    job = measured.supercapacitor(measured_data, (0.5, 1.5))
    result = fracid.fit(job, seed=seed, instrument=instrument)
    assert (result.values["order.v"], result.rmse["u"]) == pytest.approx((1.078, 0.0100), rel=0.01)
    assert "CORRELATED_RESIDUALS" in codes_of(result)
    assert (result.order_test.fractional, result.order_test.rival) == (
        False,
        "ordinary with a leak",
    )
    assert result.order_test.delta_bic < 500  # a rival's false minimum is thousands behind


@pytest.mark.study
@pytest.mark.parametrize("seed", [1, 3])
def test_no_rival_fits_better_than_the_one_that_contains_it(measured_data, seed, monkeypatch):
    """Else the most flexible is in a false minimum, and its defeat would pass for an order."""

    def simpler(family, plain=Family.simpler):
        for rival in plain(family):
            gains.append(family.most_flexible.deviance - rival.deviance)
            yield rival

    gains = []
    monkeypatch.setattr(Family, "simpler", simpler)
    fracid.fit(measured.supercapacitor(measured_data, (0.5, 1.5)), seed=seed, instrument="off")
    assert max(gains) < 1


def test_the_tanks_fit_with_their_input(measured_data):
    result = fracid.fit(measured.cascaded_tanks(measured_data), seed=1)
    assert result.objective == "trajectory"
    assert result.forecast.rmse["y"] < result.forecast.baseline_rmse["y"] / 2


@pytest.mark.study
def test_a_model_that_does_not_fit_the_economy_says_so(measured_data):
    result = fracid.fit(measured.us_economy(measured_data), seed=1, instrument="off")
    assert "POOR_FORECAST" in codes_of(result)
    assert not result.order_test.fractional


@pytest.mark.parametrize("noise", ["constant", "lognormal"])
def test_the_published_fits_of_lynx_and_hare_are_not_distrusted(measured_data, noise):
    pelts = measured_data / "hudson_bay_lynx_hare.csv"
    data = fracid.Experiment(pelts, time="Year", columns={"x": "Hare", "y": "Lynx"})
    assert "POOR_FORECAST" not in codes_of(fracid.fit("lotka-volterra", data, noise=noise, seed=1))


def test_a_stiff_signalling_model_reaches_its_published_likelihood(measured_data):
    result = fracid.fit(measured.boehm(measured_data), seed=1)
    assert result.aic / 2 - len(result.estimates) - len(result.rmse) == pytest.approx(
        138.22, abs=0.01
    )
    assert result.estimates["kimo"].interval[1] == pytest.approx(1e5)


def test_the_silverbox_job_reads_its_three_parts_from_the_published_file(measured_data):
    job = measured.silverbox(measured_data).replace(seed=2)
    assert [line.split()[1] for line in job.describe_data()] == ["65,062", "21,688", "40,475"]
