"""From a fit to its analysis and to the files for a paper."""

import json
import math

import pytest


def test_a_stored_fit_is_analysed_simulated_and_exported(run, decay_job, tmp_path):
    job = decay_job(
        "[analyze]", "until = 20", 'sweep = { parameter = "k", range = [1, 2], points = 3 }'
    )
    fit = json.loads(run("fit", job, "--json").stdout)
    assert fit["regime"] is None
    flags = ("--keys", job, "--sweep", "k", "0.5", "1.5", "--report", tmp_path / "a.html")
    found = json.loads(run("analyze", fit["id"], "--json", *flags).stdout)
    assert found["regime"] == "equilibrium"
    assert found["bifurcation"]["lyapunov_exponent"] == pytest.approx([-0.5, -1, -1.5])
    assert found["estimates"]["k"]["interval"] == fit["estimates"]["k"]["interval"]
    assert "Bifurcation diagram" in (tmp_path / "a.html").read_text(encoding="utf-8")

    last = run("simulate", fit["id"], "--until", "1").stdout.splitlines()[-1]
    assert float(last.split(",")[1]) == pytest.approx(2 * math.exp(-0.7), abs=2e-3)
    refusal = run(
        "simulate", fit["id"], "--until", "1", "--output", tmp_path / "decay.csv", status=2
    )
    assert "may be the job's data" in refusal.stderr

    assert (
        "contents.txt lists them"
        in run("export", found["id"], "--output", tmp_path / "paper").stderr
    )
    assert (tmp_path / "paper" / "bifurcation.pdf").exists()
    assert "--output" in run("export", found["id"], "--output", job, status=2).stderr


def test_a_job_file_is_fitted_first_and_a_wrong_flag_is_named(run, decay_job):
    printed = run("analyze", decay_job(), "--until", "20").stdout
    assert printed.index("The system comes to rest.") < printed.index("sum of squares")
    assert (
        "did you mean 'k'"
        in run("analyze", decay_job(), "--sweep", "kk", "0", "1", status=2).stderr
    )
