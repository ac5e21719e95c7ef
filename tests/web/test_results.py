"""What the page shows of a job that has run."""

import re
from contextlib import closing
from operator import attrgetter

import numpy as np
import pytest

import fracid
from fracid.display.text import to_the_error
from fracid_service.cli.job_output import print_job
from tests.synthetic import record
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


def test_the_first_estimates_are_shown_while_they_are_checked(ann, capsys):
    columns = record("lorenz", 0.02 * np.arange(1_500), 0.001, "x", noise=0.02)
    job = ann.client.submit("lorenz", columns, intervals="posterior", seed=1).id
    status = next(
        each for each in ann.client.watch(job) if each.progress and each.progress.estimates
    )
    page = ann.open(f"/jobs/{job}")
    ann.client.cancel(job)
    value, error = to_the_error(*attrgetter("std_error", "value")(status.progress.estimates["rho"]))
    assert float(value) == pytest.approx(28, abs=0.2)
    assert f"{value} ± {error}" in page.text("first-estimates")
    assert re.match(r"About \d+ (s|min) left", page.text("figures"))
    print_job(status, as_json=False)
    assert re.search(
        rf"not yet checked:.*rho +{value} +{error}", capsys.readouterr().out, re.DOTALL
    )


def test_a_report_gives_the_time_of_each_stage(ann):
    ann.client.wait(job := ann.submit())
    assert "searching" in ann.open(f"/jobs/{job}/report.html").text("times")
