import json
import re
import signal

import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.stats import norm

import fracid
from tests.attachments import save_attachments
from tests.selection.rivals import RECORD, SOLUTIONS, TIMES, rival
from tests.synthetic import codes_of


def scipy_bic(kind):
    solution, guess = SOLUTIONS[kind]
    errors = RECORD["x"] - solution(TIMES, *curve_fit(solution, TIMES, RECORD["x"], guess)[0])
    log_likelihood = norm.logpdf(errors, scale=np.sqrt(np.mean(errors**2))).sum()
    return (len(guess) + 1) * np.log(len(TIMES)) - 2 * log_likelihood


@pytest.fixture(scope="module")
def result():
    return fracid.select(
        [rival(kind) for kind in ("bare", "broken", "drifting", "level", "square")]
    )


def test_the_ranking_has_the_bic_and_weights_of_scipys_fits(result):
    expected = dict(sorted(((k, scipy_bic(k)) for k in SOLUTIONS), key=lambda pair: pair[1]))
    bics = np.array(list(expected.values()))
    odds = np.exp((bics.min() - bics) / 2)
    ranked = result.ranking[:-1]
    assert [entry.name for entry in ranked] == list(expected)
    assert [entry.bic for entry in ranked] == pytest.approx(bics, abs=0.1)
    assert [entry.weight for entry in ranked] == pytest.approx(odds / odds.sum(), rel=0.05)
    assert (ranked[0].name, ranked[0].index) == ("level", 3)
    assert result.estimates == ranked[0].result.estimates


def test_a_model_that_fails_comes_last_with_its_reason_and_a_close_one_is_named(result):
    failed = result.ranking[-1]
    assert (failed.name, failed.bic, failed.weight, failed.result) == ("broken", None, None, None)
    assert "diverged" in failed.error
    messages = {warning.code: warning.message for warning in result.warnings}
    assert list(messages) == ["RANKING_INCOMPLETE", "RANKING_UNCERTAIN"]
    assert "broken" in messages["RANKING_INCOMPLETE"]
    assert "tell level from drifting:" in messages["RANKING_UNCERTAIN"]


def test_nothing_is_ranked_if_every_model_fails():
    with pytest.raises(fracid.FitError, match=r"broken: every.*broken \(2\): every"):
        fracid.select([rival("broken"), rival("broken")], step=0.1)


def test_each_candidate_is_a_whole_result(result):
    entry = next(entry for entry in result.ranking if entry.name == "square")
    values = entry.result.values
    expected = SOLUTIONS["square"][0](TIMES, values["initial.x"], values["k"])
    assert entry.result.predict().states["x"] == pytest.approx(expected, rel=1e-3)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert document["ranking"][0]["result"]["estimates"] == document["estimates"]
    assert document["ranking"][0]["result"].keys() == document.keys() - {"id", "state"}
    row = next(line for line in repr(result).splitlines() if line.startswith("square"))
    assert f"x {entry.result.forecast.rmse['x']:.3g}" in row


def test_a_sure_winner_that_leaves_a_pattern_is_not_endorsed():
    t = np.linspace(0, 8, 200)
    x = 2 * np.exp(-0.4 * t) + 0.2 * np.sin(3 * t) + np.random.default_rng(0).normal(0, 0.01, 200)
    result = fracid.select(
        [rival("bare"), rival("square")], {"t": t, "x": x}, objective="trajectory"
    )
    assert result.ranking[0].weight > 0.999
    assert "no endorsement" in result.warnings[0].message


def test_a_sure_winner_among_wrong_models_is_called_wrong_and_names_stay_text(tmp_path):
    t = np.linspace(0, 8, 200)
    x = np.random.default_rng(0).normal(2 - 0.24 * t, 0.01)
    jobs = {"<b>bare</b>": rival("bare"), "square": rival("square")}
    result = fracid.select(jobs, {"t": t, "x": x}, objective="trajectory")
    assert result.ranking[0].weight > 0.999
    assert codes_of(result)[0] == "BEST_MODEL_WRONG"
    assert "no endorsement" in result.warnings[0].message

    result.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    ranking = re.search(r'<section id="ranking">.*?</section>', page, re.DOTALL)[0]
    assert re.findall(r"<tr><td>(.*?)</td>", ranking) == ["&lt;b&gt;bare&lt;/b&gt;", "square"]
    assert "<b>bare" not in page
    save_attachments(page, tmp_path)
    assert fracid.fit(fracid.Job.load(tmp_path / "job.toml")).estimates == result.estimates


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_keeps_the_finished_fits_and_weighs_none():
    seen = []

    def interrupt_the_second(progress):
        seen.append(progress.fraction)
        if progress.stage.startswith("level (1 of 3 done)") and progress.evaluations:
            signal.raise_signal(signal.SIGINT)

    endless = rival("level", algorithm="cs", generations=10**8)
    with pytest.raises(fracid.FitInterrupted) as caught:
        fracid.select([rival("bare"), endless, rival("square")], progress=interrupt_the_second)
    result = caught.value.result
    assert [(e.name, e.weight, e.result and e.result.state) for e in result.ranking] == [
        ("bare", None, "SUCCEEDED"),
        ("level", None, "CANCELLED"),
        ("square", None, None),
    ]
    assert codes_of(result)[0] == "RANKING_INCOMPLETE"
    assert seen[-1] == pytest.approx(1 / 3, abs=0.01)
