"""Stating a discovery, in a file and in Python."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fracid
from fracid.kinds.discovery.section import specification_to_discover
from fracid_identification.job.specification import DiscoverOptions, Range

T = np.linspace(0, 8, 81)
DATA = '[[data]]\nfile = "record.csv"\n'


def driven(times, force):
    return solve_ivp(lambda t, x: force(t) - 2 * x, (0, 9), [1], t_eval=times, rtol=1e-8).y[0]


@pytest.fixture(scope="module")
def record():
    x = driven(T, np.sin) + np.random.default_rng(0).normal(0, 0.003, T.size)
    return {"t": T, "x": x, "u": np.sin(T), "idle": np.cos(2.7 * T)}


@pytest.fixture
def load(tmp_path, record):
    table = np.column_stack(list(record.values()))
    np.savetxt(tmp_path / "record.csv", table, delimiter=",", header="t,x (V),u,idle", comments="")

    def load(text):
        (tmp_path / "job.toml").write_text(text + "\n" + DATA)
        return fracid.Job.load(tmp_path / "job.toml")

    return load


def test_every_key_reaches_the_specification_and_keywords_replace_them(load):
    job = load(
        '[discover]\nstates = ["x"]\ninputs = ["u"]\ndegree = 2\nterms = ["sin(x)"]\n'
        'orders = [0.6, 1]\nrequire = { x = ["u", 1] }\nforbid = { x = "x^2" }'
    )
    spec = specification_to_discover(job, {}, {})
    terms = {"require": {"x": ("u", "1.0")}, "forbid": {"x": ("x^2",)}}
    assert spec.discover == DiscoverOptions(("x",), 2, ("sin(x)",), Range(0.6, 1), **terms)
    assert (list(spec.data[0].outputs), list(spec.data[0].inputs)) == (["x"], ["u"])
    changed = specification_to_discover(job, {"degree": 1, "orders": {"x": 1}}, {"seed": 4})
    assert (changed.discover.degree, changed.discover.terms) == (1, ("sin(x)",))
    assert (changed.orders, changed.search.seed) == ({"x": 1}, 4)


def test_the_states_default_to_the_columns_with_no_other_use(load, record):
    job = load('[discover]\ninputs = ["u"]')
    assert specification_to_discover(job, {}, {}).discover.states == ("x", "idle")
    renamed = fracid.Experiment(record, columns={"v": "x"})
    assert specification_to_discover(renamed, {}, {}).discover.states == ("v",)
    for data in ({"t": T, "x 1": T}, [record, {"t": T, "x": T}], {"t": T}):
        with pytest.raises(fracid.InputError, match=r"discover\.states: is missing, and"):
            fracid.discover(data)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('[discover]\nstates = ["x", "y"]', r"data\[0\].columns: no column is matched to 'y'"),
        ('[discover]\nstates = ["x"]\ninputs = ["w"]', r"data\[0\].inputs: no column"),
        ('[discover]\nstates = ["x"]\ninputs = ["x"]', "discover.inputs: 'x' is a state too"),
        ('[discover]\nstates = ["x", "x"]', "discover.states: 'x' is given twice"),
        ("[discover]\ndegree = 1.5", "discover.degree: expected a whole number"),
        ("[discover]\ndegre = 1", "did you mean 'degree'"),
        ("degree = 1\n[discover]", r"degree: is misplaced; put it under \[discover\]"),
        ('[discover]\nstates = ["x"]\nhidden = ["x"]', "discover.states: every state is hidden"),
        ('[discover]\ninputs = ["u"]\nhidden = ["u"]', "discover.inputs: 'u' is a state too"),
        ('model.template = "lorenz"\n[discover]\ninputs = ["w"]', r"data\[0\].inputs: no column"),
    ],
)
def test_a_wrong_section_is_refused_by_its_key(load, text, error):
    with pytest.raises(fracid.InputError, match=error):
        load(text)


def test_a_job_of_the_other_kind_is_sent_to_its_own_command(load, job):
    discovery = load('[discover]\nstates = ["x"]')
    for call in (
        lambda: fracid.fit(discovery),
        lambda: fracid.simulate(discovery, until=1),
        lambda: fracid.compare(discovery, "cs"),
        lambda: fracid.select([job, discovery]),
    ):
        with pytest.raises(fracid.InputError, match="find them with `fracid discover`"):
            call()
    completing = specification_to_discover(job, {}, {})
    assert (completing.model, completing.discover) == (job._spec.model, DiscoverOptions())


@pytest.mark.parametrize("objective", ["trajectory", "filter"])
def test_the_found_equations_predict_without_the_input_that_they_lack(record, objective):
    settings = {"inputs": ["u", "idle"], "degree": 1, "orders": 1, "seed": 1}
    result = fracid.discover(record, **settings, objective=objective)
    assert {term.term for term in result.terms if term.parameter} == {"x", "u"}
    assert result.to_dict()["equations"] == dict(result.equations) != {}
    assert result.predict().states["x"] == pytest.approx(driven(T, np.sin), abs=0.01)
    other = result.predict(inputs={"t": T, "u": np.cos(T)})
    assert other.states["x"] == pytest.approx(driven(T, np.cos), abs=0.01)
