"""Each way of recording an experiment, against SciPy on the closed form."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import fracid
from fracid_identification.estimation.likelihood.blocks import Blocks
from tests.synthetic import codes_of, noisy

T = np.array([0.5, 1, 2, 3, 5, 8])
DECAY = {"x": "-k*x"}


def assert_matches_scipy(result, residuals, start, known_noise=False):
    """`start` has the names of the estimates, in the order that `residuals` takes them."""
    found = least_squares(residuals, [*start.values()], xtol=1e-13, ftol=1e-13)
    variance = 1 if known_noise else 2 * found.cost / (len(found.fun) - len(start))
    errors = np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)) * variance)
    assert result.estimates.keys() == start.keys()
    for name, value, error in zip(start, found.x, errors, strict=True):
        assert result.values[name] == pytest.approx(value, abs=0.1 * error), name
        assert result.estimates[name].std_error == pytest.approx(error, rel=0.01), name


def numbered(name, values):
    return {f"{name}.{n}" if n > 1 else name: value for n, value in enumerate(values, start=1)}


def study(subjects):
    """Each has its own dose and rate, and the rows are in the order of time."""
    random = np.random.default_rng(subjects)
    doses, rates = random.uniform(50, 150, subjects), random.uniform(0.1, 0.6, subjects)
    conc = noisy(doses / 20 * np.exp(-rates * T[:, None]), 0.05)
    table = {
        "t": T.repeat(subjects),
        "id": np.tile([f"s{n}" for n in range(subjects)], len(T)),
        "Dose": np.tile(doses, len(T)),
        "conc": conc.ravel(),
    }
    data = fracid.Experiment(table, group_by="id", start=0, initial={"x": {"column": "Dose"}})
    parameters = {"V": (1, 100), "k": {"bounds": (0.01, 2), "per_experiment": True}}
    job = fracid.Job(DECAY, data, outputs={"conc": "x/V"}, parameters=parameters, seed=1)
    return job, doses, rates, conc


@pytest.mark.parametrize(
    "subjects", [3, 40, 250], ids=["together", "blocks", "past the dense limit"]
)
def test_subjects_with_their_own_rates_and_doses(subjects):
    job, doses, rates, conc = study(subjects)
    result = fracid.fit(job)

    def residuals(p):
        return (doses / p[0] * np.exp(-p[1:] * T[:, None]) - conc).ravel()

    assert_matches_scipy(result, residuals, {"V": 20, **numbered("k", rates)})
    assert (codes_of(result), result.resolved.data[2].name) == ([], "id s2")
    if subjects > 100:
        assert result.noise.measurement["conc"] == pytest.approx(0.05, rel=0.04)
    later = result.predict([10], experiment=2).outputs["conc"][0]
    exact = doses[2] / result.values["V"] * np.exp(-10 * result.values["k.3"])
    assert later == pytest.approx(exact, rel=1e-3)


def test_the_table_and_the_report_of_a_large_study_stay_short(tmp_path):
    result = fracid.fit(study(60)[0])
    assert "k (median of 60)" in str(result)
    [table] = (block for block in str(result).split("\n\n") if block.startswith("By experiment"))
    assert len(table.splitlines()) == 2 + 60
    assert len(str(result).replace(f"{table}\n\n", "").splitlines()) < 30
    result.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "360 samples in 60 experiments" in " ".join(page.split())
    pairs = page.partition('id="correlations"')[2].partition("</section>")[0].count("<tr")
    assert pairs == 20
    assert page.count("<tr") - pairs - len(table.splitlines()[1:]) < 60


def test_a_subject_may_lack_an_output_and_one_with_none_is_left_out_with_a_note():
    x, y = (np.tile(noisy(np.exp(-0.3 * T), 0.01, seed), 3) for seed in (1, 2))
    x[6:12], y[6:] = np.nan, np.nan
    table = {"id": np.repeat([1, 2, 3], 6), "t": np.tile(T, 3), "x": x, "y": y}
    data = fracid.Experiment(table, group_by="id")
    job = fracid.Job(DECAY, data, outputs={"y": "x"}, parameters={"k": (0, 2)}, seed=1)
    assert "left out, with no value: 'id 2'" in job.describe_data()[0]
    assert fracid.fit(job).scored_samples == 18


def test_blocks_find_what_the_data_leave_open():
    """A shared gain trades with every start, and a subject at rest shows no rate."""
    starts = np.append(0, np.linspace(1, 3, 11))
    data = [
        fracid.Experiment(
            {"t": T, "y": noisy(start * np.exp(-0.3 * T), 0.01, n)},
            start=0,
            initial={"x": (0.1, 9) if start else 0},
        )
        for n, start in enumerate(starts)
    ]
    parameters = {"gain": (0.5, 2), "k": {"bounds": (0.01, 2), "per_experiment": True}}
    result = fracid.fit(DECAY, data, outputs={"y": "gain*x"}, parameters=parameters, seed=1)
    open_ones = {name for name, each in result.estimates.items() if not each.identifiable}
    assert open_ones == {"gain", "k", *(f"initial.x.{n}" for n in range(2, 13))}


def test_each_subject_escapes_its_own_false_minima():
    frequencies, t = np.linspace(1, 4, 12), np.linspace(0, 6, 25)
    data = [{"t": t, "y": noisy(2 * np.sin(w * t), 0.05, n)} for n, w in enumerate(frequencies)]
    parameters = {"a": (1, 3), "w": {"bounds": (0.5, 5), "per_experiment": True}}
    job = {"outputs": {"y": "a*sin(w*t)"}, "parameters": parameters, "seed": 1}
    result = fracid.fit({}, data, objective="trajectory", **job)
    assert result.values == pytest.approx({"a": 2, **numbered("w", frequencies)}, abs=0.02)


def test_an_arrow_matrix_is_solved_as_the_dense_one_is():
    random, owners = np.random.default_rng(1), np.array([2, -1, 0, 0, -1, 2, 3, 2])
    blocks, dense = Blocks(owners, 4), np.zeros((9, 9))
    parts = [
        rows.T @ rows for rows in random.normal(size=(4, 9, 5)) * (blocks.members < 8)[:, None]
    ]
    for members, part in zip(blocks.members, parts, strict=True):
        np.add.at(dense, np.ix_(members, members), part)
    bordered = np.pad(parts, ((0, 0), (1, 0), (1, 0)))[None]
    dense, stored = dense[:8, :8], blocks.assemble(bordered, np.ones((1, 8)))[1]
    right, pinned = random.normal(size=(1, 8)), np.isin(np.arange(8), [1, 5])[None]
    expected = np.linalg.solve(np.where(pinned.T, np.eye(8), dense), right[0])
    np.testing.assert_allclose(blocks.solve(stored, pinned, right)[0], expected)
    np.testing.assert_allclose(blocks.curvature(stored, right), right[0] @ dense @ right[0])
    np.testing.assert_allclose(
        blocks.pseudo_inverse(stored[0], np.ones(8))[0], np.linalg.inv(dense), atol=1e-12
    )


def test_an_experiment_overrides_a_parameter_with_a_number_bounds_or_a_column():
    gains = np.array([2, 3, 4, 5])
    measured = noisy(gains * np.exp(-0.3 * T[:, None]), 0.02)
    own = [{"gain": (0, 9)}, {"gain": 3}, {"gain": {"column": "g"}}, {}]
    spare = [{}, {}, {"g": np.where(T == 2, 4, np.nan)}, {}]
    data = [
        fracid.Experiment({"t": T, "y": y, **more}, start=0, parameters=parameters)
        for y, parameters, more in zip(measured.T, own, spare, strict=True)
    ]
    parameters = {"k": (0, 2), "gain": (0, 9)}
    result = fracid.fit(
        DECAY, data, outputs={"y": "gain*x"}, parameters=parameters, initial={"x": 1}, seed=1
    )

    def residuals(p):
        return (np.array([p[1], 3, 4, p[2]]) * np.exp(-p[0] * T[:, None]) - measured).ravel()

    assert_matches_scipy(result, residuals, {"k": 0.3, "gain.1": 2, "gain": 5})
    firsts = [result.predict([0, 1], experiment=n).outputs["y"][0] for n in range(4)]
    assert firsts == pytest.approx([result.values["gain.1"], 3, 4, result.values["gain"]])


def decay_residuals(times, measured, sigma=1.0):
    return lambda p: (p[1] * np.exp(-p[0] * times) - measured) / sigma


def fit_decay(table, settings=(), **keys):
    job = {"parameters": {"k": (0, 2)}, "initial": {"x": (0, 10)}, "seed": 1} | dict(settings)
    return fracid.fit(DECAY, fracid.Experiment(table, start=0, **keys), **job)


START = {"k": 0.3, "initial.x": 5}


def test_every_replicate_counts(tmp_path):
    times = T.repeat([1, 30, 30, 2, 30, 30])
    measured = noisy(5 * np.exp(-0.3 * times), 0.2)
    result = fit_decay({"t": times, "x": measured}, repeated_times="all")
    assert_matches_scipy(result, decay_residuals(times, measured), START)
    assert (codes_of(result), result.predict().times.tolist()) == ([], T.tolist())
    result.write_report(tmp_path / "report.html")


@pytest.mark.parametrize(("actual", "warned"), [(0.5, False), (1.2, False), (3, True)])
@pytest.mark.parametrize("in_a_column", [True, False])
def test_stated_deviations_weigh_the_samples_and_only_more_scatter_changes_the_errors(
    actual, warned, in_a_column
):
    times = np.linspace(0.5, 8, 24)
    sigma = np.tile([0.03, 0.03, 0.5], 8) if in_a_column else 0.1
    errors = noisy(0 * times, 1)
    measured = 5 * np.exp(-0.3 * times) + actual * sigma * errors / errors.std()
    if in_a_column:
        result = fit_decay({"t": times, "x": measured, "sd": sigma}, sigma={"x": "sd"})
    else:
        result = fit_decay({"t": times, "x": measured}, {"sigma": sigma})
    residuals = decay_residuals(times, measured, sigma)
    assert_matches_scipy(result, residuals, START, known_noise=actual < 1)
    assert codes_of(result) == ["SIGMA_TOO_SMALL"] * warned
    squares = np.square(residuals([*result.values.values()])).sum()
    likelihood = -(squares + np.log(2 * np.pi * (sigma + 0 * times) ** 2).sum()) / 2
    assert result.aic == pytest.approx(4 - 2 * likelihood, abs=0.3)


def test_each_output_has_its_own_noise_model():
    times = np.linspace(0.5, 12, 40)
    exact = 5 * np.exp(-0.3 * times)
    plain, logged = noisy(exact, 0.05), np.exp(noisy(np.log(exact), 0.1, seed=2))
    settings = {"outputs": {"y": "x"}, "noise": {"y": "lognormal"}}
    result = fit_decay({"t": times, "x": plain, "y": logged}, settings)
    levels = result.noise.measurement
    assert levels == pytest.approx({"x": 0.05, "y": 0.1}, rel=0.25)

    def residuals(p):
        model = p[1] * np.exp(-p[0] * times)
        return np.append((model - plain) / levels["x"], np.log(model / logged) / levels["y"])

    assert_matches_scipy(result, residuals, START)
    logs = np.log(2 * np.pi * np.e * np.square([*levels.values()]))
    assert result.aic == pytest.approx(8 + 40 * logs.sum() + 2 * np.log(logged).sum(), abs=0.01)


@pytest.mark.parametrize("blanks", ["none", "one missing", "read less often", "windowed"])
def test_a_total_is_the_increase_since_the_sample_before(blanks):
    times = np.arange(1.0, 25)
    ends = times[2::3] if blanks == "read less often" else times
    scored = {"one missing": ends != 5, "windowed": ends > 4}.get(blanks, ends > 0)

    def totals(p):
        return np.diff(p[1] * -np.expm1(-p[0] * ends), prepend=0)

    measured, column = noisy(totals([0.2, 5]), 0.01), np.full(24, np.nan)
    column[np.isin(times, ends)] = np.where(scored | (blanks == "windowed"), measured, np.nan)
    window = (4, 24) if blanks == "windowed" else None
    data = fracid.Experiment({"t": times, "gone": column}, start=0, totals="gone", window=window)
    result = fracid.fit(
        DECAY,
        data,
        outputs={"gone": "-x"},
        parameters={"k": (0, 2)},
        initial={"x": (0, 10)},
        seed=1,
    )
    assert_matches_scipy(
        result, lambda p: (totals(p) - measured)[scored], {"k": 0.2, "initial.x": 5}
    )


@pytest.mark.parametrize(("hold", "error"), [("cubic", 4e-3), ("bandlimited", 2e-4)])
def test_a_smooth_hold_follows_a_sine_of_six_samples_a_period(hold, error):
    """Straight lines lose 8% of it."""
    t = np.arange(200.0)
    data = fracid.Experiment({"t": t, "u": np.sin(t)}, hold=hold)
    solution = fracid.simulate({"x": "u - x"}, data, initial={"x": -0.5}, times=t, step=1 / 64)
    exact = (np.sin(t) - np.cos(t)) / 2
    assert np.abs(solution.states["x"] - exact)[40:-40].max() < error


@pytest.mark.parametrize("objective", ["synchronized", "filter"])
def test_a_smooth_hold_serves_a_steered_fit_and_its_prediction(objective):
    t = np.arange(200.0)
    measured = noisy((np.sin(t) - np.cos(t)) / 2, 0.005)
    data = fracid.Experiment({"t": t, "u": np.sin(t), "x": measured}, hold="bandlimited")
    result = fracid.fit(
        {"x": "b*u - x"}, data, parameters={"b": (0, 3)}, objective=objective, seed=1
    )
    assert result.values["b"] == pytest.approx(1, abs=0.005)
    np.testing.assert_allclose(
        result.predict().states["x"], result.fitted[0].states["x"], atol=1e-9
    )


def test_a_validation_record_is_scored_and_drawn_and_never_fitted(tmp_path):
    times = np.linspace(0, 8, 17)
    training = {"t": times, "y": noisy(5 * np.exp(-0.3 * times), 0.02)}
    other = noisy(3 * np.exp(-0.4 * times), 0.02, seed=2)
    job = {"outputs": {"y": "x"}, "parameters": {"k": (0, 2)}, "initial": {"x": (0, 9)}, "seed": 1}
    held = fracid.Experiment({"t": times, "y": other}, role="validation", warmup=3, name="faster")
    alone, result = (fracid.fit(DECAY, data, **job) for data in (training, [held, training]))
    assert (result.estimates, result.aic) == (alone.estimates, alone.aic)
    shape = np.exp(-result.values["k"] * times)
    predicted = shape * (shape[:3] @ other[:3]) / (shape[:3] @ shape[:3])
    error = np.sqrt(np.mean((other - predicted)[3:] ** 2))
    rmse, spread = {"y": pytest.approx(error, rel=1e-3)}, {"y": pytest.approx(other[3:].std())}
    assert result.to_dict()["validation"] == [
        {
            "name": "faster",
            "rmse": rmse,
            "one_step": False,
            "baseline_rmse": spread,
            "free_run_rmse": rmse,
        }
    ]
    np.testing.assert_allclose(result.predict(experiment=1).outputs["y"], predicted, rtol=1e-4)
    result.write_report(tmp_path / "report.html")
    assert "Experiment 2: faster, not fitted" in (tmp_path / "report.html").read_text("utf-8")


TABLE = {"t": T, "x": np.exp(-T)}


@pytest.mark.parametrize(
    ("data", "settings", "field", "words"),
    [
        ([{"role": "validation"}], {}, "data", "give one to fit"),
        ([{"warmup": 2}], {}, "data[0].warmup", "only a record with"),
        ([{}, {"role": "validation", "warmup": 6}], {}, "data[1].warmup", "no sample to score"),
        ([{}, {"role": "validation", "initial": {"x": (0, 2)}}], {}, "data[1].warmup", "initial.x"),
        ([{"parameters": {"q": 1}}], {}, "data[0].parameters.q", "unknown parameter"),
        (
            [{"parameters": {"k": {"column": "x"}}}],
            {},
            "data[0].parameters.k",
            "each experiment one",
        ),
        ([{"totals": "y"}], {}, "data[0].totals", "unknown measured output"),
        (
            [{"totals": "x"}],
            {"objective": "synchronized", "initial": {"x": 1}},
            "fit.objective",
            "does not support totals",
        ),
        (
            [{}],
            {"orders": {"x": {"bounds": (0.5, 1), "per_experiment": True}}},
            "orders.x.per_experiment",
            "a parameter's name",
        ),
        ([{}], {"noise": {"y": "relative"}}, "fit.noise_by_output", "unknown measured output"),
        ([{"sigma": {"x": "t"}, "time": "t"}, {}], {}, "data[1].sigma", "only some experiments"),
    ],
)
def test_what_cannot_work_is_refused_by_name(data, settings, field, words):
    with pytest.raises(fracid.InputError, match=words) as refusal:
        fracid.fit(
            DECAY,
            [fracid.Experiment(TABLE, **keys) for keys in data],
            parameters={"k": (0, 2)},
            **settings,
        )
    assert refusal.value.field == field


def test_a_bandlimited_input_must_be_evenly_sampled():
    data = fracid.Experiment({"t": T, "u": T}, hold="bandlimited")
    with pytest.raises(fracid.InputError, match='use "cubic"'):
        fracid.simulate({"x": "u"}, data, initial={"x": 0}, until=8)
