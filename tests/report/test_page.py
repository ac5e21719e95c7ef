import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

import fracid
from fracid_identification.job.specification import ExperimentSpec
from fracid_identification.results.result import FitWarning, Forecast
from tests.attachments import save_attachments

MARKUP = "</title></pre><script>alert(1)</script> \"$\\frac{$\" {{ 7*7 }} <img src='x'>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(html)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]


def report(result, folder):
    result.write_report(folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def with_records(result, records, fitted, **changes):
    """`result` as if it had been found on other records."""
    return replace(
        result,
        resolved=replace(result.resolved, data=records, initial={"x": 1.0}),
        _submitted=replace(result._submitted, data=records),
        fitted=fitted,
        **changes,
    )


@pytest.fixture(scope="module")
def html(driven, tmp_path_factory):
    warned = replace(driven, warnings=(FitWarning("AT_BOUND", "Widen the bounds."),))
    return report(warned, tmp_path_factory.mktemp("page"))


def test_every_part_is_there_and_the_answer_comes_first(html, driven):
    page = Page(html)
    assert [section["id"] for section in page.all("section")] == [
        *("estimates", "warnings", "experiments", "model", "figures", "fit", "residuals"),
        *("forecast", "portrait", "correlations", "convergence", "repeat", "method"),
    ]
    assert "An estimate is at its bound AT_BOUND Widen the bounds." in page.text
    assert "\N{MINUS SIGN}k·x + b·u" in page.text
    assert "{:.6g} to {:.6g}".format(*driven.estimates["k"].interval) in page.text
    assert "Experiment 2: second" in page.text
    assert len(page.all("img")) == 2 * 3 + 3


def test_the_page_refers_to_nothing_outside_itself(html):
    links = [
        value
        for _, attributes in Page(html).elements
        for name, value in attributes.items()
        if name in ("src", "srcset", "href")
    ]
    assert links
    assert all(link.startswith("data:") for link in links)
    assert not re.search(r"<script|url\(|@import", html)


def test_the_attached_files_repeat_the_fit_exactly(html, driven, tmp_path):
    save_attachments(html, tmp_path)
    again = fracid.fit(fracid.Job.load(tmp_path / "job.toml"))
    assert (again.estimates, again.evaluations) == (driven.estimates, driven.evaluations)


def test_the_attached_files_hold_the_doses(tmp_path):
    t = np.arange(30.0)
    x = np.random.default_rng(1).normal(5 * (t >= 4) * np.exp(-0.2 * (t - 4)), 0.05)
    data = fracid.Experiment(
        {"t": t, "x": x, "amt": np.where(t == 4, 5, np.nan)}, doses={"x": "amt"}
    )
    result = fracid.fit({"x": "-k*x"}, data, parameters={"k": (0, 1)}, tolerance=1e-7)
    html = report(result, tmp_path)
    assert "implicit, tolerance 1e-07" in html
    save_attachments(html, tmp_path)
    assert fracid.fit(fracid.Job.load(tmp_path / "job.toml")).estimates == result.estimates


def test_users_text_stays_text(tmp_path):
    t = np.linspace(0, 3, 20)
    record = fracid.Experiment({"t": t, "_温度": np.exp(-t)}, name=MARKUP)
    result = fracid.fit({"_温度": "-k*_温度"}, record, parameters={"k": (0, 5)}, name=MARKUP)
    result = replace(result, warnings=(FitWarning("AT_BOUND", MARKUP),))
    for html, mentions in ((report(result, tmp_path), 4), (result._repr_html_(), 1)):
        page = Page(html)
        assert not page.all("script")
        assert all(image["src"].startswith("data:") for image in page.all("img"))
        assert page.text.count(MARKUP) == mentions


def test_a_million_samples_of_many_outputs_stay_under_two_megabytes(driven, tmp_path):
    t, random = np.linspace(0, 2_000, 1_000_000), np.random.default_rng(1)
    states = {"x": np.sin(t), "v": np.cos(1.3 * t)}
    outputs = {f"y{n}": states["x"] for n in range(2)}
    records = (ExperimentSpec(t, {name: random.normal(y, 0.3) for name, y in outputs.items()}),)
    ends = {name: np.where(t < 1_610, y, np.nan)[800_000:] for name, y in outputs.items()}
    forecast = Forecast(5.0, {}, {}, (fracid.Trajectory(t[800_000:], {}, ends),))
    fitted = (fracid.Trajectory(t, states, outputs),)
    result = with_records(driven, records, fitted, forecast=forecast, objective="synchronized")
    html = report(result, tmp_path)
    assert len(html.encode()) < 2_000_000
    page = Page(html)
    assert [link["download"] for link in page.all("a")] == ["job.toml"]
    for words in ("1,000,000 samples", "close up", "one step ahead", "the forecast has diverged"):
        assert words in page.text


def test_series_that_would_swell_the_page_are_left_out_and_counted(driven, tmp_path):
    t, random = np.linspace(0, 1, 10_000), np.random.default_rng(1)
    records = tuple(ExperimentSpec(t, {"y": random.uniform(size=t.size)}) for _ in range(100))
    fitted = (fracid.Trajectory(t, {"x": t}, {"y": t}),) * 100
    html = report(with_records(driven, records, fitted, forecast=None), tmp_path)
    assert len(html.encode()) < 2_000_000
    drawn = html.count("measured and fitted")
    assert drawn
    assert f"{100 - drawn} series are not drawn" in Page(html).text


def test_a_stopped_fit_shows_what_it_has(driven, tmp_path):
    stopped = fracid.Result(
        estimates={name: fracid.Estimate(value) for name, value in driven.values.items()},
        objective="trajectory",
        evaluations=40,
        resolved=driven.resolved,
        state="CANCELLED",
        _submitted=driven._submitted,
    )
    page = Page(report(stopped, tmp_path))
    assert "Stopped early" in page.text
    assert [image["alt"] for image in page.all("img")] == [
        *("initial.x, by experiment", "y, measured and fitted", "y, measured and fitted")
    ]


def test_the_notebook_view_has_the_figures_of_the_text(driven):
    page = Page(driven._repr_html_().replace("</t", " </t"))
    for line in filter(None, repr(driven).splitlines()[:12]):
        assert " ".join(line.split()) in page.text


def test_an_order_held_from_one_by_its_bound_is_not_called_consistent_with_it(tmp_path):
    t = np.linspace(0, 4, 41)
    data = {"t": t, "x": np.random.default_rng(1).normal(np.exp(-t), 0.01)}
    result = fracid.fit(
        {"x": "-k*x"}, data, parameters={"k": (0, 5)}, orders={"x": (0.3, 0.7)}, seed=1
    )
    order = result.estimates["order.x"]
    assert (order.value, order.differs_from_one) == (pytest.approx(0.7), False)
    for view in (repr(result), result._repr_html_(), report(result, tmp_path)):
        assert "its bounds exclude 1" in view
        assert "consistent with 1" not in view


def test_the_page_gives_the_decisions_and_every_setting(driven, tmp_path):
    decided = replace(driven, scored_samples=81, decisions=("The step was halved.",))
    text = Page(report(decided, tmp_path)).text
    for shown in ("scored samples81", "The step was halved.", "loss = squared,", "refine = true,"):
        assert shown in text
