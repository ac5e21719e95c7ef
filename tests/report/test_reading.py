"""What a reader meets first, and whether labels, units and axes say what the record does."""

import base64
import csv
import io
import warnings
from dataclasses import replace
from typing import get_args

import lxml.html
import numpy as np
import pytest

import fracid
from fracid.display.standing import advice_on
from fracid.report import fonts
from fracid_identification.results.result import FitWarning, Misfit, WarningCode
from tests.requirements import require

T = np.linspace(0, 4, 12)


def page(result, folder):
    result.write_report(folder / "report.html")
    return lxml.html.fromstring((folder / "report.html").read_text(encoding="utf-8"))


def words(element):
    return " ".join(element.text_content().split())


def decay(data, **settings):
    return fracid.fit({"x": "-k*x"}, data, **{"parameters": {"k": (0, 5)}, "seed": 1, **settings})


def study(rates):
    """By subject, in the order given."""
    curves = np.exp(-np.outer([*rates.values()], T))
    table = {"ID": np.repeat([*rates], len(T)), "t": np.tile(T, len(rates))}
    table["x"] = np.random.default_rng(1).normal(curves, 0.002).ravel()
    own = {"k": {"bounds": (0.05, 5), "per_experiment": True}}
    return decay(fracid.Experiment(table, group_by="ID"), parameters=own, initial={"x": 1})


@pytest.mark.parametrize("count", [3, 25])
def test_each_subjects_value_stands_by_its_own_label(count, tmp_path):
    rates = {int(n): 0.2 + 0.05 * n for n in np.random.default_rng(3).permutation(count) + 1}
    result = study(rates)
    expected = {f"ID {n}": pytest.approx(rate, rel=0.03) for n, rate in rates.items()}
    assert list(result.estimates) == ["k", *(f"k.{n}" for n in range(2, count + 1))]

    section = page(result, tmp_path).get_element_by_id("experiments")
    rows = [list(map(words, row)) for row in section.xpath(".//tbody/tr")]
    assert {label: float(cell.split()[0]) for label, cell in rows} == expected
    assert section.xpath(".//img/@alt") == ["k, by experiment"]
    attached = base64.b64decode(section.xpath(".//a/@href")[0].partition(",")[2]).decode()
    saved = list(csv.DictReader(io.StringIO(attached)))
    assert {row["experiment"]: float(row["value"]) for row in saved} == expected
    assert {row["name"]: float(row["value"]) for row in saved} == result.values

    lines = repr(result).replace("k (", "").replace(")", "").splitlines()
    printed = {" ".join(w[:2]): float(w[2]) for w in map(str.split, lines) if w[:1] == ["ID"]}
    assert printed == expected
    assert f"(ID {count})" in result.to_latex()


def test_a_warning_names_the_subject_and_a_label_is_no_formula(tmp_path):
    result = study({7: 0.5, 3: 0.02})
    assert "k (ID 3) is at its lower bound" in " ".join(repr(result).split())
    data = tuple(replace(each, name=f"={each.name}") for each in result.resolved.data)
    replace(result, resolved=replace(result.resolved, data=data)).export(tmp_path)
    assert "\n'=ID 7,k," in (tmp_path / "estimates.csv").read_text()


def test_a_shared_value_is_not_the_first_experiments():
    runs = [{"t": T, "x": np.exp(-rate * T)} for rate in (0.5, 1, 0.5)]
    runs[1] = fracid.Experiment(runs[1], parameters={"k": (0, 5)}, name="warm")
    names = [line.split("  ")[0] for line in repr(decay(runs, initial={"x": 1})).splitlines()[1:3]]
    assert names == ["k", "k (warm)"]


@pytest.mark.parametrize(
    ("times", "scale"),
    [
        (np.geomspace(1e-3, 10, 40), "log"),
        (np.append(0, np.geomspace(1e-3, 10, 40)), "symlog"),
        (np.linspace(0, 10, 2_000), "linear"),
    ],
)
def test_times_over_decades_have_a_logarithmic_axis(times, scale):
    x = np.random.default_rng(1).normal(np.exp(-times), 0.01)
    fit, residuals = decay({"t": times, "x": x}).plot().axes
    assert (fit.get_xscale(), residuals.get_xscale()) == (scale, scale)
    if scale != "linear":
        assert np.count_nonzero(fit.lines[1].get_xdata() < 0.01) > 200


def test_a_dated_record_keeps_its_unit_and_its_origin(tmp_path):
    days = [f"2020-03-{day:02}" for day in range(1, 13)]
    result = decay({"date": days, "x": np.exp(-0.3 * np.arange(12))})
    for view in (repr(result), words(page(result, tmp_path)), result.to_latex()):
        assert "time is in days since 2020-03-01. So is the time in every rate" in view
    assert result.plot().axes[0].get_xlabel() == "t (days since 2020-03-01)"


def test_the_headline_counts_validation_samples_apart(tmp_path):
    scored = fracid.Experiment({"t": T[:7], "x": np.exp(-T[:7])}, role="validation")
    header = page(decay([{"t": T, "x": np.exp(-T)}, scored]), tmp_path).find(".//header")
    assert words(header).endswith("from 12 samples, with 7 more for validation")


@pytest.fixture(scope="module")
def japanese():
    record = fracid.Experiment({"t": T, "温度": np.exp(-T)}, name="実験")
    return fracid.fit({"温度": "-k*温度"}, [record, record], parameters={"k": (0, 5)}, seed=1)


def test_a_name_in_japanese_is_drawn_in_a_font_that_has_it(japanese):
    require(fonts.drawable("温") == "温", "no font here has Chinese characters")
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Matplotlib warns of every box that it draws.
        japanese.plot().savefig(io.BytesIO())


def test_with_no_such_font_the_caption_has_the_name(japanese, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_family_with", lambda mark: None)
    assert "温度, measured and fitted" in words(page(japanese, tmp_path).get_element_by_id("fit"))


@pytest.mark.parametrize(
    ("codes", "misfit", "verdict", "step"),
    [
        ([], None, "No warnings", "Look at the residuals"),
        (["AT_BOUND", "INSTRUMENT_EFFECT"], None, "Use with care", "Fit the instrument's"),
        (["MODEL_MISMATCH"], Misfit(0.01, False, 2), "Use with care", "Look at the residuals"),
        (["AT_BOUND", "MODEL_MISMATCH"], Misfit(0.5, True, 9), "Do not use", "Check the equations"),
        (["TERMS_UNCERTAIN", "POOR_FORECAST"], None, "Do not use", "Check the equations"),
    ],
)
def test_values_trust_and_advice_come_first_and_decisions_last(
    driven, tmp_path, codes, misfit, verdict, step
):
    doubts = tuple(FitWarning(code, "The details.") for code in codes)
    result = replace(driven, warnings=doubts, misfit=misfit, decisions=("It was halved.",))
    report = words(page(result, tmp_path).find(".//main"))
    for view in (" ".join(repr(result).split()), report):
        parts = ["95% interval", verdict, f"Next: {step}", *codes[:1], "RMSE"]
        assert sorted(parts, key=view.index) == parts
        assert view.endswith("It was halved.")


def test_every_warning_has_advice_of_its_own(driven):
    codes = [*get_args(WarningCode), "OF_A_NEWER_SERVER"]
    assert len({advice_on(driven, FitWarning(code, "")).title for code in codes}) == len(codes)
