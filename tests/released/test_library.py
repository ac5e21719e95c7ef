"""A user's script with every released name, keyword and attribute. See also client_script.py."""

import json
import os
import signal
from datetime import date

import numpy as np
import openpyxl
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy.optimize import Bounds

import fracid
from tests.released.client_script import DATA, ENDLESS, JOB, MODEL, PROGRESS_KEYS, RESULT_KEYS, T
from tests.released.documents import differences
from tests.released.jobs import record
from tests.released.release import FROZEN
from tests.servers import free_address

NAMES = {
    *("Client", "Comparison", "Estimate", "Experiment", "FitError", "FitInterrupted"),
    *("FracidError", "InputError", "Job", "JobCancelledError", "JobNotFoundError", "JobStatus"),
    *("Progress", "Result", "ServerError", "ServerUnreachableError", "Trajectory"),
    *("algorithms", "compare", "fit", "minimize", "models", "simulate"),
}
FIT = {
    "objective": "trajectory",
    "noise": "constant",
    "loss": "soft_l1",
    "intervals": "covariance",
    "holdout": 0.25,
}
SEARCH = {
    "algorithm": "cs",
    "population": 15,
    "generations": 20,
    "max_evaluations": 5_000,
    "max_seconds": 250,
    "seed": 3,
    "refine": True,
    "options": {"pa": 0.3},
}
SOLVER = {"step": 0.025, "memory": "direct"}
QUANTITIES = {
    "parameters": {"k": {"bounds": [0.1, 5], "scale": "log", "guess": 1}, "q": [1.1, 1.9]},
    "orders": {"x": "q"},
    "initial": {"x": [0, 2]},
    "initial_slope": {"x": 0.5},
}
JOB_FILE = """
name = "swing"
[model]
equations = { x = "-k*x" }
outputs = { y = "1*x" }
[parameters]
k = { bounds = [0.1, 5], scale = "log", guess = 1 }
q = [1.1, 1.9]
[orders]
x = "q"
[initial]
x = [0, 2]
[initial_slope]
x = 0.5
[[data]]
file = "swing.csv"
"""


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(entry)}" for key, entry in value.items()) + "}"
    return value.isoformat() if isinstance(value, date) else json.dumps(value)


@pytest.fixture(scope="module")
def progress():
    return []


@pytest.fixture(scope="module")
def result(progress):
    swing = record("oscillation")
    return fracid.fit(
        model=MODEL,
        data={"t": swing["t"], "y": swing["x"]},
        name="swing",
        outputs={"y": "1*x"},
        threads=1,
        progress=progress.append,
        **QUANTITIES | FIT | SEARCH | SOLVER,
    )


def test_every_name_is_exported():
    assert set(fracid.__all__) & set(dir(fracid)) >= NAMES
    assert all(callable(getattr(fracid, name)) for name in NAMES)
    assert isinstance(fracid.__version__, str)


def test_the_attributes_of_a_result(result, progress):
    assert isinstance(result, fracid.Result)
    assert (result.id, result.state, result.objective) == (None, "SUCCEEDED", "trajectory")
    assert result.values == pytest.approx({"k": 2, "q": 1.6, "initial.x": 1}, rel=0.02)
    k = result.estimates["k"]
    assert isinstance(k, fracid.Estimate)
    assert k.interval[0] < k.value - k.std_error < k.value + k.std_error < k.interval[1]
    assert (k.identifiable, k.differs_from_one) == (True, None)
    assert result.estimates["q"].differs_from_one is True
    assert result.sum_of_squares == pytest.approx(101 * result.rmse["y"] ** 2)
    squared = fracid.fit(JOB)
    assert squared.aic < squared.bic < 0
    assert -1 < result.correlations["k", "q"] < 1
    assert result.lyapunov_exponent is None or result.lyapunov_exponent < 0.5
    assert (dict(result.gains), tuple(result.gain_schedules)) == ({}, ())
    assert result.version == fracid.__version__
    first, *_, last = result.history
    assert first.generation < last.generation
    assert first.evaluations < last.evaluations <= result.evaluations
    assert first.best_loss > last.best_loss
    [fitted], [ahead] = result.fitted, result.forecast.trajectories
    assert isinstance(fitted, fracid.Trajectory)
    assert fitted.times.shape == fitted.states["x"].shape == fitted.outputs["y"].shape == (101,)
    assert 0 < result.forecast.horizon <= 1.3
    assert result.forecast.rmse["y"] < result.forecast.baseline_rmse["y"]
    assert ahead.times[-1] == 5
    assert isinstance(progress[-1], fracid.Progress)
    assert all(hasattr(progress[-1], name) for name in PROGRESS_KEYS)


def test_the_resolved_job_holds_every_setting(result):
    resolved = result.resolved
    for section, stated in {"fit": FIT, "search": SEARCH, "solver": SOLVER}.items():
        held = {key: getattr(getattr(resolved, section), key) for key in stated}
        assert list(differences(stated, held)) == []
        assert list(differences(stated, result.to_dict()["resolved"][section])) == []
    model, k, [data] = resolved.model, resolved.parameters["k"], resolved.data
    assert (model.template, model.equations, model.outputs) == (None, MODEL, {"y": "1*x"})
    assert (k.lower, k.upper, k.scale, k.guess) == (0.1, 5, "log", 1)
    assert (resolved.name, resolved.orders, data.start) == ("swing", {"x": "q"}, 0)
    assert {**resolved.initial, **data.initial}["x"].upper == 2
    assert {**resolved.initial_slope, **data.initial_slope} == {"x": 0.5}


def test_the_keys_of_a_result(result):
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert document.keys() >= RESULT_KEYS
    estimate = {"value", "std_error", "interval", "identifiable", "differs_from_one"}
    assert document["estimates"]["k"].keys() >= estimate
    assert document["forecast"].keys() >= {"horizon", "rmse", "baseline_rmse"}
    assert document["correlations"]["k"]["q"] == result.correlations["k", "q"]


def test_a_warning_has_a_code_and_a_message():
    bounded = fracid.fit(JOB, parameters={"k": (0, 0.5)}, objective="trajectory", progress=True)
    [warning] = [each for each in bounded.warnings if each.code == "AT_BOUND"]
    printed = {each["code"]: each["message"] for each in bounded.to_dict()["warnings"]}
    assert printed["AT_BOUND"] == warning.message != ""


def test_the_methods_of_a_result(result):
    fitted = result.fitted[0]
    assert result.predict().outputs["y"] == pytest.approx(fitted.outputs["y"], abs=1e-9)
    assert result.predict(times=[6, 7], experiment=0).times.tolist() == [6, 7]
    assert result.predict(until=1, initial={"x": 5}, inputs=None).states["x"][0] == 5
    assert "initial.x" in repr(result)
    assert "<table" in result._repr_html_()
    figure = result.plot(experiment=0)
    assert isinstance(figure, Figure)
    pyplot.close(figure)


def test_a_job_file_says_the_same_as_keywords(result, tmp_path):
    rows = np.column_stack(list(record("oscillation").values()))
    np.savetxt(tmp_path / "swing.csv", rows, delimiter=",", header="t,y", comments="")
    sections = {"fit": FIT, "search": SEARCH, "solver": SOLVER}
    options = "".join(f"{name} = {toml(keys)}\n" for name, keys in sections.items())
    (tmp_path / "job.toml").write_text(options + JOB_FILE)
    job = fracid.Job.load(path=tmp_path / "job.toml")
    assert "101" in job.describe_data()[0]
    assert fracid.fit(job).values == pytest.approx(result.values, rel=1e-9)
    other = job.replace(model={"x": "-2*k*x"}, data=tmp_path / "swing.csv", seed=4)
    assert fracid.fit(other).values["k"] == pytest.approx(result.values["k"] / 2, rel=1e-3)


def awkward_text(folder):
    lines = ["Messung ä", "Tag;Ort;Höhe;Pumpe", "kaputt", "02/03/2020;süd;9,0;0"]
    for day in (5, 1, 2, 3, 4, 4, 6, 7, 8, 9, 10, 11, 12):
        value = "-999" if day == 7 else f"{2 * np.exp(-0.1 * (day - 1)):.6f}".replace(".", ",")
        lines.append(f"{day:02}/03/2020;nord;{value};0")
    (folder / "log.txt").write_bytes("\n".join(lines).encode("cp1252"))
    return {
        "file": str(folder / "log.txt"),
        "time": "Tag",
        "columns": {"x": 3},
        "inputs": {"u": "Pumpe"},
        "hold": "previous",
        "start": date(2020, 3, 1),
        "where": {"Ort": "nord"},
        "initial": {"x": 2},
        "initial_slope": {"x": 0},
        "name": "north",
        "time_unit": "weeks",
        "date_order": "dmy",
        "repeated_times": "mean",
        "sort": True,
        "missing": [-999],
        "decimal": ",",
        "delimiter": ";",
        "encoding": "cp1252",
        "header_line": 2,
        "skip_lines": [3],
    }


def workbook(folder):
    book = openpyxl.Workbook()
    for title, rate in (("other", 2), ("wanted", 0.7)):
        sheet = book.create_sheet(title)
        for row in [("x", "u"), *((np.exp(-rate * t) if t < 3 else 9, 0) for t in T)]:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return {"file": str(folder / "book.xlsx"), "sheet": "wanted", "interval": 0.1, "window": [0, 2]}


def arrays(folder):
    wanted, other = (np.column_stack([T, np.exp(-rate * T), 0 * T]) for rate in (0.7, 2))
    np.savez(folder / "arrays.npz", other=other, wanted=wanted)
    columns = {"time": 1, "columns": {"x": 2}, "inputs": {"u": 3}}
    return {"file": str(folder / "arrays.npz"), "variable": "wanted", **columns}


@pytest.mark.parametrize("write", [awkward_text, workbook, arrays])
def test_every_key_of_an_experiment(write, tmp_path):
    keys, model = write(tmp_path), {"x": "u - k*x"}
    experiment = fracid.Experiment(**keys)
    assert {key: getattr(experiment, key) for key in keys} == keys
    document = {"model": {"equations": model}, "parameters": {"k": [0, 5]}, "data": keys}
    (tmp_path / "job.toml").write_text("\n".join(f"{k} = {toml(v)}" for k, v in document.items()))
    stated = fracid.Job(model=model, data=[experiment], parameters={"k": (0, 5)})
    for job in (stated, fracid.Job.load(tmp_path / "job.toml")):
        assert fracid.fit(job, seed=1).values["k"] == pytest.approx(0.7, rel=0.01)


def test_simulate():
    path = fracid.simulate(
        model={"x": "u - k*x"},
        data=fracid.Experiment(table={"t": [0, 4], "u": [1, 1]}),
        times=T,
        outputs={"y": "2*x"},
        parameters={"k": 1},
        orders={"x": 1},
        initial={"x": 0},
        initial_slope=None,
        step=0.01,
        memory="fast",
    )
    assert path.outputs["y"] == pytest.approx(2 * (1 - np.exp(-path.times)), abs=1e-4)
    assert fracid.simulate("lorenz", until=1).states.keys() == set("xyz")


@pytest.mark.parametrize("kind", ["models", "algorithms"])
def test_the_catalogue_keeps_its_entries_and_defaults(kind):
    def without_prose(entry):
        if not isinstance(entry, dict):
            return entry
        prose = ("description", "source")
        return {key: key in prose or without_prose(value) for key, value in entry.items()}

    released = json.loads((FROZEN / "catalogue.json").read_text())[kind]
    by_name = [
        {entry["name"]: without_prose(entry) for entry in entries}
        for entries in (released, getattr(fracid, kind)())
    ]
    assert list(differences(*by_name)) == []


def test_compare():
    seen = []
    comparison = fracid.compare(
        job=JOB,
        algorithms=["cs:pa=0.5", "vcs", "cspso"],
        runs=3,
        max_evaluations=200,
        seed=5,
        client=None,
        threads=1,
        progress=seen.append,
    )
    assert isinstance(comparison, fracid.Comparison)
    assert (comparison.evaluations, comparison.seeds, len(seen)) == (200, (5, 6, 7), 9)
    assert (comparison.objective, len(comparison.pairs)) == ("trajectory", 3)
    assert 0 < comparison.friedman_p_value <= 1
    assert comparison.step > 0
    assert "cs:pa=0.5" in repr(comparison)
    document = comparison.to_dict()
    assert document["notes"] == list(comparison.notes)
    assert document.keys() >= {"friedman_p_value", "evaluations", "seeds", "objective", "step"}
    for part, key, names in [
        ("algorithms", "vcs", "rank best median mean std worst losses"),
        ("pairs", 0, "first second wins ties p_value adjusted_p_value better"),
        ("convergence", "vcs", "evaluations lower_quartile median upper_quartile"),
    ]:
        assert all(hasattr(getattr(comparison, part)[key], name) for name in names.split())
        assert document[part][key].keys() >= set(names.split())
    figure = comparison.plot()
    assert isinstance(figure, Figure)
    pyplot.close(figure)


def test_minimize():
    seen = []
    found = fracid.minimize(
        fun=lambda x, centre: ((x - centre) ** 2).sum(axis=0),
        bounds=Bounds([-2, -2], [2, 2]),
        algorithm="cs",
        args=(0.5,),
        x0=[1, 1],
        population=10,
        generations=100,
        max_evaluations=10_000,
        seed=2,
        options={"pa": 0.3},
        vectorized=True,
        callback=seen.append,
    )
    assert found.x == pytest.approx([0.5, 0.5], abs=0.01)
    assert (found.nit, len(found.population), found.seed, len(seen)) == (100, 10, 2, 101)
    assert (found.success, found.status, found.fun) == (True, 1, min(found.population_energies))
    assert found.nfev > 1_000
    assert "budget" in found.message
    assert fracid.minimize(lambda x: abs(x[0]), [(-1, 2)], "vcs", seed=1).fun < 1e-3


def test_errors():
    with pytest.raises(fracid.InputError) as caught:
        fracid.fit(MODEL, DATA, parameters={"k": (0, 5)}, seed="one")
    assert str(caught.value) == f"search.seed: {caught.value.reason}"
    assert caught.value.field == "search.seed"
    with pytest.raises(fracid.FitError):
        fracid.simulate({"x": "x^2"}, until=9, initial={"x": 1}, step=0.01)
    with pytest.raises(fracid.ServerUnreachableError) as caught:
        fracid.Client(free_address(), timeout=0.2).models()
    assert isinstance(caught.value, fracid.ServerError)
    assert issubclass(fracid.InputError, ValueError)
    assert issubclass(fracid.FitError, RuntimeError)
    for kind in (fracid.InputError, fracid.FitError, fracid.ServerError, fracid.JobCancelledError):
        assert issubclass(kind, fracid.FracidError)


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_leaves_the_best_point():
    sent = []

    def interrupt(progress):
        if progress.best_values and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    with pytest.raises(fracid.FitInterrupted) as caught:
        fracid.fit(ENDLESS, progress=interrupt)
    assert isinstance(caught.value, KeyboardInterrupt)
    assert caught.value.result.state == "CANCELLED"
