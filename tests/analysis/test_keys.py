"""What an analysis refuses, and how its keys travel."""

import json
import tomllib

import pytest

import fracid
from fracid import messages
from fracid.report.recipe import make_recipe
from fracid.v1 import result_pb2
from fracid_identification.limits import Limits

RHO = {"parameter": "rho", "range": (20, 30)}
JOB = """
model.template = "lorenz"
search.seed = 1
[analyze]
sweep = { parameter = "rho", range = [20, 200], points = 4, output = "z", scale = "log" }
regime_map = [{ parameter = "beta", range = [1, 3], points = 2 }, { parameter = "order.x", range = [0.9, 1], points = 2 }]
basins = [{ parameter = "x", range = [-9, 9], points = 2 }, { parameter = "z", range = [0, 40], points = 3 }]
section = { state = "z", level = 27 }
region = { z = [1, 50] }
until = 30
transient = 0.5
fit.estimates.rho = { std_error = 0.1, interval = [27.8, 28.2], draws = [27.9, 28.1] }
"""  # noqa: E501


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ({"sweep": {"parameter": "rho"}}, r"analyze.sweep.range: is missing"),
        ({"sweep": RHO | {"parameter": "roh"}}, r"sweep.parameter: unknown quantity.*'rho'"),
        ({"sweep": RHO | {"range": (30, 20)}}, r"sweep.range: \[30, 20\] leaves no room"),
        ({"sweep": RHO | {"range": (0, float("inf"))}}, r"sweep.range: inf is not a finite"),
        ({"sweep": RHO | {"points": 1}}, r"sweep.points: 1 is too few"),
        ({"sweep": RHO | {"points": 10**6}}, r"sweep.points: 1,000,000 points are over"),
        ({"sweep": RHO | {"output": "w"}}, r"sweep.output: unknown output 'w'"),
        ({"sweep": RHO | {"range": (0, 1), "scale": "log"}}, r"sweep.range: a log scale"),
        ({"sweep": {"parameter": "order", "range": (0, 1)}}, r"sweep.range: 0 is not an order"),
        ({"sweep": "rho"}, r"analyze.sweep: expected a table"),
        ({"regime_map": [RHO]}, r"regime_map: has 1; give two"),
        ({"regime_map": [RHO, RHO]}, r"regime_map: both sweeps set 'rho'"),
        ({"basins": [RHO, RHO]}, r"basins\[0\].parameter: unknown state 'rho'"),
        ({"section": {"level": 1}}, r"analyze.section: give either a state"),
        ({"section": {"state": "w"}}, r"section.state: unknown state"),
        ({"section": {"period": -1}}, r"section.period: -1 is too small"),
        ({"region": {"w": (0, 1)}}, r"analyze.region: unknown state"),
        ({"inputs": {"u": 1}}, r"analyze.inputs: unknown input 'u'"),
        ({"until": 0}, r"analyze.until: is not after the start"),
        ({"until": 1e12}, r"analyze.until: .* steps are over the limit"),
        ({"until": 1, "step": 0.1}, r"analyze.until: leaves under 320 steps"),
        ({"transient": 1}, r"analyze.transient: 1 is out of range"),
        ({"step": 0.01, "method": "implicit"}, r"solver.step: it needs the predictor-corrector"),
        ({"parameters": {"rho": (20, 30)}}, r"parameters.rho: .* needs a number"),
        ({"parameters": {"roh": 1}}, r"parameters.roh: unknown parameter"),
        ({"experiment": 1}, r"analyze.fit.experiment: .* a result"),
        ({"untill": 5}, r"untill: unknown key.*'until'"),
    ],
)
def test_a_wrong_key_is_named(keys, error):
    with pytest.raises(fracid.InputError, match=error):
        fracid.analyze("lorenz", **keys)


def test_a_model_needs_states():
    with pytest.raises(fracid.InputError, match="has no states"):
        fracid.analyze({}, outputs={"y": "t"})


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    (path := tmp_path_factory.mktemp("analysis") / "job.toml").write_text(JOB)
    return fracid.Job.load(path)


@pytest.fixture(scope="module")
def result(job):
    return fracid.analyze(job, threads=1)


def test_the_json_has_the_documented_keys(result):
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert [list(each["state"]) for each in found["equilibria"]] == [["x", "y", "z"]] * 2
    assert {"eigenvalues", "stable", "critical_order"} < found["equilibria"][0].keys()
    assert len(found["lyapunov"]["exponents"]) == len(found["lyapunov"]["std_errors"])
    diagram = found["bifurcation"]
    assert [len(diagram[key]) for key in ("values", "maxima", "lyapunov_exponent")] == [4] * 3
    assert (len(found["basins"]["attractors"]), len(found["regime_map"]["regimes"])) == (3, 2)
    assert not {"part", "orbit"} & found.keys()


def test_a_result_and_its_job_survive_their_messages(job, result):
    wire = b"".join(messages.result_to_wire(result))
    back = fracid.Result._of(
        messages.result_from_message(result_pb2.Result.FromString(wire)), "SUCCEEDED"
    )
    assert back.to_dict() == result.to_dict()
    assert back.return_map == result.return_map
    sent = messages.specification_from_message(messages.specification_to_message(job._spec))
    assert sent.analyze == job._spec.analyze


def test_the_saved_job_is_the_same_job(job, tmp_path):
    text = make_recipe(job._spec, 1, Limits().samples).job_file
    (tmp_path / "job.toml").write_text(text)
    assert "data" not in tomllib.loads(text)
    assert fracid.Job.load(tmp_path / "job.toml")._spec.analyze == job._spec.analyze


def test_other_commands_pass_over_the_section_and_a_stray_key_is_sent_to_it(job, tmp_path):
    assert len(fracid.simulate(job, times=[0.1]).times) == 1
    (tmp_path / "job.toml").write_text('until = 5\nmodel.template = "lorenz"')
    with pytest.raises(fracid.InputError, match=r"until: is misplaced; put it under \[analyze\]"):
        fracid.Job.load(tmp_path / "job.toml")
