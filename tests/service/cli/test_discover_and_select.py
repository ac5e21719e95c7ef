import json

import numpy as np
import pytest

import fracid
from fracid.jobs.file import parse_job_file
from fracid.kinds.discovery.found import found_job_file
from fracid.kinds.discovery.section import specification_to_discover
from fracid.outcome import result_of
from fracid_identification.discovery.discover import discover
from fracid_identification.discovery.resolve import resolve_discovery
from fracid_identification.results.controls import Controls, Stopped
from tests.discovery.records import solved

DISCOVERY = """
name = "driven"
[discover]
states = ["x"]
degree = 1
orders = 1
[[data]]
file = "data/record.csv"
columns = { x = "volts" }
inputs = { u = "force", w = "idle" }
window = [0, 7]
[search]
seed = 1
"""


@pytest.fixture
def discovery(tmp_path):
    """Of x' = sin t - 2x."""
    t = np.linspace(0, 8, 81)
    x = 1.2 * np.exp(-2 * t) + 0.4 * np.sin(t) - 0.2 * np.cos(t)
    table = np.c_[t, np.random.default_rng(0).normal(x, 0.003), np.sin(t), np.cos(2.7 * t)]
    (tmp_path / "data").mkdir()
    header = "t,volts,force,idle"
    np.savetxt(tmp_path / "data/record.csv", table, delimiter=",", header=header, comments="")
    (tmp_path / "discovery.toml").write_text(DISCOVERY)
    return tmp_path / "discovery.toml"


def test_a_discovery_writes_a_job_that_fits_from_another_folder(run, discovery, tmp_path):
    (tmp_path / "deep/down").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "deep/down")
    found = tmp_path / "link/found.toml"
    document = json.loads(run("discover", discovery, "--json", "--write", found).stdout)
    values = {name: each["value"] for name, each in document["estimates"].items()}
    terms = {t["term"]: values[t["parameter"]] for t in document["terms"] if t["parameter"]}
    assert terms == pytest.approx({"x": -2, "u": 1}, rel=0.02)
    again = fracid.fit(fracid.Job.load(found))
    assert (again.values, again.scored_samples) == (pytest.approx(values, rel=1e-3), 71)
    assert discovery.read_text() == DISCOVERY


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ('[discover]\nhidden = ["v"]\norders = 1', {"x": "x"}),
        ('[model]\ntemplate = "van-der-pol"\n[orders]\nx = 1\ny = 1', {"x": "x"}),
        ("[discover]\norders = 1", {"x": "shifted", "y": "y"}),
    ],
    ids=["a hidden state", "a template", "an offset"],
)
def test_the_saved_job_has_all_that_the_discovery_added(run, tmp_path, text, columns):
    def rates(_, s):
        return [s[1], (1 - s[0] ** 2) * s[1] - s[0] - 0.2 * s[0] ** 3]

    data = solved(rates, [0.2, -0.2], np.linspace(0, 20, 300), 0.005)
    table, header = np.c_[(*data.values(), data["x"] + 0.4)], "t,x,y,shifted"
    np.savetxt(tmp_path / "record.csv", table, delimiter=",", header=header, comments="")
    matched = ", ".join(f'{name} = "{column}"' for name, column in columns.items())
    record = f'[[data]]\nfile = "record.csv"\ncolumns = {{ {matched} }}\n[search]\nseed = 1'
    (tmp_path / "job.toml").write_text(f"{text}\n{record}")
    found = tmp_path / "found.toml"
    document = json.loads(run("discover", tmp_path / "job.toml", "--json", "--write", found).stdout)
    assert "x^3" in {term["term"] for term in document["terms"] if term["parameter"]}
    values = {name: each["value"] for name, each in document["estimates"].items()}
    assert ("offset.x" in values) == (len(columns) == 2)
    assert fracid.fit(fracid.Job.load(found)).values == pytest.approx(values, rel=1e-3)


def test_neither_the_job_nor_its_data_is_overwritten(run, discovery, tmp_path):
    (tmp_path / "alias.toml").symlink_to(discovery)
    for target, reason in (("alias.toml", "the job itself"), ("data/record.csv", "its data")):
        assert reason in run("discover", discovery, "--write", tmp_path / target, status=2).stderr
    assert "`fracid discover`" in run("fit", discovery, status=2).stderr


def test_a_selection_is_printed_and_reported(run, decay_job, tmp_path):
    first, second = decay_job(), tmp_path / "square.toml"
    second.write_text(first.read_text().replace("-k*x", "-k*x^2"))
    done = run("select", second, first, "--json", "--report", tmp_path / "report.html")
    ranking = json.loads(done.stdout)["ranking"]
    assert [(each["name"], round(each["weight"])) for each in ranking] == [
        ("job", 1),
        ("square", 0),
    ]
    assert ranking[0]["result"]["estimates"]["k"]["value"] == pytest.approx(0.7, rel=1e-3)
    assert done.stderr.count("Read 41 rows") == 1
    assert "<td>square</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("stage", ["adding and dropping terms", "refining"])
def test_a_stopped_discovery_has_equations_a_report_and_a_job_file(discovery, tmp_path, stage):
    spec, stages = specification_to_discover(fracid.Job.load(discovery), {}, {}), []
    controls = Controls(
        should_stop=lambda: stage in stages and "adding and dropping terms" in stages,
        on_progress=lambda progress: stages.append(progress.stage),
        progress_seconds=0,
    )
    with pytest.raises(Stopped) as stop:
        discover(resolve_discovery(spec), controls)
    result = result_of(stop.value.result, "CANCELLED", None, spec)
    assert "u" in result.equations["x"]
    assert result.equations["x"] in str(result)
    result.write_report(tmp_path / "report.html")
    found = tmp_path / "found.toml"
    found.write_text(found_job_file(parse_job_file(discovery), discovery, found, result))
    assert fracid.fit(fracid.Job.load(found)).rmse["x"] == pytest.approx(0.003, rel=0.2)
