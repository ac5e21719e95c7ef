"""What a fit of a spectrum shows and saves."""

import json
import re

import lxml.html
import numpy as np
import pytest
from matplotlib import pyplot

import fracid
from tests.spectra.circuits import ARC, FREQUENCIES, S, arc, cells, noisy, pulse, table
from tests.spectra.test_fits import fit


def report(result, tmp_path):
    result.write_report(tmp_path / "report.html")
    page = lxml.html.parse(tmp_path / "report.html").getroot()
    return page.xpath("//img/@alt"), page.body.text_content()


def test_a_circuit_is_reported_without_a_word_of_time(tmp_path):
    result = fit(ARC, table(arc()))
    pictures, text = report(result, tmp_path)
    wanted = {"The circuit", "The Nyquist plot of Z", "The phase of Z", "The residuals of Z"}
    assert wanted <= set(pictures)
    for shown in (text, repr(result), result._repr_html_()):
        assert "Kramers-Kronig" in shown
        assert "tau.CPE1" in shown
        assert not re.findall(r"step|memory|forecast|solver|trajectory", shown, re.IGNORECASE)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert document["kramers_kronig"].keys() == {"consistent", "largest_residual"}

    nyquist = (figure := result.plot()).axes[0]
    assert nyquist.lines[0].get_ydata() == pytest.approx(-arc().imag)
    assert nyquist.get_aspect() == 1
    pyplot.close(figure)


def test_moduli_are_exported(tmp_path):
    measured = noisy(40 + 5 * S**0.4, 0.01, np.random.default_rng(0))
    result = fit("kelvin-voigt", table(measured, name="G"))
    assert "moduli-G.pdf" in {path.name for path in result.export(tmp_path)}
    numbers = np.genfromtxt(tmp_path / "moduli-G.csv", delimiter=",", skip_header=1, max_rows=57)
    assert pytest.approx(np.array([FREQUENCIES, measured.real, measured.imag])) == numbers[:, :3].T
    assert fracid.analyze(result, until=5, attractors=False).equilibria[0].stable


def test_a_joint_fit_and_a_table_are_reported(tmp_path):
    data = [table(arc()), pulse(np.random.default_rng(0))]
    joint = fit(ARC, data, outputs={"voltage": "3.7 + voltage"})
    assert {"The Nyquist plot of Z", "voltage, measured and fitted"} <= set(
        report(joint, tmp_path)[0]
    )
    assert "Z &=" in joint.to_latex()
    assert "1 more is not drawn" in report(fit(ARC, cells(4)[0]), tmp_path)[1]


def test_other_kinds_of_job_say_what_they_need():
    with pytest.raises(fracid.InputError, match="no states"):
        fracid.analyze(fit(ARC, table(arc())))
    with pytest.raises(fracid.InputError, match="Wo1 has no equation in time"):
        fit("R0-Wo1", [table(arc()), pulse(np.random.default_rng(0))])


def test_an_instrument_acts_on_the_record_in_time_alone(tmp_path):
    data = [table(arc()), pulse(np.random.default_rng(0))]
    result = fit(ARC, data, instrument={"voltage": {"offset": (3, 4), "drift": "linear"}})
    assert result.values["offset.voltage"] == pytest.approx(3.7, abs=0.003)
    assert [name for name in result.values if "drift" in name] == ["drift.voltage.2"]
    assert "The Nyquist plot of Z" in report(result, tmp_path)[0]
    for index, path in enumerate(result.fitted):
        again = result.predict(experiment=index).outputs
        assert all(again[n] == pytest.approx(v, abs=1e-3) for n, v in path.outputs.items())
