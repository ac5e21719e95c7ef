"""The examples of the other pages, each with the files that it supposes its reader has."""

import json
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import tomlkit
import trustme
from google.protobuf.json_format import ParseDict

import fracid
from fracid.v1.specification_pb2 import FitOptions
from fracid_identification.models import catalogue
from tests import laboratory
from tests.manual.reader import ROOT, blocks
from tests.servers import free_address

T = np.linspace(0, 5, 60)
DECAY = np.random.default_rng(1).normal(2 * np.exp(-0.5 * T), 0.01)
ELSEWHERE = {
    *("index.md", "tutorial.md"),  # test_first_steps.py
    *("job-file.md", "python.md", "spectra.md"),  # tests/library/test_manual.py
    "data-files.md",  # tests/tables/test_times.py
}
STUDIES = ("accuracy.md", "auto.md", "discovery-method.md", "service-load.md")


def save(name, **columns):
    table = np.transpose([*columns.values()])
    np.savetxt(name, table, delimiter=",", header=",".join(columns), comments="")


def beside(rest, reader):
    """Fits a part of a job file with the rest, and leaves the result at the reader's prompt."""

    def fit(part):
        Path("whole.toml").write_text(f"{part}\n{rest}")
        reader.names["result"] = fracid.fit(fracid.Job.load("whole.toml"), seed=1)

    return fit


def test_every_page_with_an_example_has_its_test():
    pages = {page.name for page in (ROOT / "docs").glob("*.md") if blocks(page)}
    here = {f"{name[5:].replace('_', '-')}.md" for name in globals() if name.startswith("test_")}
    assert pages - here == {*ELSEWHERE, *STUDIES}


@pytest.mark.parametrize("page", STUDIES)
def test_the_commands_of_a_study_exist(reader, page):
    reader.follow(f"docs/{page}")


def test_algorithms(reader):
    save("a.csv", t=T, x=DECAY)
    rest = '[model.equations]\nx = "-k*x"\n[parameters]\nk = [0, 2]\n[[data]]\nfile = "a.csv"'
    reader.follow("docs/algorithms.md", toml=beside(rest, reader))
    assert reader.names["result"].resolved.search.options["step_law"] == "weibull"


@pytest.mark.study
def test_analysis(reader):
    reader.follow("docs/analysis.md")
    assert "Regimes along a" in reader.printed["fracid analyze ID --sweep a 0.1 0.3"]
    assert Path("paper/bifurcation.pdf").exists()


def test_architecture(reader, monkeypatch):
    def add(text):
        [(name, entry)] = tomllib.loads(text).items()
        monkeypatch.setitem(catalogue.TEMPLATES, name, catalogue._template(name, entry))

    reader.follow("docs/architecture.md", toml=add)
    assert abs(fracid.simulate("damped", until=20).states["x"][-1]) < 0.1


@pytest.mark.study
def test_comparing(reader):
    reader.follow("docs/comparing.md")
    assert Path("convergence.png").exists()


@pytest.mark.study
def test_discovery(reader):
    t, model = np.linspace(0, 60, 1_500), {"x": "v", "v": "x - x^3 - 0.3*v + 0.2*cos(1.2*t)"}
    x = fracid.simulate(model, times=t, initial={"x": 0.2, "v": 1}).states["x"]
    save("record.csv", t=t, x=np.random.default_rng(1).normal(x, 0.002))
    reader.follow("docs/discovery.md")
    found = fracid.fit(fracid.Job.load("found.toml"))
    assert found.values["w"] == pytest.approx(1.2, rel=0.01)


def test_experiments(reader):
    rows = (
        f"{who},0,.,10\n" + "".join(f"{who},{t},{5 * 0.5**t},.\n" for t in (1, 2, 3))
        for who in (1, 2)
    )
    Path("study.csv").write_text("ID,TIME,DV,AMT\n" + "".join(rows))
    rest = """[model]
        equations = { central = "-k*central" }
        outputs = { conc = "central/V" }
        [parameters]
        k = [0.1, 2]
        V = [1, 10]
        [initial]
        central = 0"""
    reader.follow("docs/experiments.md", toml=beside(rest, reader))
    assert reader.names["result"].values == pytest.approx({"k": np.log(2), "V": 2}, rel=1e-3)


def test_grpc_api(reader):
    rows = []

    def query(sql):
        file = reader.environment["FRACID_DATABASE_URL"].removeprefix("sqlite:///")
        with closing(sqlite3.connect(file)) as database:
            rows.extend(database.execute(sql.replace("'alpha'", "'k'")))

    reader.type("fracid serve")
    address = reader.environment["FRACID_SERVER"]
    reader.follow(
        "docs/grpc-api.md",
        {"127.0.0.1:50051": address},
        json=lambda text: ParseDict(json.loads(text), FitOptions()),
        sql=query,
    )
    assert [row[1] for row in rows] == [pytest.approx(0.7, rel=0.02)]
    names = reader.names
    with names["grpc"].insecure_channel(address) as channel:
        result = names["full_result"](names["IdentificationServiceStub"](channel), names["job"].id)
    assert len(result.fitted[0].times) == 6


def test_instrument(reader):
    save("a.csv", t=laboratory.TIMES, x=laboratory.noisy(1.04 * laboratory.signal()))
    document = {key: laboratory.JOB[key] for key in ("parameters", "initial")}
    document |= {"model": {"equations": laboratory.MODEL}, "data": [{"file": "a.csv"}]}
    reader.follow("docs/instrument.md", toml=beside(tomlkit.dumps(document), reader))
    assert reader.names["result"].values["gain.x"] == pytest.approx(1.04, abs=0.01)


@pytest.mark.study
def test_models(reader):
    own = np.linspace(0, 100, 2_000)
    x = fracid.simulate("jerk-circuit", times=own).states["x"]
    save("scope.csv", t=0.02 * own, x=np.random.default_rng(1).normal(x, 0.005))
    reader.follow("docs/models.md", toml=beside("", reader))
    assert reader.names["result"].values["time_scale"] == pytest.approx(0.02, rel=0.01)


def test_posterior(reader):
    save("a.csv", t=T, y=DECAY / 30)
    rest = """[model]
        equations = { x = "-k*x" }
        outputs = { y = "x/V" }
        [initial]
        x = 2
        [[data]]
        file = "a.csv"
        """
    reader.follow("docs/posterior.md", toml=beside(rest, reader))
    assert reader.names["lower"][-1] < 2 * np.exp(-0.5 * 20) * 1.5
    assert reader.names["upper"][-1] > 2 * np.exp(-0.5 * 20) / 1.5


def test_selection(reader):
    x = fracid.simulate({"x": "-x"}, times=T, orders={"x": 0.7}, initial={"x": 2}).states["x"]
    save("a.csv", t=T, x=np.random.default_rng(1).normal(x, 0.01))
    for name, rate, more in (
        ("fractional", "-k*x", "orders.x = [0.5, 1]"),
        ("level", "k*(b - x)", "orders.x = [0.5, 1]\nparameters.b = [-1, 1]"),
        ("ordinary", "-k*x", ""),
    ):
        job = f'model.equations.x = "{rate}"\nparameters.k = [0, 5]\n{more}\ndata.file = "a.csv"'
        Path(f"{name}.toml").write_text(job)
    reader.follow("docs/selection.md")
    [printed] = reader.printed.values()
    assert "The fit of fractional" in printed


@pytest.fixture
def certified(reader):
    issued = trustme.CA().issue_cert("127.0.0.1")
    issued.private_key_pem.write_to_path("key.pem")
    issued.cert_chain_pems[0].write_to_path("chain.pem")


def behind_nginx(_):
    """Those settings have tests/web/test_proxy.py and tests/service/faults/test_proxies.py."""


@pytest.mark.study
def test_operations(reader, certified, postgres):
    reader.environment["FRACID_DATABASE_URL"] = "sqlite:///fracid.sqlite"
    own = {"0.0.0.0:50051": "127.0.0.1:0", "/roomy/fracid": "roomy"}
    own["postgresql://fracid:PASSWORD@db/fracid"] = postgres.new_database()
    reader.follow("docs/operations.md", own, nginx=behind_nginx)
    assert "tokens=1 tls=True" in "".join(reader.printed.values())
    assert "CREATE TABLE public.jobs" in Path("backup.sql").read_text()
    for copy in ("roomy.sqlite", "backup.sqlite"):
        with closing(sqlite3.connect(copy)) as database:
            assert database.execute("SELECT count(*) FROM jobs").fetchone() == (0,)


def test_web(reader, certified):
    Path("tokens").write_text("ann:a-token-of-some-length\n")
    own = {"127.0.0.1:8080": free_address(), "0.0.0.0:8443": free_address()}
    reader.follow("docs/web.md", own, nginx=behind_nginx)
    assert all("serving the page" in log for log in reader.printed.values())
    assert len(reader.printed) == 2
