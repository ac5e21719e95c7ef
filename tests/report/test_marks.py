"""How outliers, censored samples and a filter's further figures are shown."""

from dataclasses import replace

import lxml.html
import numpy as np
import pytest
from matplotlib.figure import Figure

from fracid.display.figures import figure_rows
from fracid.report import panels
from fracid.report.marks import MOST_OUTLIERS, marks_of, outlier_rows
from fracid.report.page import render_page
from fracid.report.tracks import tracks_of
from fracid_identification.results.result import Outlier, Validation


def with_first_record(result, outliers, **changes):
    first, second = result._submitted.data
    job = replace(result._submitted, data=(replace(first, **changes), second))
    found = tuple(Outlier(0, "y", time) for time in outliers)
    return replace(result, _submitted=job, outliers=found)


@pytest.fixture(scope="module")
def marked(driven):
    """Sample 10 is an outlier, 2 and 3 are below a limit, 38 is above one and 20 has no weight."""
    record = driven._submitted.data[0]
    y, sides, weights = record.outputs["y"].copy(), np.zeros(41), np.ones(41)
    y[[2, 3, 10, 20, 38]] = 5, 5, 1e6, -1e6, -1e6
    sides[[2, 3, 7, 38]], weights[20] = (-1, -1, -1, 1), 0
    series = {"outputs": {"y": y}, "censored": {"y": sides}, "weights": {"y": weights}}
    return with_first_record(driven, [1.0], name="<b>first</b>", **series)


def drawn(axes):
    return {line.get_label(): np.array(line.get_data()) for line in axes.lines}


def rows_of(result):
    lines = (line.partition("  ") for line in repr(result).splitlines())
    return {label: text.strip() for label, _, text in lines}


def test_they_are_marked_and_do_not_flatten_the_rest(marked):
    fit, residuals = marked.plot(experiment=0).axes
    lines = drawn(fit)
    np.testing.assert_allclose(lines["below limit"], [[0.2, 0.3], [5, 5]])
    assert [*lines["outlier"][0], *lines["above limit"][0]] == pytest.approx([1, 3.8])
    assert np.flatnonzero(np.isnan(lines["measured"][1])).tolist() == [2, 3, 7, 10, 20, 38]
    low, high = fit.get_ylim()
    assert 0 < low < lines["above limit"][1] < 3 < 8.3 < lines["outlier"][1] < high < 12
    assert "outlier" in [text.get_text() for text in fit.get_legend().get_texts()]
    assert 0 < drawn(residuals)["outlier"][1] < residuals.get_ylim()[1] < 0.1
    assert residuals.get_ylim()[0] > -0.1


def test_a_forecast_of_censored_samples_is_drawn_with_their_limit(driven):
    y = driven._submitted.data[0].outputs["y"].copy()
    y[25:], sides = 8, np.arange(41.0) >= 25
    result = with_first_record(driven, [], outputs={"y": y}, censored={"y": sides * 1.0})
    track, axes = next(tracks_of(result)), Figure().add_subplot()
    panels.draw_forecast(axes, track, track.forecast, 0.5, useful=0.25)
    lines, (low, high) = drawn(axes), axes.get_ylim()
    assert set(lines["above limit"][1]) == {8}
    assert 7 < low < 8 < lines["forecast"][1].min() < lines["forecast"][1].max() < high < 9
    assert axes.lines[-1].get_xdata()[0] == pytest.approx(track.forecast.times[0] - 0.1 + 0.25)


def test_among_replicates_the_furthest_is_the_outlier(driven):
    record = driven._submitted.data[0]
    times, y = record.times.copy(), record.outputs["y"].copy()
    times[10:13], y[11] = 1.0, 40
    result = with_first_record(driven, [1.0], times=times, outputs={"y": y})
    assert np.flatnonzero(marks_of(result, 0, "y").outliers).tolist() == [11]
    assert [row[2:4] for row in outlier_rows(result)] == [("1", "40")]


def test_the_summary_counts_outliers_and_the_report_lists_the_first(marked):
    times = marked._submitted.data[0].times[8:]
    result = with_first_record(marked, times)
    assert rows_of(result)["outliers"].startswith("y 33 ")
    assert result.to_dict()["outliers"][0] == {"experiment": 0, "output": "y", "time": 0.8}
    section = lxml.html.fromstring(render_page(result)).get_element_by_id("outliers")
    rows = [[cell.text for cell in row] for row in section.xpath(".//tbody/tr")]
    assert len(rows) == MOST_OUTLIERS
    assert rows[2][:4] == ["1: <b>first</b>", "y", "1", "1e+06"]
    assert float(rows[2][4]) == pytest.approx(3 * (20 - 13 * np.exp(-0.7)) / 7, abs=0.02)
    assert "the first 30 of 33" in section.text_content()


def test_counts_are_not_given_a_standard_deviation(driven):
    models = {"n": "poisson", "m": "negative-binomial"}
    job = replace(driven.resolved, fit=replace(driven.resolved.fit, noise_by_output=models))
    noise = replace(driven.noise, measurement={"n": 0.0, "y": 0.5, "m": 0.25})
    assert dict(figure_rows(replace(driven, resolved=job, noise=noise)))["measurement noise"] == (
        "y 0.5 (standard deviation); n Poisson; m Poisson, and 0.25 of the value besides"
    )


def test_an_error_of_one_step_is_called_so_beside_that_of_a_free_run(driven):
    free = replace(driven, rmse={"y": 0.01}, free_run_rmse={"y": 0.5})
    assert (rows_of(free)["RMSE"], rows_of(free).get("free-run RMSE")) == ("y 0.01", None)
    scored = Validation("later", {"y": 0.02}, True, {"y": 2.0}, {})
    forecast = replace(driven.forecast, useful_horizon=1.25)
    rows = rows_of(replace(free, objective="filter", validation=(scored,), forecast=forecast))
    assert (rows["RMSE"], rows["free-run RMSE"]) == ("y 0.01 (one step ahead)", "y 0.5")
    assert rows["validation RMSE"] == "y 0.02 (later, one step ahead); naive y 2; free run diverged"
    assert rows["useful horizon"].startswith("1.25 ahead")
