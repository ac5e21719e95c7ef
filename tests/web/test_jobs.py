"""The list of jobs, and a job's buttons."""

import csv
import io
import re
from contextlib import closing
from zipfile import ZipFile

import numpy as np
import pytest

import fracid
from tests.web.visitors import Page, Visitor, filled_form, halving


def pages_from(visitor, **filters):
    """The names on each page, by the link to the older jobs."""
    page = visitor.open("/", **filters)
    yield page.names
    while older := page.link("older"):
        page = visitor.open(older)
        assert visitor.open(page.link("newest")).names == visitor.open("/", **filters).names
        yield page.names


def test_the_list_is_filtered_and_paged_newest_first(ann):
    names = [f"{'Run' if number % 10 else 'trial'} {number}" for number in range(30)]
    ids = list(map(ann.submit, names))
    for job in ids[:2]:
        ann.client.cancel(job)
    names.reverse()
    runs = [name for name in names if name.startswith("Run")]
    assert list(pages_from(ann)) == [names[:25], names[25:]]
    assert list(pages_from(ann, state="queued")) == [names[:25], names[25:28]]
    assert list(pages_from(ann, state="cancelled")) == [["Run 1", "trial 0"]]
    assert list(pages_from(ann, name="rUN")) == [runs[:25], runs[25:]]
    assert list(pages_from(ann, name="trial", state="queued")) == [["trial 20", "trial 10"]]
    assert ann.open("/", state="failed").text("empty") == "No job matches."


def test_the_queue_of_all_owners_is_counted(ann, bob):
    def queued():
        return int(re.match(r"0 running and (\d+) queued", ann.open("/").text("backlog"))[1])

    before = queued()
    bob.submit()
    assert queued() == before + 1


@pytest.mark.parametrize(("query", "cause"), [("state=qeued", "queued"), ("before=x", "'x'")])
def test_a_wrong_filter_is_explained(ann, query, cause):
    response = ann.http.get(f"/?{query}")
    assert response.status_code == 400
    assert cause in Page(response).text("refusal")


def test_a_job_is_cancelled_and_only_then_deleted(ann):
    here = f"/jobs/{ann.submit()}"
    assert "Waiting for a worker" in ann.open(here).text("waiting")
    early = ann.http.post(f"{here}/delete")
    assert early.status_code == 409
    assert "cancel it first" in Page(early).text("refusal")

    assert ann.http.post(f"{here}/cancel").headers["Location"] == here
    page = ann.open(here)
    assert page.text("state") == "Cancelled"
    assert not page.link("save-report")
    assert ann.http.get(f"{here}/report.html").status_code == 409

    assert ann.http.post(f"{here}/delete").headers["Location"] == "/"
    assert ann.http.get(here).status_code == 404
    assert not list(ann.client.jobs())


def test_a_job_is_found_by_its_id(ann, bob):
    wanted, _ = ann.submit("wanted"), ann.submit("other")
    for text in (wanted, wanted.upper(), wanted[:8], f"Job {wanted[:8]}"):
        assert ann.open("/", name=text).names == ["wanted"]
    assert not bob.open("/", name=wanted).names


def test_deleting_twice_is_no_error_and_leads_back_to_the_filtered_list(ann):
    ann.client.cancel(ann.submit("trial"))
    [link] = ann.open("/", state="cancelled", name="tri").html.xpath("//*[@id='jobs']//a/@href")
    [action] = ann.open(link).html.xpath("//*[@id='delete']/form/@action")
    for _ in range(2):
        assert ann.http.post(action).headers["Location"] == "/?state=cancelled&name=tri"


def test_a_discovery_that_found_nothing_is_not_shown_as_a_success(working):
    noise = {"t": np.arange(60.0), "x": np.random.default_rng(1).normal(size=60)}
    with closing(Visitor(working)) as ann:
        ann.client.wait(job := ann.client.submit_discovery(noise, degree=1, seed=1))
        for page in (ann.open("/"), ann.open(f"/jobs/{job.id}")):
            [badge] = page.html.find_class("state")
            assert (badge.text, badge.get("class")) == ("No equations were found", "state unusable")


def test_the_posteriors_samples_and_the_estimates_can_be_saved(working):
    with closing(Visitor(working)) as ann:
        job = ann.run(filled_form(ann, {"fit.intervals": "posterior"}))
        result, page = ann.client.wait(job), ann.open(f"/jobs/{job}")
        samples, estimates = (
            list(csv.DictReader(ann.http.get(page.link(each)).text.splitlines()))
            for each in ("save-samples", "save-estimates")
        )
    assert [float(row["k"]) for row in samples] == result.posterior.samples["k"].tolist()
    assert {row["name"]: float(row["value"]) for row in estimates} == result.values


def test_fits_are_ranked_from_the_page_and_the_archive_repeats_each_bic(working, tmp_path):
    record = {"t": np.linspace(0, 4, 80)}
    record["x"] = np.random.default_rng(1).normal(2 * np.exp(-0.7 * record["t"]), 0.01)
    rivals = {"decay": ("-k*x", "filter"), "../steady: fall": ("-k", "auto")}
    with closing(Visitor(working)) as ann:
        fits = [
            ann.client.submit(
                {"x": rate}, record, parameters={"k": (0, 2)}, name=name, objective=how
            )
            for name, (rate, how) in rivals.items()
        ]
        other = ann.client.submit(halving("-k*x"))
        for each in (*fits, other):
            ann.client.wait(each)
        page = ann.open(ann.open(f"/jobs/{fits[0].id}").link("compare"))
        form = dict(page.html.get_element_by_id("selection").form_values())
        for chosen, cause in (({}, "at least two"), ({f"job.{other.id}": "on"}, "same samples")):
            assert cause in Page(ann.http.post("/select", data=form | chosen)).text("failure")
        here = ann.http.post("/select", data=form | {f"job.{fits[1].id}": "on"}).headers["location"]
        ranking = ann.client.wait(here.removeprefix("/jobs/")).ranking
        ZipFile(io.BytesIO(ann.http.get(f"{here}/job.zip").content)).extractall(tmp_path)
        tabs = ann.open(ann.open(here).link("again")).html.xpath("//main/nav/a/text()")
    assert [(e.name, e.refitted) for e in ranking] == [("decay", False), ("../steady: fall", True)]
    assert sorted(tabs) == ["../steady: fall", "Decay"]
    for entry, folder in zip(ranking, ("decay", "steady-fall"), strict=True):
        again = fracid.fit(fracid.Job.load(tmp_path / folder / "job.toml"))
        assert (again.resolved.name, again.bic) == (entry.name, entry.bic)
