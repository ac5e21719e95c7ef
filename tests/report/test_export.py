"""A result as LaTeX, vector figures and their numbers."""

import csv
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

import fracid
from fracid.display.text import to_the_error
from fracid.export import mathematics as tex
from fracid_identification.models.expression import parse
from tests.requirements import require

T = np.linspace(0, 4, 160)
SAMPLES = np.random.default_rng(1).normal(2 * np.exp(-0.7 * T), 0.01)
HOSTILE = r"\input{/etc/passwd} $x^ & 100% #1 <b>_~ ../.."


@pytest.fixture(scope="module")
def ranked():
    def job(rate):
        return fracid.Job({"x_1": rate}, {"t": T, "x_1": SAMPLES}, parameters={"κ_max": (0, 5)})

    return fracid.select({HOSTILE: job("-κ_max*x_1"), "[second]": job("-κ_max*x_1^2")}, seed=1)


@pytest.fixture(scope="module")
def analysis():
    sides = [{"parameter": n, "range": (0.5, 1), "points": 3} for n in ("A", "order")]
    starts = [{"parameter": state, "range": (-0.1, 0.1), "points": 3} for state in "xy"]
    sweep = {"parameter": "A", "range": (-0.5, 1), "points": 10}
    return fracid.analyze(
        "jerk-circuit", sweep=sweep, regime_map=sides, basins=starts, until=300, threads=1
    )


def columns(path):
    with path.open(encoding="utf-8", newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


def typeset(latex, folder):
    """The text of the page that pdfLaTeX makes of it."""
    require(
        shutil.which("pdflatex") and shutil.which("pdftotext"), "pdflatex or pdftotext is absent"
    )
    opening = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (folder / "a.tex").write_text(f"{opening}\n{latex}\n\\end{{document}}", encoding="utf-8")
    command = [
        "pdflatex",
        "-halt-on-error",
        "-interaction=nonstopmode",
        "-no-shell-escape",
        "a.tex",
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1_000:]
    return subprocess.check_output(["pdftotext", "-layout", folder / "a.pdf", "-"], text=True)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("sigma*(y - x)", r"\sigma\,\left(y - x\right)"),
        ("a - (b - c) - -d", r"a - \left(b - c\right) - \left(-d\right)"),
        ("-(a + b)*-c", r"-\left(a + b\right)\,\left(-c\right)"),
        ("(-x)^2 + -x^2", r"\left(-x\right)^{2} + \left(-x^{2}\right)"),
        ("(a^b)^c*(a/b)^2", r"\left(a^{b}\right)^{c}\,\left(\frac{a}{b}\right)^{2}"),
        ("k12*2*1e-7/V_max", r"\frac{k_{12} \cdot 2 \cdot 1 \times 10^{-7}}{V_{\mathrm{max}}}"),
        (
            "abs(delay(x, a + b))*(t > pi)",
            r"\left|x(t - \left(a + b\right))\right|\,\left(t > \pi\right)",
        ),
        ("_a_ + ω0", r"\text{\_a\_} + \omega_{0}"),
    ],
)
def test_a_formula_keeps_its_meaning(written, expected):
    assert tex.formula(parse(written, ""), {}) == expected


@pytest.mark.parametrize(
    ("error", "value", "expected"),
    [
        (0.00142, 0.534592, ("0.5346", "0.0014")),
        (340, 97_749, ("97750", "340")),
        (2.95e-8, 1.0411e-7, ("1.04e-7", "0.29e-7")),
        (0.01, -1e-9, ("0.000", "0.010")),
        (None, 1.5, ("1.5", "-")),
    ],
)
def test_a_value_ends_where_its_error_does(error, value, expected):
    assert to_the_error(error, value) == expected


def test_every_function_of_the_language_is_typeset(tmp_path):
    from fracid_identification.models.expression import FUNCTIONS, UNRESERVED_FUNCTIONS

    arities = FUNCTIONS | UNRESERVED_FUNCTIONS
    calls = [f"{name}({', '.join('x' * count)})" for name, count in arities.items()]
    terms = " + ".join(f"0*{call}" for call in [*calls, "curve(x)"])
    model = {"x": terms.replace("delay(x, x)", "delay(x, 1)") + " - x"}
    curve = {"x": [0, 1], "y": [0, 1]}
    result = fracid.analyze(
        model, tables={"curve": curve}, initial={"x": 0.5}, until=2, attractors=False
    )
    assert "curve" in typeset(result.to_latex(), tmp_path)


def test_users_names_are_typeset_as_text(ranked, tmp_path):
    page = " ".join(typeset(ranked.to_latex(), tmp_path).split())
    assert "input{/etc/passwd} $x" in page
    assert "& 100% #1 <b>" in page
    assert "[second]" in page
    rate = ranked.estimates["κ_max"]
    assert to_the_error(rate.std_error, rate.value)[0] in page


def test_each_figure_of_a_fit_has_its_vectors_and_its_numbers(ranked, tmp_path):
    files = ranked.export(tmp_path / "new" / "folder")
    assert sorted(files) == sorted((tmp_path / "new" / "folder").iterdir())
    figures = [path for path in files if path.suffix == ".svg"]
    assert {"fit-x_1", "residuals-x_1", "forecast-x_1", "convergence"} <= {p.stem for p in figures}
    for path in figures:
        assert ElementTree.parse(path).getroot().tag.endswith("svg")
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert all(any(cells) for cells in columns(path.with_suffix(".csv")).values())
    folder = files[0].parent
    assert ">x_1</text>" in (folder / "fit-x_1.svg").read_text(encoding="utf-8")
    numbers = columns(folder / "fit-x_1.csv")
    assert list(map(float, numbers["measured"])) == SAMPLES.tolist()
    assert list(map(float, numbers["fitted"])) == ranked.fitted[0].outputs["x_1"].tolist()


@pytest.mark.study
def test_so_has_each_figure_of_an_analysis(analysis, tmp_path):
    stems = {path.stem for path in analysis.export(tmp_path) if path.suffix == ".pdf"}
    assert stems == {
        "bifurcation",
        "regime-map",
        "solution",
        "portrait",
        "section",
        "return-map",
        "basins",
    }
    numbers, diagram = columns(tmp_path / "bifurcation.csv"), analysis.bifurcation
    assert [float(each) for each in numbers["maximum_x"] if each] == list(sum(diagram.maxima, ()))
    assert "diverges" in numbers["regime"]
    assert "critical order" in typeset(analysis.to_latex(), tmp_path)


def test_an_analysis_reports_and_plots_nothing_of_a_fit(analysis, tmp_path):
    analysis.write_report(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.count("<img") == 7
    headings = re.findall("<h2>(.*?)</h2>", page)
    assert {"Bifurcation diagram", "Equilibria", "Repeat this analysis"} < set(headings)
    assert not {"Data against fit", "Held-out forecast", "Estimates"} & set(headings)
    assert "fracid analyze job.toml" in page
    assert "critical order" in analysis._repr_html_()
    assert len(analysis.plot().subfigs) == 7


def test_only_an_earlier_export_is_replaced(tmp_path):
    keys = {"initial": {"x": 1}, "until": 20, "attractors": False}
    waves, rest = (fracid.analyze({"x": rate}, **keys) for rate in ("cos(9*t) - x", "-x"))
    (tmp_path / "notes.txt").write_text("mine")
    assert tmp_path / "return-map.csv" in waves.export(tmp_path)
    files = rest.export(tmp_path)
    assert set(tmp_path.iterdir()) == {*files, tmp_path / "notes.txt"}
    (tmp_path / "equations.tex").write_text("edited")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(fracid.InputError, match=r"equations.tex' is not as an earlier export left"):
        waves.export(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    with pytest.raises(fracid.InputError, match="is a file"):
        rest.export(tmp_path / "notes.txt")
