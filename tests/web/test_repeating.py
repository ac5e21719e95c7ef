"""A job comes back whole, both as files and in the form that runs it again."""

import io
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import pytest

import fracid
from fracid_identification.job.specification import Range
from tests.web.visitors import DECAY, halving, meaning

EXAMPLES = Path(__file__).parents[2] / "examples"
BEYOND_THE_FORM = """
[model]
equations = { x = "-k*curve(x)" }
tables = { curve = { x = [0, 3], y = [0, 3] } }
[parameters]
k = { bounds = [0, 2], guess = 0.5, prior = { normal = [0.5, 0.1] } }
[[data]]
file = "decay.csv"
columns = { x = 2 }
[[data]]
file = "decay.csv"
columns = { x = 2 }
initial = { x = 2 }
role = "validation"
[search]
algorithm = "cs"
options = { pa = 0.3 }
"""


@pytest.fixture
def beyond_the_form(tmp_path):
    (tmp_path / "decay.csv").write_text(DECAY)
    (tmp_path / "job.toml").write_text(BEYOND_THE_FORM)
    return fracid.Job.load(tmp_path / "job.toml")


@pytest.fixture
def assay():
    table = {"t": range(6), "x": [">7", 4, 2, 1, "<1", "BLQ"], "w": [1, 2, 0, 4, 1, 1]}
    record = fracid.Experiment(table, weights={"x": "w"}, missing="BLQ", name="assay")
    return halving("-k*x").replace(data=record, outliers=False)


@pytest.fixture(params=["battery", "subjects", "beyond_the_form", "assay"])
def job_id(request, ann):
    path = EXAMPLES / request.param / "job.toml"
    job = fracid.Job.load(path) if path.exists() else request.getfixturevalue(request.param)
    return ann.client.submit(job).id


def test_a_job_that_is_run_again_unchanged_is_the_same_job(ann, job_id):
    again = ann.run(ann.open(ann.open(f"/jobs/{job_id}").link("again")))
    assert again != job_id
    assert meaning(ann.stored(again)) == meaning(ann.stored(job_id))


def test_the_saved_files_state_the_same_job(ann, job_id, tmp_path):
    response = ann.http.get(ann.open(f"/jobs/{job_id}").link("save-job"))
    ZipFile(io.BytesIO(response.content)).extractall(tmp_path / "saved")
    again = ann.client.submit(fracid.Job.load(tmp_path / "saved" / "job.toml")).id
    assert meaning(ann.stored(again)) == meaning(ann.stored(job_id))


def test_a_change_leaves_the_rest_and_keys_without_a_field_can_be_dropped(ann, beyond_the_form):
    first = ann.stored(job_id := ann.client.submit(beyond_the_form).id)
    form = ann.open("/new", **{"from": job_id})
    assert "parameters.k.prior" in form.text("kept")
    wider = replace(first, parameters={"k": replace(first.parameters["k"], upper=3)})
    assert meaning(ann.stored(ann.run(form, {"parameters.k.upper": "3"}))) == meaning(wider)
    plain = ann.stored(ann.run(form, {"keep": "", "model.equations": "x' = -k*x"}))
    assert plain.parameters == {"k": Range(0, 2)}
    assert plain.model.tables == plain.search.options == {}


def test_censoring_follows_its_output_to_another_name_but_not_to_an_input(ann, assay):
    form = ann.open("/new", **{"from": ann.client.submit(assay).id})
    assert "2 censored" in form.text("plots")
    renamed = {
        "model.equations": "y' = -k*y",
        "column.'x'": "outputs.y",
        "column.'weight of x'": "",
    }
    [record] = ann.stored(ann.run(form, renamed)).data
    assert (record.censored["y"].tolist(), record.weights) == ([1, 0, 0, 0, -1, -1], {})
    driven = {
        "model.equations": "x' = u - k*x",
        "column.'x'": "inputs.u",
        "column.'weight of x'": "outputs.x",
    }
    assert "has censored samples" in ann.change(form, driven).errors["column.'x'"]


def test_each_candidate_of_a_selection_can_be_saved_and_run_again(ann):
    job_id = ann.client.submit_selection([halving("-k*x"), halving("-k")]).id
    form = ann.open("/new", **{"from": job_id, "part": "model 2"})
    assert ann.stored(ann.run(form)).model.equations == {"x": "-k"}
    archive = ZipFile(io.BytesIO(ann.http.get(f"/jobs/{job_id}/job.zip").content))
    assert 'x = "-k"' in archive.read("model-2/job.toml").decode()


def test_the_form_outlasts_the_job_that_it_came_from(ann):
    form = ann.open("/new", **{"from": (job_id := ann.submit("first"))})
    ann.client.cancel(job_id)
    ann.client.delete(job_id)
    refused = ann.change(form, {"action": "run"})
    assert "has been deleted" in refused.errors["data.file"]
    again = ann.stored(
        ann.run(ann.change(refused, file=("new.csv", "t,x\n0,4\n1,2\n2,1\n3,0.5\n")))
    )
    assert (again.name, again.parameters) == ("first", {"k": Range(0, 2)})
