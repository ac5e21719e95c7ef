"""The instrument from a job file, over gRPC and on the page."""

import json
from contextlib import closing

import pytest
import tomlkit

import fracid
from tests.attachments import save_attachments
from tests.laboratory import JOB, MODEL, TIMES, noisy, signal
from tests.web.visitors import Page, Visitor, filled_form, halving

VALUES = noisy(1.04 * signal()).clip(None, 1.1)
LINES = "[instrument.x]\nlimits = [-inf, 1.1]"
TABLE = "t,x\n" + "\n".join(f"{t},{x}" for t, x in zip(TIMES, VALUES, strict=True))
TYPED = {
    **{"kind": "equations", "model.equations": "\n".join(f"{s}' = {e}" for s, e in MODEL.items())},
    **{"parameters.c.lower": "0.02", "parameters.c.upper": "1", "search.seed": "1"},
    **{"parameters.k.lower": "0.1", "parameters.k.upper": "2"},
    **{"initial.v.lower": "-2", "initial.v.upper": "2", "instrument.x.limits": "-inf to 1.1"},
}


def test_every_way_to_state_an_instrument_gives_one_fit_and_its_report(working, tmp_path):
    (tmp_path / "a.csv").write_text(TABLE)
    document = {
        **{"model": {"equations": MODEL}, "data": [{"file": "a.csv"}], "search": {"seed": 1}},
        **{key: JOB[key] for key in ("parameters", "initial")},
    }
    (tmp_path / "a.toml").write_text(f"{tomlkit.dumps(document)}\n{LINES}")
    stated = fracid.Job.load(tmp_path / "a.toml")
    local = fracid.fit(stated, threads=1)
    assert [each.effect for each in local.instrument_test.effects] == ["gain"]
    with closing(Visitor(working)) as ann:
        remote = ann.client.wait(ann.client.submit(stated.replace(instrument="adopt")))
        job = ann.run(ann.change(ann.open("/new"), TYPED, ("a.csv", TABLE)))
        ann.client.wait(job)
        saved = json.loads(ann.http.get(f"/jobs/{job}/result.json").text)
        report = ann.http.get(f"/jobs/{job}/report.html")
        again = ann.open(f"/new?from={job}")
        [button] = ann.open(f"/jobs/{job}").html.xpath("//form[@id='adopt']/@action")
        adopted = ann.http.post(button).headers["location"]
        assert ann.client.wait(adopted.removeprefix("/jobs/")).estimates == remote.estimates
        assert not ann.open(adopted).html.xpath("//form[@id='adopt']")
    assert remote.estimates == local.instrument_test.estimates
    assert saved["instrument_test"] == local.to_dict()["instrument_test"]
    assert again.values["instrument.x.limits"] == "-inf to 1.1"
    page = Page(report).html
    assert page.xpath("//*[@id='warnings']//pre/text()") == ["[instrument.x]\ngain = [0.5, 2]"]
    described = page.xpath("//img/@alt")
    assert {"x, before and after the instrument", "The spectrum of the residuals of x"} <= {
        *described
    }
    assert "A triangle is a censored sample" in report.text
    save_attachments(report.text, tmp_path)
    assert fracid.fit(fracid.Job.load(tmp_path / "job.toml"), threads=1).values == local.values


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("gain", "2 to 1", "put the lower one first"),
        ("offset", "0,5", "not a number"),
        ("lag", "-1", "negative"),
        ("limits", "3", "both ends"),
    ],
)
def test_a_wrong_effect_is_marked_at_its_field(ann, key, text, words):
    page = ann.change(ann.open("/new"), TYPED | {f"instrument.x.{key}": text}, ("a.csv", TABLE))
    assert list(page.errors) == [f"instrument.x.{key}"]
    assert words in page.errors[f"instrument.x.{key}"]


def test_the_effects_stay_folded_away_and_keep_what_has_no_field(ann):
    assert filled_form(ann).html.xpath("//details[@id='instrument' and not(@open)]")
    gain = {"bounds": (0.5, 2), "scale": "log", "prior": {"normal": (1, 0.1)}}
    job = halving("-k*x").replace(instruments={"x": {"gain": gain, "drift": "linear", "lag": 0.25}})
    first = ann.client.submit(job.replace(initial={"x": 8}, data={"t": TIMES, "x": VALUES})).id
    form = ann.open("/new", **{"from": first})
    assert "instrument.x.gain.prior" in form.text("kept")
    assert ann.stored(ann.run(form)).instrument == ann.stored(first).instrument
