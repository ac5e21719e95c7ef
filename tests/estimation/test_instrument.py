"""Effects of the instrument: stated, found and adopted."""

import tomllib

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import lfilter
from scipy.special import erfcx

import fracid
from benchmarks.accuracy.laboratory import LaboratoryTrial
from fracid.jobs.job import specification_to_fit
from fracid_identification.estimation.fit import fit as fit_problem
from fracid_identification.estimation.instrument import selection
from fracid_identification.job.resolve import resolve
from fracid_identification.results.controls import Controls, Stopped
from tests.disturbed import System
from tests.laboratory import EFFECTS, JOB, MODEL, NOISE, TIMES, TRUTH, noisy, signal, wander

LORENZ = {"sigma": 10, "rho": 28, "beta": 8 / 3}


def fit(values, **settings):
    data = values if isinstance(values, list) else {"t": TIMES, "x": values}
    return fracid.fit(MODEL, data, **JOB | settings)


def codes_of(result):
    return [warning.code for warning in result.warnings]


def found_in(result):
    return [(each.output, each.effect) for each in result.instrument_test.effects]


def assert_holds(estimates, truth=TRUTH, errors=3):
    for name, value in truth.items():
        estimate = estimates[name]
        assert estimate.value == pytest.approx(value, abs=errors * estimate.std_error), name
        assert estimate.std_error < 0.1 * abs(value), name


@pytest.mark.parametrize("objective", ["trajectory", "filter"])
@pytest.mark.parametrize("key", EFFECTS)
def test_a_stated_effect_gives_the_truth_and_predicts_as_it_fitted(key, objective):
    make, stated, value = EFFECTS[key]
    result = fit(make(), instrument={"x": stated}, objective=objective)
    own = {} if key in ("limits", "resolution") else {f"{key}.x": value}
    assert_holds(result.estimates, TRUTH | own)
    assert (codes_of(result), found_in(result)) == ([], [])
    assert result.noise.measurement["x"] == pytest.approx(NOISE, rel=0.2)
    path = result.predict(interval=True)
    assert path.outputs["x"] == pytest.approx(result.fitted[0].outputs["x"], abs=1e-4)
    if key != "resolution":
        assert np.nanstd(result.corrected[0].outputs["x"] - signal()) < 1.5 * NOISE


@pytest.mark.parametrize("objective", ["trajectory", "auto"])
def test_a_stated_wander_is_a_curve_or_a_state(objective):
    values = noisy(signal() + wander())
    result = fit(values, instrument={"x": {"drift": "wander"}}, objective=objective)
    assert_holds(result.estimates)
    assert result.objective == objective.replace("auto", "filter")
    assert np.std(result.corrected[0].outputs["x"] - signal()) < 0.7 * np.std(values - signal())
    path = result.predict(TIMES[:100])
    assert path.outputs["x"] == pytest.approx(result.fitted[0].outputs["x"][:100], abs=1e-4)


@pytest.mark.parametrize("key", EFFECTS)
def test_an_effect_is_named_and_its_lines_give_the_adopted_fit(key):
    make, _, value = EFFECTS[key]
    checked, adopted = fit(make()), fit(make(), instrument="adopt")
    [effect], test = checked.instrument_test.effects, checked.instrument_test
    assert (effect.output, effect.effect) == ("x", key)
    assert effect.value == pytest.approx(value, rel=0.05)
    assert list(checked.estimates) == ["c", "k", "initial.x", "initial.v"]
    assert codes_of(checked)[0] == "INSTRUMENT_EFFECT"
    assert "MODEL_MISMATCH" not in codes_of(checked)
    assert (adopted.estimates, codes_of(adopted)) == (test.estimates, [])
    assert_holds(adopted.estimates)
    lines = tomllib.loads(checked.warnings[0].message.partition("\n")[2])
    assert checked.warnings[0].message.partition("\n")[2] in str(checked)
    pasted = fit(make(), **lines)
    for name in TRUTH:
        slack = 0.2 * adopted.estimates[name].std_error
        assert pasted.values[name] == pytest.approx(adopted.values[name], abs=slack)
    assert adopted.predict().outputs["x"] == pytest.approx(adopted.fitted[0].outputs["x"], abs=1e-4)


def test_a_wandering_baseline_is_found():
    test = fit(noisy(signal() + wander())).instrument_test
    assert [each.line for each in test.effects] == ['drift = "wander"']
    assert_holds(test.estimates)


def test_clean_records_show_no_effect_and_the_test_can_be_switched_off():
    assert [found_in(fit(noisy(signal(), seed))) for seed in range(5)] == [[]] * 5
    assert fit(EFFECTS["gain"][0](), instrument="off").instrument_test is None


@pytest.mark.parametrize("seed", [10, 47, 395])
def test_few_samples_need_more_evidence_since_their_noise_is_uncertain(seed):
    """Of 400 clean records, these pass the bar of a long one."""
    t = np.arange(24) / 5
    x = np.random.default_rng(seed).normal(2 * np.exp(-0.7 * t), 0.005)
    result = fracid.fit({"x": "-k*x"}, {"t": t, "x": x}, parameters={"k": (0, 5)}, seed=1)
    assert found_in(result) == []


def test_an_effect_that_a_parameter_can_undo_is_not_offered():
    values = noisy(1.04 * signal() + 0.05)
    parameters = JOB["parameters"] | {"g": (0.5, 2)}
    result = fit(values, outputs={"x": "g*x"}, parameters=parameters, initial={"x": 1, "v": 0})
    assert found_in(result) == [("x", "offset")]


def test_a_ceiling_of_the_model_is_no_limit_of_the_instrument():
    values = np.where(signal() > 0.9, 0.9, noisy(signal()).clip(None, 0.9))
    result = fit(values, outputs={"x": "min(x, 0.9)"}, initial={"x": (0, 2), "v": (-2, 2)})
    assert found_in(result) == []


@pytest.mark.parametrize(
    ("second", "names"), [(0.05, ["offset.x"]), (-0.03, ["offset.x", "offset.x.2"])]
)
def test_experiments_share_an_offset_unless_each_has_its_own(second, names):
    data = [{"t": TIMES, "x": noisy(signal() + each, at)} for at, each in enumerate((0.05, second))]
    result = fit(data, instrument="adopt")
    assert [name for name in result.estimates if name.startswith("offset")] == names
    assert_holds(result.estimates, TRUTH | dict(zip(names, (0.05, second), strict=False)))


def test_a_validation_record_is_seen_through_the_adopted_instrument():
    tables = [{"t": TIMES, "x": noisy(1.04 * signal(lag=0.2), seed)} for seed in (0, 1)]
    held_out = fracid.Experiment(tables[1], role="validation", warmup=100)
    result = fit([tables[0], held_out], instrument="adopt")
    assert sorted(found_in(result)) == [("x", "gain"), ("x", "lag")]
    assert result.validation[0].rmse["x"] < 1.3 * NOISE


@pytest.mark.parametrize("turn", [2 * np.pi, 360])
def test_jumps_of_a_turn_are_seen_and_undone(turn):
    times, unit = np.linspace(0, 20, 300), turn / 2 / np.pi
    exact = solve_ivp(
        lambda _, s: [s[1], 1.5 - 0.5 * s[1] - np.sin(s[0])],
        (0, 20),
        [0, 0],
        t_eval=times,
        rtol=1e-9,
    ).y[0]
    angle = (unit * noisy(exact) + turn / 2) % turn - turn / 2
    result = fracid.fit(
        {"a": "w", "w": f"{unit}*(F - sin(a/{unit})) - b*w"},
        {"t": times, "a": angle},
        parameters={"F": (0.5, 3), "b": (0.1, 2)},
        initial={"w": 0},
        seed=1,
    )
    assert found_in(result) == [("a", "wrap")]
    assert "MODEL_MISMATCH" not in codes_of(result)
    assert_holds(result.instrument_test.estimates, {"F": 1.5, "b": 0.5})


def test_an_order_is_not_blamed_for_a_lag_and_the_winning_rival_has_estimates():
    result = fit(noisy(signal(lag=0.2)), orders={"v": (0.7, 1)})
    assert found_in(result) == [("x", "lag")]
    assert (result.order_test.fractional, result.order_test.rival) == (False, "ordinary")
    assert_holds(result.order_test.estimates, TRUTH | {"lag.x": 0.2})
    assert "The rival that is ordinary:" in str(result)


def test_a_rivals_leak_is_given_in_the_units_of_time():
    known = JOB["parameters"] | {"c": 0.2}
    test = fit(noisy(signal(leak=0.1)), orders={"x": (0.7, 1)}, parameters=known).order_test
    assert test.rival == "ordinary with a leak"
    assert_holds(test.estimates, {"k": 0.8, "rival.leak": 0.1})


def test_noise_that_a_steep_filter_has_shaped_is_a_second_order_autoregression():
    partial, first = -0.7, 0.85
    shaped = lfilter([1], [1, -first * (1 - partial), -partial], noisy(np.zeros(len(TIMES))))
    result = fit(signal() + shaped, objective="filter")
    assert result.noise.correlation["x"] == pytest.approx(first, abs=0.04)
    assert result.noise.partial_correlation["x"] == pytest.approx(partial, abs=0.1)
    assert codes_of(result) == []
    assert_holds(result.estimates)
    between = result.predict(np.sort(np.append(TIMES, TIMES[:-1] + 0.05))).outputs["x"][::2]
    assert between == pytest.approx(result.fitted[0].outputs["x"], abs=1e-3)


@pytest.mark.parametrize("blank", [False, True])
def test_the_state_starts_afresh_after_a_long_gap_in_chaos(blank):
    record = System("lu", 24, 1.0, samples=1_600).record(1)
    gap = (record["t"] > 8) & (record["t"] < 16)
    table = {"t": record["t"], "x": np.where(gap, np.nan, record["x"])}
    table = table if blank else {name: column[~gap] for name, column in table.items()}
    result = fracid.fit("lu", table, orders=dict.fromkeys("xyz", 1), seed=1, threads=1)
    assert codes_of(result) == []
    assert_holds(result.estimates, {"a": 36, "b": 3, "c": 20})
    after = np.flatnonzero(gap)[-1] + 1
    assert result.values["restart.z"] == pytest.approx(record["z"][after], abs=0.5)
    [path], known = result.fitted, ~np.isnan(table["x"])
    assert np.array_equal(path.times, table["t"])
    predicted = result.predict(interval=True).outputs["x"]
    assert predicted[known] == pytest.approx(path.outputs["x"][known], abs=1e-3)


def test_a_gap_in_a_stable_record_starts_nothing_afresh():
    kept = (TIMES < 10) | (TIMES > 28)
    result = fit([{"t": TIMES[kept], "x": noisy(signal())[kept]}])
    assert list(result.estimates) == ["c", "k", "initial.x", "initial.v"]
    assert_holds(result.estimates)


def test_a_slight_misfit_widens_the_errors_until_they_hold_the_truth():
    """A jerk circuit on a cycle, whose amplifier has a lag that the model lacks."""

    def rates(_, state):
        x, y, z, fed = state
        return [y, z, fed - 0.7 * z - y - 0.1, (-6 * min(x, 0) - fed) / 0.04]

    times = 0.1 * np.arange(1_000)
    x, y, *_ = solve_ivp(rates, (0, 200), [0.01, 0, 0, 0], "LSODA", 100 + times, rtol=1e-8).y
    result = fracid.fit(
        {"x": "y", "y": "z", "z": "-A*z - k*y - G*min(x, 0) - c"},
        {"t": times, "x": noisy(10 * x) / 10, "y": noisy(10 * y, 1) / 10},
        parameters={"A": (0.1, 1.5), "k": (0.3, 3), "G": (1, 12), "c": (-0.5, 0.5)},
        initial={"z": (-1, 1)},
        seed=1,
    )
    [message] = [each.message for each in result.warnings if each.code == "MODEL_MISMATCH"]
    assert "slightly wrong" in message
    assert "Do not" not in message
    assert (result.misfit.gross, result.misfit.size < 0.1) == (False, True)
    for name, value in {"A": 0.7, "k": 1, "G": 6, "c": 0.1}.items():
        estimate = result.estimates[name]
        assert abs(estimate.value - value) < 3 * estimate.std_error < value, name


def test_a_gross_misfit_voids_the_estimates():
    result = fracid.fit(
        MODEL | {"v": "-c*v - k*x + cos(2*t)"}, {"t": TIMES, "x": noisy(signal())}, **JOB
    )
    assert (result.misfit.gross, result.misfit.size > 0.2) == (True, True)
    assert "Do not trust" in " ".join(each.message for each in result.warnings)


def test_a_discovery_and_a_selection_see_through_the_instrument():
    decay = {"t": TIMES, "x": noisy(2 / (1 + 0.6 * TIMES) + 0.3)}
    found = fracid.discover(decay, ["x"], orders=1, instrument={"x": {"offset": 0.3}}, seed=1)
    assert [term.term for term in found.terms if term.parameter] == ["x^2"]
    clipped = {"t": TIMES, "x": EFFECTS["limits"][0]()}
    job = {key: each for key, each in JOB.items() if key != "threads"} | {"instrument": "adopt"}
    ceiling = {"outputs": {"x": "min(x, 0.8)"}, "initial": {"x": (0, 2), "v": (-2, 2)}}
    ranking = fracid.select(
        [
            fracid.Job(MODEL, clipped, **job | ceiling, name="ceiling"),
            fracid.Job(MODEL, clipped, **job, name="plain"),
        ]
    ).ranking
    assert [each.name for each in ranking] == ["plain", "ceiling"]
    assert {each.result.resolved.instrument["x"].limits for each in ranking} == {(-np.inf, 0.9)}


@pytest.mark.parametrize("mode", ["check", "adopt"])
def test_a_fit_that_is_stopped_or_resumed_among_its_effects_is_sound(mode):
    settings = {key: each for key, each in JOB.items() if key != "threads"} | {"instrument": mode}
    problem = resolve(
        specification_to_fit(MODEL, {"t": TIMES, "x": EFFECTS["gain"][0]()}, settings)
    )
    saved, calls = [], []
    controls = Controls(
        on_checkpoint=saved.append, checkpoint_seconds=0, should_stop=lambda: calls.append(0)
    )
    whole = fit_problem(problem, controls)
    for checkpoint in saved[len(saved) // 2 :: len(saved) // 8]:
        resumed = fit_problem(problem, Controls(checkpoint=checkpoint))
        assert (resumed.estimates, resumed.warnings) == (whole.estimates, whole.warnings)
        assert resumed.evaluations == whole.evaluations
    for allowed in range(len(calls) // 2, len(calls) - 1, len(calls) // 12):
        count = iter(range(len(calls)))
        with pytest.raises(Stopped) as stop:
            fit_problem(problem, Controls(should_stop=lambda c=count, a=allowed: next(c, a) >= a))
        values = {name: each.value for name, each in stop.value.result.estimates.items()}
        assert values["initial.x"] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("stated", "field", "words"),
    [
        ({"y": {"gain": 1}}, "instrument", "measured output"),
        ({"x": {"gian": 1}}, "instrument.x.gian", "gain"),
        ({"x": {"gain": (2, 1)}}, "instrument.x.gain", "no room"),
        ({"x": {"gain": "k"}}, "instrument.x.gain", "is text"),
        ({"x": {"lag": (-1, 1)}}, "instrument.x.lag", "negative"),
        ({"x": {"drift": "slow"}}, "instrument.x.drift", "wander"),
        ({"x": {"limits": (1, -1)}}, "instrument.x.limits", "no room"),
        ({"x": {"limits": (5, 6)}}, "data", "censored"),
        ({"x": {"wrap": 0}}, "instrument.x.wrap", "above"),
        ("always", "fit.instrument", "adopt"),
    ],
)
def test_a_wrong_instrument_is_refused_by_name(stated, field, words):
    with pytest.raises(fracid.InputError, match=words) as refusal:
        fit(signal(), instrument=stated)
    assert refusal.value.field == field


def test_a_simulation_has_the_instrument_too():
    stated = {"x": {"lag": 0.2, "gain": 2, "offset": 1}}
    path = fracid.simulate(
        MODEL, parameters=TRUTH, initial={"x": 1, "v": 0}, instruments=stated, times=TIMES
    )
    assert path.outputs["x"] == pytest.approx(2 * signal(lag=0.2) + 1, abs=1e-4)


def test_an_offset_as_large_as_the_signal_gets_a_search_of_its_own():
    record = System("lorenz", 10, 1.0, samples=700).record(1)
    data = {"t": record["t"], "x": record["x"] + 8}
    result = fracid.fit("lorenz", data, orders=dict.fromkeys("xyz", 1), instrument="adopt", seed=1)
    assert_holds(result.estimates, LORENZ | {"offset.x": 8})


@pytest.mark.study
@pytest.mark.parametrize(
    ("output", "offset"), [("x", 15), ("x", 25), ("z", -24)], ids=["large", "larger", "AC-coupled"]
)
def test_a_large_offset_is_named_as_such_and_in_its_own_channel(output, offset):
    record = System("lorenz", 10, 1.0, samples=700).record(1)
    data = {name: record[name] + offset * (name == output) for name in "txz"}
    result = fracid.fit("lorenz", data, orders=dict.fromkeys("xyz", 1), instrument="adopt", seed=1)
    assert (found_in(result), codes_of(result)) == ([(output, "offset")], [])
    assert_holds(result.estimates, LORENZ | {f"offset.{output}": offset})


def test_a_gain_on_its_bound_is_named_without_the_offset_that_led_to_it():
    record = System("lorenz", 12, 1.0, samples=1_000).record(2, mid_run=True)
    data = {"t": record["t"], "x": 0.5 * record["x"]}
    result = fracid.fit("lorenz", data, orders=dict.fromkeys("xyz", 1), instrument="adopt", seed=1)
    assert found_in(result) == [("x", "gain")]
    assert_holds(result.estimates, LORENZ | {"gain.x": 0.5})
    assert codes_of(result) == ["AT_BOUND"]


@pytest.mark.parametrize("objective", ["trajectory", "filter"])
@pytest.mark.parametrize("gain", [-50, (20, 80)])
def test_a_measured_state_starts_where_its_reading_says_through_the_instrument(gain, objective):
    true = 50 if isinstance(gain, tuple) else gain
    stated = {"x": {"gain": gain, "offset": 300}}
    result = fit(true * noisy(signal()) + 300, instrument=stated, objective=objective)
    assert codes_of(result) == []
    assert_holds(result.estimates, TRUTH | {"initial.x": 1})


@pytest.mark.study
def test_a_gain_that_the_noise_of_a_clipped_record_hid_is_found_in_a_second_round():
    trial = LaboratoryTrial("lu", 12, 1.0, channels=1, count=2, seed=6_102)
    result = trial.fit(instrument="adopt", order_test=False)
    assert found_in(result) == trial.record[1] == [("x", "limits"), ("x", "gain")]
    assert_holds(result.estimates, {"a": 36, "b": 3, "c": 20})


@pytest.mark.study
@pytest.mark.parametrize(
    ("trial", "effects"),
    [
        (("hyperchaotic-chen", 11, 0.95, 2, 3, 2_198), {("w", "lag"), ("x", "gain")}),
        (("lu", 12, 0.92, 2, 3, 7_118), {("z", "lag"), ("x", "skew"), ("z", "gain")}),
    ],
    ids=["in the place of a skew", "behind another channel's skew"],
)
def test_a_lag_is_found_where_the_score_test_sees_only_a_delay(trial, effects):
    result = LaboratoryTrial(*trial).fit(instrument="adopt")
    assert set(found_in(result)) == effects <= set(LaboratoryTrial(*trial).record[1])
    assert "MODEL_MISMATCH" not in codes_of(result)
    assert result.order_test.fractional
    assert_holds(result.estimates, {"q": trial[2]})


def test_a_skew_that_came_first_gives_way_to_the_lag_of_a_single_channel(monkeypatch):
    def without_lags(*arguments, plain=selection.score):
        scores = plain(*arguments)
        kept = [c for c in scores.candidates if all(each.key != "lag" for each in c.effects)]
        return scores._replace(candidates=kept)

    monkeypatch.setattr(selection, "score", without_lags)
    trial = LaboratoryTrial("duffing", 170, 1.0, channels=1, count=1, seed=129)
    assert found_in(trial.fit(order_test=False)) == trial.record[1] == [("x", "lag")]


@pytest.mark.study
def test_an_effect_that_matters_but_falls_short_of_the_bar_is_hinted_at():
    trial = LaboratoryTrial("chen", 7, 0.9, 1, 2, 7_232)
    result = trial.fit()
    assert (trial.record[1], found_in(result)) == ([("x", "gain"), ("x", "hum")], [("x", "hum")])
    assert "hints at a gain in x" in result.decisions[-1]


def test_a_large_gain_leaves_the_order_open_until_it_is_stated():
    t = np.linspace(0, 30, 300)
    x = np.random.default_rng(1).normal(1.6 * (1 - erfcx(np.sqrt(t))), 0.002)
    job = {"parameters": {"k": (0.1, 5)}, "orders": {"x": (0.3, 1)}, "initial": {"x": 0}, "seed": 1}
    found, stated = (
        fracid.fit({"x": "k*(1 - x)"}, {"t": t, "x": x}, instrument=instrument, **job)
        for instrument in ("adopt", {"x": {"gain": (0.5, 2)}})
    )
    assert found.values == pytest.approx({"k": 1, "order.x": 0.5, "gain.x": 1.6}, rel=0.02)
    assert (found.order_test.fractional, stated.order_test.fractional) == (False, True)
    assert "can also hide wrong equations" in found.decisions[-1]
