"""The page that asks for an analysis."""

import io
import zipfile
from contextlib import closing

import pytest

from fracid_identification.job.specification import Section, Sweep
from tests.web.visitors import MARKUP, Page, Visitor

TYPED = {
    "model.equations": "x' = y\ny' = mu*(1 - x^2)*y - x",
    "values": "mu = 1\norder.y = 0.9\ninitial.x = 2\ninitial.y = 0",
    **{"analyze.sweep.parameter": "mu", "analyze.sweep.range": "0.5", "analyze.sweep.to": "2"},
    **{"analyze.regime_map[0].parameter": "mu", "analyze.regime_map[1].parameter": "order"},
    **{f"analyze.regime_map[{at}].range": "0.8" for at in (0, 1)},
    **{f"analyze.regime_map[{at}].to": "1" for at in (0, 1)},
    **{"analyze.section.state": "x", "analyze.until": "90", "analyze.attractors": ""},
    "name": MARKUP,
}


def post(visitor, page, changes):
    values = dict(page.html.get_element_by_id("analysis").form_values())
    return visitor.http.post("/analyze", data=values | changes)


def submit(visitor, page, changes):
    response = post(visitor, page, changes)
    assert response.status_code == 303, Page(response).errors or response.text
    return response.headers["location"].removeprefix("/jobs/")


def test_a_typed_model_is_stated_and_run_again_unchanged(ann):
    job = submit(ann, ann.open("/analyze"), TYPED)
    spec = ann.stored(job)
    assert (spec.parameters, spec.orders, spec.name) == ({"mu": 1}, {"y": 0.9}, MARKUP)
    assert spec.analyze.sweep == Sweep("mu", (0.5, 2))
    assert spec.analyze.regime_map == (Sweep("mu", (0.8, 1)), Sweep("order", (0.8, 1)))
    assert (spec.analyze.section, spec.analyze.attractors) == (Section("x"), False)
    page = ann.open(
        ann.http.get(ann.open(f"/jobs/{job}").link("again")).headers["location"].split("?")[0],
        **{"from": job},
    )
    assert not page.html.xpath("//img[@onerror]")
    assert ann.stored(submit(ann, page, {})) == spec
    assert ann.stored(submit(ann, page, {"values": "mu = 3"})).parameters == {"mu": 3}


@pytest.mark.parametrize(
    ("field", "text", "error"),
    [
        ("analyze.sweep.parameter", "nu", "unknown quantity 'nu'"),
        ("analyze.sweep.parameter", "", "say what is to be swept"),
        ("analyze.sweep.to", "", "give a number"),
        ("analyze.sweep.range", "5", "leaves no room"),
        ("analyze.sweep.points", "9" * 20, "over the limit"),
        ("analyze.regime_map[1].parameter", "mu", "both sweeps set"),
        ("analyze.section.state", "z", "unknown state"),
        ("analyze.until", "-1", "not after the start"),
        ("values", "mu = 1", "initial.x: give its value"),
        ("values", "start.x = 1", "is no quantity"),
        ("model.equations", "x' = (", "expected"),
        ("model.equations", "", "choose a template"),
    ],
)
def test_a_mistake_is_marked_and_the_rest_is_kept(ann, field, text, error):
    response = post(ann, ann.open("/analyze"), TYPED | {field: text})
    page = Page(response)
    assert (response.status_code, list(page.errors)) == (422, [field])
    assert error in page.errors[field]
    assert ann.stored(submit(ann, page, {field: TYPED.get(field, "")})).analyze.until == 90


def test_a_fit_leads_to_its_analysis_and_that_to_its_figures(working):
    with closing(Visitor(working)) as ann, closing(Visitor(working)) as bob:
        fit = ann.client.wait(ann.submit("halving"))
        assert ann.open(f"/jobs/{fit.id}").link("analyze") == f"/analyze?from={fit.id}"
        assert bob.http.get("/analyze", params={"from": fit.id}).status_code == 404
        page = ann.open("/analyze", **{"from": fit.id})
        assert f"k, now {fit.values['k']:.4g}" in page.text("analyze.sweep.parameter")
        result = ann.client.wait(submit(ann, page, {"analyze.until": "20"}))
        assert (result.regime, result.resolved.name) == ("equilibrium", "analysis of halving")
        assert result.estimates["k"].interval == fit.estimates["k"].interval
        shown = ann.open(f"/jobs/{result.id}")
        assert not shown.link("analyze")
        assert "comes to rest" in ann.open(shown.link("save-report")).text("behaviour")
        with zipfile.ZipFile(
            io.BytesIO(ann.http.get(shown.link("save-export")).content)
        ) as archive:
            assert {"tables.tex", "solution.svg"} < set(archive.namelist())
