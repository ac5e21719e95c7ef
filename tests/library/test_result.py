import json
from dataclasses import replace

import numpy as np
import pytest

import fracid
from fracid_identification.job import specification as specs
from fracid_identification.results.result import FitWarning, Noise, OrderTest

RESULT = fracid.Result(
    estimates={
        "k": fracid.Estimate(1000.00123, 2e-5, (1000.00119, 1000.00127), np.True_),
        "order.x": fracid.Estimate(0.9, 0.01, (0.88, 0.92), True, True),
        "gain": fracid.Estimate(2.0, np.inf, (-np.inf, 3.0), False),
    },
    objective="trajectory",
    evaluations=np.int64(12345),
    resolved=specs.Specification(
        specs.Model("lorenz"),
        data=(specs.ExperimentSpec(np.zeros(0), name="first"),),
        parameters={"k": specs.Range(1, 2000, "log")},
        search=specs.SearchOptions("cs", seed=7),
    ),
    sum_of_squares=np.nan,
    rmse={"x": 0.5},
    correlations={("k", "order.x"): 0.25},
    warnings=(FitWarning("AT_BOUND", "widen [bold]k\x1b[2J"),),
)


def test_the_dictionary_is_strict_json():
    document = json.loads(json.dumps(RESULT.to_dict(), allow_nan=False))
    assert document["sum_of_squares"] is None
    assert document["evaluations"] == 12345
    assert document["estimates"]["gain"]["interval"] == [None, 3]
    assert document["estimates"]["k"]["identifiable"] is True
    assert document["correlations"] == {"k": {"order.x": 0.25}}
    assert document["warnings"] == [{"code": "AT_BOUND", "message": "widen [bold]k\x1b[2J"}]
    assert document["resolved"]["parameters"]["k"]["bounds"] == [1, 2000]


def test_a_job_has_the_same_keys_before_it_has_a_result():
    queued = fracid.JobStatus("1", "", "QUEUED").to_dict()
    assert queued.keys() == fracid.JobStatus("1", "", "SUCCEEDED", result=RESULT).to_dict().keys()
    assert queued.keys() >= RESULT.to_dict().keys()


def test_the_table_resolves_the_interval_and_states_the_verdicts():
    rows = {line.split()[0]: line for line in repr(RESULT).splitlines() if line}
    assert "1000.00119 to 1000.00127" in rows["k"]
    assert rows["order.x"].endswith("differs from 1")
    assert rows["gain"].endswith("not identifiable")
    assert "seed 7, 12,345 evaluations" in rows["search"]


def test_text_reaches_the_terminal_as_text():
    assert r"Warning AT_BOUND:  widen [bold]k\x1b[2J" in repr(RESULT).splitlines()


def test_released_keys_keep_their_order_and_later_ones_follow():
    assert list(RESULT.to_dict())[:18] == [
        *("id", "state", "estimates", "sum_of_squares", "rmse", "evaluations", "objective"),
        *("warnings", "aic", "bic", "correlations", "lyapunov_exponent", "forecast", "gains"),
        *("resolved", "version", "scored_samples", "decisions"),
    ]
    queued = fracid.JobStatus("1", "", "QUEUED").to_dict()
    empty = {key: value for key, value in queued.items() if value in ({}, [])}
    lists = ("warnings", "decisions", "validation", "terms", "runners_up", "ranking")
    lists += ("added_terms", "needless_terms", "skipped_checks")
    assert empty == {key: [] for key in (*lists, "outliers", "equilibria", "attractors")} | {
        key: {}
        for key in (
            "estimates",
            "rmse",
            "correlations",
            "gains",
            "equations",
            "time_constants",
            "stated_equations",
            "hidden_states",
            "state_ranges",
            "stage_seconds",
        )
    }


@pytest.mark.parametrize("show", [repr, fracid.Result._repr_html_])
def test_the_scored_samples_and_the_decisions_are_shown_if_there_are_any(show):
    decided = replace(RESULT, scored_samples=4321, decisions=("One thing.", "Another\x1b."))
    for text in ("scored samples", "4,321", "decisions", "One thing.", r"Another\x1b."):
        assert text in show(decided)
        assert text not in show(RESULT)
    assert "AIC" not in show(decided)
    assert decided.to_dict()["decisions"] == list(decided.decisions)


@pytest.mark.parametrize(
    ("interval", "remark"),
    [((0.9, 1.0), "consistent with 1"), ((1.2, 1.3), "its bounds exclude 1"), (None, "-")],
)
def test_only_an_interval_that_holds_one_is_consistent_with_it(interval, remark):
    order = fracid.Estimate(1.0, None, interval, True, False)
    assert repr(replace(RESULT, estimates={"q": order})).splitlines()[1].endswith(remark)


@pytest.mark.parametrize("show", [repr, fracid.Result._repr_html_])
@pytest.mark.parametrize(
    ("fractional", "delta_bic", "code", "words"),
    [
        (True, 41.26, "AT_BOUND", "the model beats the best rival (ordinary with a leak) by 41.3"),
        (False, 2.0, "ORDER_NOT_ESTABLISHED", "lead of 2.0 in BIC over the best rival"),
        (False, -6.9, "ORDER_NOT_ESTABLISHED", "does at least as well, leading by 6.9 in BIC."),
        (False, None, "AT_BOUND", "no ordinary rival could be fitted."),
        (False, 900.0, "MODEL_MISMATCH", "the model is wrong for it"),
    ],
)
def test_the_order_test_replaces_the_remarks(show, fractional, delta_bic, code, words):
    tested = replace(
        RESULT,
        estimates={**RESULT.estimates, "q": fracid.Estimate(1.0, 0.1, (0.8, 1.2), True, False)},
        order_test=OrderTest(fractional, delta_bic, "ordinary with a leak"),
        warnings=(FitWarning(code, "Look."),),
    )
    text = " ".join(show(tested).split())
    assert words in text
    assert ("The record shows that the system is fractional" in text) == fractional
    assert ("The record does not show that the system is fractional" in text) != fractional
    assert "not identifiable" in text
    assert "<strong>Warning</strong>" not in text
    for remark in ("differs from 1", "consistent with 1"):
        assert remark not in text
        assert remark in show(replace(tested, order_test=None))


def test_a_rival_is_named_as_text():
    tested = replace(RESULT, order_test=OrderTest(False, 1.0, "<b>\x1b"))
    assert r"(<b>\x1b)" in repr(tested)
    assert r"(&lt;b&gt;\x1b)" in tested._repr_html_()


def test_only_the_noise_that_is_there_is_shown():
    noisy = replace(RESULT, noise=Noise({"x": 0.25}, {"x": 0.0}, {"x": 0.0, "y": 1.5}))
    rows = [" ".join(line.split()) for line in repr(noisy).splitlines() if "noise" in line]
    assert rows == ["measurement noise x 0.25 (standard deviation)", "process noise y 1.5"]
    relative = replace(RESULT.resolved, fit=specs.FitOptions(noise="relative"))
    assert "as a share of the value" in repr(replace(noisy, resolved=relative))
    assert "noise" not in repr(RESULT)


def test_the_noise_and_the_order_test_are_in_the_dictionary_or_null():
    noise, test = Noise({"x": 0.25}, {"x": 0.5}, {"x": 0.0}), OrderTest(False, None, "ordinary")
    document = replace(RESULT, noise=noise, order_test=test).to_dict()
    assert document["noise"]["correlation"] == {"x": 0.5}
    verdict = {"fractional": False, "delta_bic": None, "rival": "ordinary"}
    assert document["order_test"] == verdict | {"estimates": {}, "exponents": {}}
    for absent in (RESULT.to_dict(), fracid.JobStatus("1", "", "QUEUED").to_dict()):
        assert (absent["noise"], absent["order_test"]) == (None, None)
