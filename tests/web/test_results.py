"""What the page shows of a job that has run."""

from contextlib import closing

import pytest

import fracid
from tests.web.visitors import MARKUP, Page, Visitor, halving


@pytest.fixture
def ann(working):
    with closing(Visitor(working)) as visitor:
        yield visitor


def test_a_result_is_its_owners_alone_until_it_is_deleted(working, ann):
    ann.client.wait(job := ann.submit(MARKUP))
    page = ann.open(f"/jobs/{job}")
    paths = [page.link(link) for link in ("save-result", "save-report")]
    result, report = map(ann.http.get, paths)
    assert result.json() == ann.client.get(job).to_dict()
    assert result.headers["Content-Disposition"].startswith("attachment")

    assert Page(report).html.findtext(".//h1") == MARKUP
    policy = report.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert "script" not in policy + page.html.xpath("string(//iframe/@sandbox)")

    with closing(Visitor(working)) as bob:
        assert [bob.http.get(path).status_code for path in paths] == [404, 404]
    ann.client.delete(job)
    assert [ann.http.get(path).status_code for path in paths] == [404, 404]


def test_a_job_that_failed_says_why(ann):
    hopeless = halving("k*log(-x*x - 1)")
    job = ann.client.submit(hopeless, name="hopeless", algorithm="cs", generations=1).id
    with pytest.raises(fracid.FracidError):
        ann.client.wait(job)
    page = ann.open(f"/jobs/{job}")
    assert (page.text("state"), page.text("failure")) == ("Failed", ann.client.get(job).error)
    assert ann.open("/", state="failed").names == ["hopeless"]
