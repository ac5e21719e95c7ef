"""Hidden states, families and missing terms on the page."""

import io
from contextlib import closing
from zipfile import ZipFile

import numpy as np
import pytest

import fracid
from fracid.messages import specification_to_message
from fracid_identification.job.specification import Range
from tests.discovery.records import LINEAR, LINEAR_UNKNOWNS, driven
from tests.web.visitors import DECAY, SIGNAL, Visitor, filled_form

T = np.linspace(0, 4, 200)
TABLE = {"t": T, "x": np.random.default_rng(1).normal(1 / (1.1 * np.exp(T) - 1), 0.005)}
LIBRARY = {
    "discover.families": "polynomial rational",
    "discover.terms": "exp(-a*x)",
    "discover.parameters": "a = 0.1 to 5",
}


def test_one_button_finds_the_term_that_a_wrong_model_lacks(working):
    with closing(Visitor(working)) as ann:
        job = fracid.Job(LINEAR, driven(-0.2), **LINEAR_UNKNOWNS, name="spring", seed=1)
        wrong = ann.client.wait(ann.client.submit(job)).id
        assert ann.open(f"/jobs/{wrong}").text("complete") == "Find missing terms"
        first, second = (ann.http.post(f"/jobs/{wrong}/complete") for _ in range(2))
        assert first.headers["location"] == second.headers["location"]
        result = ann.client.wait(first.headers["location"].removeprefix("/jobs/"))
        [term] = result.added_terms
        assert (term.term, term.coefficient) == ("x^3", pytest.approx(-0.2, rel=0.03))
        assert not ann.open(f"/jobs/{result.id}").html.xpath("//*[@id='complete']")
        assert "The stated model lacks x^3" in ann.http.get(f"/jobs/{result.id}/report.html").text
        assert ann.http.post(f"/jobs/{result.id}/complete").status_code == 400


@pytest.mark.parametrize("beside_a_model", [False, True])
def test_the_form_states_the_new_keys_and_gives_them_back(ann, beside_a_model, tmp_path):
    if beside_a_model:
        form = filled_form(ann, {"complete": "on", SIGNAL: "outputs.x"})
    else:
        form = ann.change(ann.open("/new"), {"kind": "discover"}, ("decay.csv", DECAY))
        [name] = (each for each in form.values if each.startswith("called."))
        form = ann.change(form, {name: "x", "discover.hidden": "v"})
    job = ann.stored(job_id := ann.run(form, LIBRARY))
    assert job.discover.families == ("polynomial", "rational")
    assert job.discover.hidden == (() if beside_a_model else ("v",))
    assert (bool(job.model.equations), job.parameters["a"]) == (beside_a_model, Range(0.1, 5))
    again = ann.stored(ann.run(ann.open(ann.open(f"/jobs/{job_id}").link("again"))))
    assert specification_to_message(again) == specification_to_message(job)
    ZipFile(io.BytesIO(ann.http.get(f"/jobs/{job_id}/job.zip").content)).extractall(tmp_path)
    saved = fracid.Job.load(tmp_path / "job.toml")._spec
    assert (saved.discover, saved.model, saved.parameters) == (
        job.discover,
        job.model,
        job.parameters,
    )


def test_a_saved_discovery_keeps_an_input_that_its_model_does_not_use(ann, tmp_path):
    settings = {"model": {"x": "-k*x"}, "parameters": {"k": (0, 9)}, "inputs": ["u"]}
    job_id = ann.client.submit_discovery(TABLE | {"u": np.sin(T)}, **settings).id
    ZipFile(io.BytesIO(ann.http.get(f"/jobs/{job_id}/job.zip").content)).extractall(tmp_path)
    assert list(fracid.Job.load(tmp_path / "job.toml")._spec.data[0].inputs) == ["u"]
