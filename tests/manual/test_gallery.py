"""Each page of the gallery runs, and finds what it says."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.study


@pytest.fixture
def names(reader, request):
    page = request.node.name.removeprefix("test_")
    reader.follow(f"docs/gallery/{page}.md")
    assert Path(f"{page}.png").stat().st_size
    return reader.names


def test_chaos(names):
    truth, values = {"sigma": 10, "rho": 28, "beta": 8 / 3, "q": 0.995}, names["result"].values
    assert {name: values[name] for name in truth} == pytest.approx(truth, rel=0.01)


def test_instrument(names):
    truth, values = {"k": 1, "c": 0.2, "offset.x": 0.05, "hum.x": 2.5}, names["result"].values
    assert {name: values[name] for name in truth} == pytest.approx(truth, rel=0.01)


def test_bifurcation(names):
    diagram = names["behaviour"].bifurcation
    assert diagram.regimes[0] == "equilibrium"
    assert diagram.values[diagram.regimes.index("chaotic")] == pytest.approx(0.82, abs=0.005)


def test_spectrum(names):
    result = names["result"]
    assert (result.ranking[0].name, result.ranking[0].weight) == ("fractional", pytest.approx(1))
    assert result.values["CPE1_n"] == pytest.approx(0.85, abs=0.005)


def test_hidden(names):
    result = names["result"]
    found = {(e.state, e.term): result.values[e.parameter] for e in result.terms if e.parameter}
    truth = {("y", "x"): 270, ("y", "y"): -11, ("y", "x*z"): -10}
    truth |= {("z", "x^2"): 1, ("z", "x*y"): 0.1, ("z", "z"): -8 / 3}
    assert found == pytest.approx(truth, rel=0.01)
    assert set(result.resolved.orders.values()) == {1}
