"""A discovery beside a model: the terms that it lacks, and those that it does not need."""

import numpy as np
import pytest

import fracid
from fracid.starter import starter_files
from tests.discovery.records import LINEAR, LINEAR_UNKNOWNS, QUICK, driven, only
from tests.disturbed import System
from tests.synthetic import codes_of, message_of

JOB = LINEAR_UNKNOWNS | QUICK


def added(result):
    return {(each.state, each.term): each.coefficient for each in result.added_terms}


def said(result):
    return " ".join(str(result).split())


def test_a_wrong_fit_points_to_the_discovery_that_finds_its_term():
    job = fracid.Job(
        LINEAR,
        [driven(-0.2), driven(-0.2, 0.6, 1)],
        **LINEAR_UNKNOWNS,
        seed=1,
    )
    assert "fracid discover on this job" in message_of(fracid.fit(job, threads=1), "MODEL_MISMATCH")
    result = fracid.discover(job, threads=1)
    assert (added(result), codes_of(result)) == ({("v", "x^3"): pytest.approx(-0.2, rel=0.03)}, [])
    assert [result.values[name] for name in "gkd"] == pytest.approx([1, 1, 0.3], rel=0.02)
    assert (result.stated_equations, result.needless_terms) == (LINEAR, ())
    assert "The stated model lacks x^3 in the equation of v." in said(result)


def test_a_right_model_gains_nothing_and_is_fitted_as_a_fit_would():
    result = fracid.discover(driven(0), model=LINEAR, **JOB)
    assert (result.added_terms, result.needless_terms, codes_of(result)) == ((), (), [])
    assert result.values == pytest.approx(fracid.fit(LINEAR, driven(0), **JOB).values, abs=1e-3)
    assert "No term in the library is missing" in said(result)


@pytest.mark.parametrize("term", ["e*v^3", "0.2*x^2", "0.3*tanh(3*x)"])
def test_a_stated_term_that_the_record_does_not_need_is_named_and_kept(term):
    job = JOB | {"parameters": JOB["parameters"] | ({"e": (-1, 1)} if term[0] == "e" else {})}
    result = fracid.discover(driven(0), model=LINEAR | {"v": f"{LINEAR['v']} - {term}"}, **job)
    assert [(each.state, each.term) for each in result.needless_terms] == [("v", term)]
    assert term in result.resolved.model.equations["v"]
    assert f"The record does not need {term} in the equation of v" in said(result)


def test_a_wrong_factor_is_mended_in_its_own_equation_and_its_term_is_still_needed():
    """A multiple of x in the equation of x would fit as well."""
    job = JOB | {"parameters": dict.fromkeys("gk", (0, 3))}
    result = fracid.discover(driven(0), model=LINEAR | {"v": "g*u - k*x - 0.5*v"}, **job)
    assert (added(result), result.needless_terms) == (
        {("v", "v"): pytest.approx(0.2, abs=0.01)},
        (),
    )
    assert "x for x" in message_of(result, "TERMS_UNCERTAIN")


def test_an_input_that_the_model_does_not_use_may_be_what_it_lacks():
    free = {"x": "v", "v": "-k*x - d*v"}
    job = JOB | {"parameters": dict.fromkeys("kd", (0, 3))}
    result = fracid.discover(driven(0), model=free, inputs=["u"], degree=1, **job)
    assert added(result) == {("v", "u"): pytest.approx(1, rel=0.02)}


@pytest.mark.parametrize(("effect", "value"), [("offset", 0.2), ("gain", 1.2)])
def test_an_effect_of_the_instrument_is_not_found_as_terms(effect, value):
    data = driven(-0.2)
    data["x"] = data["x"] + value if effect == "offset" else data["x"] * value
    model = {"x": "v", "v": "u - k*x - d*v - 0.2*x^3"}
    job = JOB | {"parameters": dict.fromkeys("kd", (0, 3))}
    result = fracid.discover(data, model=model, **job)
    assert (result.added_terms, codes_of(result)) == ((), ["INSTRUMENT_EFFECT"])
    assert result.values[f"{effect}.x"] == pytest.approx(value, abs=0.005)


def test_doses_and_an_output_stay_with_the_model():
    """A second-order loss after each of two doses, seen as a concentration."""
    times = np.linspace(0, 12, 61)

    def decay(start, t):
        return 0.3 * start / ((0.3 + 0.2 * start) * np.exp(0.3 * t) - 0.2 * start)

    amount = np.where(times <= 6, decay(5, times), decay(5 + decay(5, 6), times - 6))
    table = {"t": times, "c": np.random.default_rng(1).normal(amount / 2, 0.005)}
    table["c"][[0, 30]], table["AMT"] = np.nan, 5.0 * np.isin(times, (0, 6))
    model = {"model": {"a": "-k*a"}, "outputs": {"c": "a/V"}, "initial": {"a": 0}}
    record = fracid.Experiment(table, doses={"a": "AMT"})
    result = fracid.discover(record, **model, parameters={"k": (0, 2), "V": (1, 5)}, **QUICK)
    assert added(result) == {("a", "a^2"): pytest.approx(-0.2, rel=0.03)}


@pytest.mark.parametrize("name", ["maxwell", "battery", "two-compartment", "mackey-glass"])
def test_a_template_is_complete_for_its_own_sample(name, tmp_path):
    """These have a spectrum, a circuit, doses and a delay."""
    for file, text in starter_files(name).items():
        (tmp_path / file).write_text(text)
    job = fracid.Job.load(tmp_path / f"{name}.toml")
    result, plain = fracid.discover(job, **QUICK), fracid.fit(job, **QUICK)
    assert (result.added_terms, result.needless_terms) == ((), ())
    assert result.values == pytest.approx(plain.values, rel=1e-2, abs=1e-3)


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"hidden": ["w"]}, "discover.hidden: unknown state of the model 'w'"),
        ({"orders": 0.9}, r"discover.orders: the model has its own; state them under \[orders\]"),
        ({"parameters": dict.fromkeys("gkdz", (0, 1))}, "parameters.z: unknown parameter"),
        ({"require": {"y": ["x"]}}, "discover.require: unknown state 'y'"),
        ({"initial": {}}, "initial.v: it is not measured"),
    ],
)
def test_a_wrong_job_is_refused_by_its_key(settings, error):
    with pytest.raises(fracid.InputError, match=error):
        fracid.discover(driven(0), model=LINEAR, **JOB | settings)


@pytest.mark.study
def test_a_term_of_a_hidden_state_is_found_in_chaos_from_one_channel():
    """The wrong model's z settles elsewhere, which a constant makes up for on the way."""
    model = {"x": "s*(y - x)", "y": "r*x - y - x*z", "z": "x*y"}
    job = {"parameters": {"s": (3, 25), "r": (8, 70)}, "initial": {"y": (-30, 30), "z": (-5, 60)}}
    data = only(System("lorenz", 30, 1.0).record(2, mid_run=True), "x")
    result = fracid.discover(data, model=model, **job, **QUICK)
    assert added(result) == {("z", "z"): pytest.approx(-8 / 3, rel=0.01)}


@pytest.mark.study
def test_the_silverbox_has_a_cubic_spring(measured_data):
    record = fracid.Experiment(
        measured_data / "silverbox_SNLS80mV.csv",
        **{"interval": 0.0016384, "window": (70, 73), "hold": "bandlimited"},
        **{"columns": {"x": "V2"}, "inputs": {"u": "V1"}},
    )
    bounds = {"g": (1e4, 1e6), "k": (1e4, 1e6), "d": (1, 200), "f": (-2_000, 2_000)}
    model = {"model": LINEAR | {"v": LINEAR["v"] + " + f"}, "initial": {"v": (-100, 100)}}
    result = fracid.discover(record, **model, parameters=bounds, **QUICK)
    assert next(iter(added(result))) == ("v", "x^3")
    assert result.rmse["x"] < 0.0005
    assert result.decisions[0].endswith("BIC of the trajectory objective.")
    assert "NO_EQUATIONS_FOUND" not in codes_of(result)
