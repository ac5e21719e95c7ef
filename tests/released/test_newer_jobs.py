"""Every released client reads what today's submits, though it may not know its words and keys.

For a new word, key, warning or kind of job, add a function that submits such a job to JOBS. Give
it 150 samples or more: to draw between fewer, each release would first compile its solver.
"""

import numpy as np
import pytest

import fracid
from tests.discovery.records import only, pendulum
from tests.disturbed import System
from tests.released import reading_script
from tests.released.documents import differences
from tests.released.release import COMMITS, released

T = np.linspace(0, 4, 150)


def a_bandlimited_input_and_too_small_a_sigma(client):
    table = {"t": T, "x": np.random.default_rng(1).normal(1 - np.exp(-T), 0.02), "u": 1 + 0 * T}
    keys = {"parameters": {"k": (0, 5)}, "objective": "trajectory", "sigma": 0.002, "seed": 1}
    return client.submit({"x": "u - k*x"}, fracid.Experiment(table, hold="bandlimited"), **keys)


def censored_counts_with_an_outlier(client):
    counts = np.random.default_rng(1).poisson(200 * np.exp(-T)) + 300 * (np.arange(150) == 60)
    table = {"t": T, "x": ["<6" if count < 6 else count for count in counts.tolist()]}
    return client.submit({"x": "-k*x"}, table, parameters={"k": (0, 5)}, noise="poisson", seed=1)


def an_effect_that_is_found(client, mode="check"):
    table = {"t": T, "x": np.random.default_rng(1).normal(0.2 + np.exp(-T), 0.005)}
    return client.submit({"x": "-k*x"}, table, parameters={"k": (0, 5)}, instrument=mode, seed=1)


def an_effect_that_is_adopted(client):
    return an_effect_that_is_found(client, "adopt")


def a_time_limit_that_costs_the_posterior(client):
    table = {"t": T, "x": np.random.default_rng(1).normal(np.exp(-T), 0.01)}
    keys = {"algorithm": "cs", "generations": 10**7, "intervals": "posterior", "time_limit": 2}
    keys |= {"effective_samples": 10_000}
    return client.submit({"x": "-k*x"}, table, parameters={"k": (0, 5)}, **keys, seed=1)


def a_long_gap_in_chaos(client):
    record = System("lu", 24, 1.0, samples=1_600).record(1)
    table = {name: record[name][abs(record["t"] - 12) > 4] for name in "tx"}
    return client.submit("lu", table, orders=dict.fromkeys("xyz", 1), seed=1)


def infusions_in_a_steady_state(client):
    x = np.random.default_rng(1).normal(np.minimum(T, 1) * np.exp(-np.maximum(T - 1, 0)), 0.1)
    table = {"t": T, "x": x, "AMT": 1.0 * (T == 0), "RATE": 1.0 * (T == 0)}
    record = fracid.Experiment(table, doses={"x": "AMT"}, steady_state=4)
    return client.submit({"x": "-k*x"}, record, parameters={"k": (0.1, 5)}, seed=1)


def a_start_at_rest_that_does_not_conserve_mass(client):
    table = {"t": T, "y": np.random.default_rng(1).normal(2 - np.exp(-T), 0.1)}
    model = {"x": "1 + (t >= 0) - k*x", "y": "k*x - y"}
    job = {"parameters": {"k": (0.1, 50)}, "orders": {"x": 0.9}, "seed": 1}
    return client.submit(model, fracid.Experiment(table, at_rest=True), **job)


def an_analysis_after_a_fit(client):
    table = {"t": T, "x": np.random.default_rng(1).normal(np.exp(-T), 0.02)}
    return client.submit_analysis({"x": "-k*x"}, table, parameters={"k": (0, 5)}, until=20, seed=1)


def a_spectrum(client):
    frequencies = np.geomspace(0.1, 1e4, 150)
    exact = 1 + 1 / (0.2 + 0.01 * (2j * np.pi * frequencies) ** 0.8)
    table = {"f (Hz)": frequencies, "Z": exact * np.random.default_rng(1).normal(1, 0.01, 150)}
    return client.submit("R0-p(R1,CPE1)", table, seed=1)


def a_term_that_the_model_lacks(client):
    table = {"t": T, "x": np.random.default_rng(1).normal(1 / (1.5 * np.exp(T) - 1), 0.005)}
    return client.submit_discovery(table, model={"x": "-k*x"}, parameters={"k": (0, 5)}, seed=1)


def a_hidden_state_and_a_sine(client):
    library = {"hidden": ["v"], "families": ["polynomial", "trigonometric"], "orders": 1}
    return client.submit_discovery(only(pendulum(samples=300), "x"), **library, seed=1)


JOBS = [
    *(a_term_that_the_model_lacks, a_hidden_state_and_a_sine),
    a_spectrum,
    a_time_limit_that_costs_the_posterior,
    an_analysis_after_a_fit,
    *(infusions_in_a_steady_state, a_start_at_rest_that_does_not_conserve_mass),
    *(a_bandlimited_input_and_too_small_a_sigma, censored_counts_with_an_outlier),
    *(an_effect_that_is_found, an_effect_that_is_adopted, a_long_gap_in_chaos),
]


@pytest.fixture(scope="module")
def results(client):
    return {submit.__name__: client.wait(submit(client)) for submit in JOBS}


@pytest.mark.parametrize("version", COMMITS)
def test_a_released_client_lists_gets_watches_prints_and_reports_them(
    service, results, version, tmp_path
):
    ids = [result.id for result in results.values()]
    variables = service.variables | {"MPLBACKEND": "agg"}
    seen = released(version).run(reading_script, tmp_path, *ids, **variables)
    assert not seen["solved"], "a job has too few samples, which costs a minute"
    for name, result in results.items():
        shown, expected = seen["jobs"][result.id], result.to_dict()
        assert shown["listed"], name
        for document in shown["documents"]:
            for key in ("estimates", "warnings", "rmse"):
                assert list(differences(document[key], expected[key])) == [], name
            assert list(document["estimates"]) == list(result.estimates), name
        page = (tmp_path / f"{result.id}.html").read_text(encoding="utf-8")
        for view in (*shown["tables"], page):
            assert all(quantity in view for quantity in result.estimates), name
        assert all(warning.code in shown["tables"][0] for warning in result.warnings), name
        np.testing.assert_equal(shown["fitted"], dict(result.fitted[0].outputs), err_msg=name)
        assert shown["panels"] > 0, name


@pytest.mark.parametrize("version", COMMITS)
def test_a_released_client_reads_an_analysis_that_has_no_record(
    service, client, results, version, tmp_path
):
    sweep = {"parameter": "k", "range": (1, 2), "points": 3}
    jobs = [
        client.submit_analysis("lorenz", until=3, attractors=False),
        client.submit_analysis(results["an_effect_that_is_found"], until=20, sweep=sweep),
    ]
    found = [client.wait(job) for job in jobs]
    ids, variables = [each.id for each in found], service.variables | {"MPLBACKEND": "agg"}
    seen = released(version).run(reading_script, tmp_path, *ids, **variables)
    for result in found:
        shown = seen["jobs"][result.id]
        assert shown["listed"]
        assert all(list(each["estimates"]) == list(result.estimates) for each in shown["documents"])
        assert result.warnings[0].code in shown["tables"][0]
