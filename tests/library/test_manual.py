import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import fracid
from fracid.jobs.analysis_keys import AnalysisKeys
from fracid.jobs.data_keys import EXPERIMENT_KEYS
from fracid.jobs.settings import SECTION_OF
from fracid_identification.results.behaviour import RESULT_KEYS
from fracid_service.cli import _fracid as commands
from tests.spectra.circuits import FREQUENCIES, arc, pulse

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text()


def snippets(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)


def test_the_python_page_runs(server, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("FRACID_SERVER", server.address)
    names = {}
    exec("\n".join(snippets("python.md", "python")), names)
    assert names["result"].values["order.x"] == pytest.approx(0.8, abs=0.01)
    assert names["status"].state == "SUCCEEDED"
    with fracid.Client() as client:
        remote = client.wait(names["submitted"])
    assert remote.predict().states["x"] == pytest.approx(remote.fitted[0].states["x"])


def test_the_job_files_fit(tmp_path, measured_data):
    shutil.copy(ROOT / "examples/financial/synthetic.csv", tmp_path / "record.csv")
    shutil.copy(measured_data / "hudson_bay_lynx_hare.csv", tmp_path / "pelts.csv")

    def fit(text):
        (tmp_path / "job.toml").write_text(text)
        return fracid.fit(fracid.Job.load(tmp_path / "job.toml"), seed=1)

    shortest, fuller = snippets("job-file.md", "toml")
    assert fit(shortest).values["b"] == pytest.approx(0.1, rel=1e-3)
    assert len(fit(fuller).fitted[0].times) == 16
    # SciPy's fit to the logarithms, at order 1 and on the whole record.
    expected = {"alpha": 0.5402, "beta": 0.02717, "gamma": 0.7964, "delta": 0.02369}
    values = fit(fuller.replace("q = [0.5, 1]", "q = 1").replace("window", "# window")).values
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=0.005)


def test_every_key_is_documented():
    for key in (*SECTION_OF, *EXPERIMENT_KEYS):
        assert re.search(rf"`\[?{key}\]?`", page("job-file.md")), key
    for key in fracid.JobStatus("", "", "QUEUED").to_dict():
        assert f"`{key}`" in page("commands.md")


def test_every_flag_and_exported_name_is_documented():
    pages = "".join(map(page, ("commands.md", "operations.md", "comparing.md", "python.md")))
    flags = {flag for each in commands.commands.values() for p in each.params for flag in p.opts}
    names = [flag for flag in flags if flag.startswith("--")] + fracid.__all__
    assert [name for name in names if not re.search(rf"[`\[ .]{name}\b", pages)] == []


def test_the_analysis_page_has_every_key_and_its_job_runs(tmp_path):
    for key in (*AnalysisKeys.__annotations__, *RESULT_KEYS):
        assert f"`{key}`" in page("analysis.md"), key
    (tmp_path / "job.toml").write_text(snippets("analysis.md", "toml")[0])
    result = fracid.analyze(fracid.Job.load(tmp_path / "job.toml"), until=500, attractors=False)
    assert (result.regime, result.bifurcation.regimes[0]) == ("chaotic", "periodic")


def test_the_examples_of_spectra_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(snippets("spectra.md", "python")[0], names)
    assert names["result"].values["CPE1_n"] == pytest.approx(0.8, abs=0.01)
    measured, record = arc(), pulse(np.random.default_rng(0)).table
    sweep = {"freq/Hz": FREQUENCIES, "Re(Z)/Ohm": measured.real, "-Im(Z)/Ohm": -measured.imag}
    for name, columns in (("cell.mpt", sweep), ("pulse.csv", record)):
        np.savetxt(
            name,
            np.transpose([*columns.values()]),
            header=",".join(columns),
            delimiter=",",
            comments="",
        )
    for text in snippets("spectra.md", "toml"):
        Path("job.toml").write_text(text)
        result = fracid.fit(fracid.Job.load("job.toml"), seed=1)
        assert result.values["R1"] == pytest.approx(100, rel=0.01)
