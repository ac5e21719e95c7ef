"""The list of jobs, and a job's buttons."""

import re

import pytest

from tests.web.visitors import Page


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
