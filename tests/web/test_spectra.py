"""From an instrument's file of a spectrum to its report, and again."""

import io
import zipfile
from contextlib import closing

import numpy as np
import pytest

import fracid
from fracid.jobs.job import specification_to_fit
from tests.spectra.circuits import ARC, FREQUENCIES, TRUTH, arc, pulse, table
from tests.spectra.test_fits import assert_near
from tests.web.visitors import MARKUP, Visitor, meaning

LOSS = "part.'-Im(Z)/Ohm'"


@pytest.fixture
def ann(working):
    with closing(Visitor(working)) as visitor:
        yield visitor


def sweep_file(frequency="freq/Hz", cells=1):
    rows = [
        f"{cell}\t{f:.8g}\t{z.real:.8g}\t{-z.imag:.8g}\t{at}"
        for cell in range(cells)
        for at, (f, z) in enumerate(zip(FREQUENCIES[::-1], arc(seed=cell)[::-1], strict=True))
    ]
    return "cell.mpt", "\n".join([f"cell\t{frequency}\tRe(Z)/Ohm\t-Im(Z)/Ohm\ttime/s", *rows, ""])


def test_a_file_and_a_circuit_are_enough(ann, tmp_path):
    page = ann.change(ann.open("/new"), file=sweep_file())
    assert page.values["kind"] == "spectrum"
    page = ann.change(page, {"model.circuit": ARC})
    assert (page.values[LOSS], page.text("readiness")) == ("Z.minus_imag", "Ready.")
    job = ann.run(page, {"search.seed": "1"})
    assert_near(result := ann.client.wait(job), TRUTH)
    assert result.kramers_kronig.consistent
    assert result.order_test.exponents["CPE1_n"].fractional

    again = ann.run(ann.open("/new", **{"from": job}))
    assert meaning(ann.stored(again)) == meaning(ann.stored(job))
    link = next(a for a in ann.open(f"/jobs/{job}").html.xpath("//a/@href") if "job.zip" in a)
    zipfile.ZipFile(io.BytesIO(ann.http.get(link).content)).extractall(tmp_path)
    saved = specification_to_fit(fracid.Job.load(next(tmp_path.rglob("job.toml"))), None, {})
    assert meaning(saved) == meaning(ann.stored(job))
    assert ann.http.get("/analyze", params={"from": job}).status_code < 500


def test_a_table_of_spectra(ann):
    changes = {"model.circuit": ARC, "data.group_by": "'cell'"}
    page = ann.change(ann.open("/new"), changes, sweep_file(cells=2))
    job = ann.run(page)
    assert_near(ann.client.wait(job), {"R1": 100, "R1.2": 100})
    assert meaning(ann.stored(ann.run(ann.open("/new", **{"from": job})))) == meaning(
        ann.stored(job)
    )


def test_a_joint_fit_runs_again_unchanged(ann):
    data = [table(arc()), pulse(np.random.default_rng(0))]
    keys = {"outputs": {"voltage": "ocv + voltage"}, "parameters": {"ocv": (3, 4)}, "seed": 1}
    job = ann.client.submit(ARC, data, name="both", **keys).id
    again = ann.run(ann.open("/new", **{"from": job}))
    assert meaning(ann.stored(again)) == meaning(ann.stored(job))
    assert_near(ann.client.wait(again), TRUTH)


@pytest.mark.parametrize("template", ["", "cole-cole"])
def test_the_sample(ann, template):
    changes = {"kind": "spectrum", "spectrum.template": template, "action": "sample"}
    result = ann.client.wait(ann.run(ann.change(ann.open("/new"), changes)))
    assert (result.order_test.fractional, result.warnings) == (True, ())


def test_moduli_with_a_template_in_time(ann):
    rows = (
        f"{w},{(2 + 5 * (1j * w) ** 0.5).real},{(5 * (1j * w) ** 0.5).imag}" for w in FREQUENCIES
    )
    file = "gel.csv", "\n".join(["Angular frequency (rad/s),Storage modulus,Loss modulus", *rows])
    page = ann.change(ann.open("/new"), {"spectrum.template": "kelvin-voigt"}, file)
    values = ann.client.wait(ann.run(page)).values
    assert values == pytest.approx({"E": 2, "V": 5, "order.strain": 0.5})


@pytest.mark.parametrize(
    ("changes", "header", "field", "words"),
    [
        ({"model.circuit": MARKUP}, "freq/Hz", "model.circuit", "expected one of R"),
        ({}, "freq", "data.frequency_unit", "does not tell"),
        ({LOSS: "Z.imag"}, "freq/Hz", LOSS, "minus_imag"),
        ({LOSS: ""}, "freq/Hz", "part.'Re(Z)/Ohm'", "a real and an imaginary part"),
    ],
)
def test_mistakes_are_marked(ann, changes, header, field, words):
    page = ann.change(ann.open("/new"), {"model.circuit": ARC}, sweep_file(header))
    page = ann.change(page, changes | {"action": "run"})
    assert words in page.errors[field]
    assert not page.html.xpath("//img[@onerror]")
