"""Circuits, transfer functions and linearised equations, against closed forms."""

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.special import gamma

import fracid
from fracid_identification.models.circuits import parameters, parse_circuit
from fracid_identification.models.realisation import realise
from tests.spectra.circuits import FORMULAS, FREQUENCIES, random_spectrum

W = 2 * np.pi * FREQUENCIES
S = 1j * W


def response(model, name="Z", data=None, **keys):
    found = fracid.simulate(model, data or {"frequency (Hz)": FREQUENCIES}, **keys).outputs
    return found[f"{name}.real"] + 1j * found[f"{name}.imag"]


@pytest.mark.parametrize(
    ("circuit", "values", "expected"),
    [
        ("R_ct-L1", {"R_ct": 2, "L1": 3}, 2 + 3 * S),
        ("C1", {"C1": 3}, -1j / (3 * W)),
        ("CPE1", {"CPE1_Q": 3, "CPE1_n": 0.7}, np.exp(-0.35j * np.pi) / (3 * W**0.7)),
        ("W1", {"W1": 3}, 3 * (1 - 1j) / np.sqrt(W)),
        ("Wo1", {"Wo1_R": 3, "Wo1_tau": 2}, 3 / np.sqrt(2 * S) / np.tanh(np.sqrt(2 * S))),
        ("Ws1", {"Ws1_R": 3, "Ws1_tau": 2}, 3 / np.sqrt(2 * S) * np.tanh(np.sqrt(2 * S))),
        ("G1", {"G1_R": 3, "G1_tau": 2}, 3 / np.sqrt(1 + 2 * S)),
        ("Zarc1", {"Zarc1_R": 3, "Zarc1_tau": 2, "Zarc1_n": 0.7}, 3 / (1 + (2 * S) ** 0.7)),
        ("p(R1, L1, C1)", {"R1": 2, "L1": 3, "C1": 4}, 1 / (0.5 + 1 / (3 * S) + 4 * S)),
    ],
)
def test_each_element(circuit, values, expected):
    assert response(circuit, parameters=values) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("circuit", FORMULAS)
def test_whole_circuits(circuit):
    spectrum = random_spectrum(circuit, 0)
    expected = spectrum.exact(spectrum.truth)
    assert response(circuit, parameters=spectrum.truth) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("template", "name", "expected"),
    [
        ("maxwell", "G", 1 / (1 / 1000 + 1 / (2000 * S**0.6))),
        ("kelvin-voigt", "G", 1000 + 2000 * S**0.6),
        ("zener", "G", 500 + 1 / (1 / 1000 + 1 / (1000 * S**0.6))),
        ("battery", "Z", 0.02 + 1 / (1 / 0.03 + 200 * S**0.7)),
        ("cole-cole", "eps", 3 + 12 / (1 + (1e-3 * S) ** 0.75)),
        ("havriliak-negami", "eps", 3 + 12 / (1 + (1e-3 * S) ** 0.8) ** 0.6),
        ("randles", "Z", 20 + 1 / (4e-5 * S**0.85 + 1 / (250 + 60 * (1 - 1j) / np.sqrt(W)))),
    ],
)
def test_the_templates(template, name, expected):
    assert response(template, name) == pytest.approx(expected, rel=1e-9)


def test_a_plant_with_a_delay_and_two_orders():
    model = {"x": "v", "v": "-k*x - c*delay(v, 0.01) + 2*delay(u, 0.02)"}
    found = response(model, "x", parameters={"k": 9, "c": 0.5}, orders={"v": 0.8})
    expected = 2 * np.exp(-0.02 * S) / (S**1.8 + 0.5 * S * np.exp(-0.01 * S) + 9)
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("outflow", ["sqrt(h)", "sqrt(max(h, 0))"])
def test_nonlinear_equations_are_linearised_about_their_rest(outflow):
    data = fracid.Experiment({"omega (rad/s)": W}, at_rest={"u": 3})
    keys = {"parameters": {"k": 2}, "initial": {"h": 1}}
    found = response({"h": f"u - k*{outflow}"}, "h", data, **keys)
    assert found == pytest.approx(1 / (S + 2 / (2 * 1.5)), rel=1e-7)


def test_a_circuit_under_a_step_of_current():
    times = np.linspace(0, 2, 41)
    values = {"L0": 1e-7, "R0": 1, "R1": 2, "CPE1_Q": 0.3, "CPE1_n": 0.7, "W1": 0.5}
    data = {"t": times, "current": 3 + 0 * times}
    found = fracid.simulate(
        "L0-R0-p(R1,CPE1)-W1", data, times=times, parameters=values, method="implicit"
    )
    relaxed = 1 - mittag_leffler(-(times**0.7) / 0.6, 0.7, 1).real
    expected = 3 * (1 + 2 * relaxed + 0.5 * np.sqrt(2 * times) / gamma(1.5))
    assert found.outputs["voltage"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "circuit",
    ["p(R1-W1,CPE1)", "p(R1-C1,R2-p(R3,C2),R4)", "R0-p(C1,R1-p(R2,Zarc1))-C2"],
)
def test_the_equations_of_a_circuit_have_its_impedance(circuit):
    random, parsed = np.random.default_rng(0), parse_circuit(circuit)
    keys = {"parameters": {name: random.uniform(0.5, 1) for name in parameters(parsed)}}
    found = realise(parsed)
    linearised = response(
        found.equations, "V", outputs={"V": found.voltage}, orders=found.orders, **keys
    )
    assert linearised == pytest.approx(response(circuit, **keys), rel=1e-8)


@pytest.mark.parametrize(
    ("keys", "field", "words"),
    [
        ({"circuit": "R0-p(R1)"}, "model.circuit", "two or more branches"),
        ({"circuit": "R0-Q1"}, "model.circuit", "found 'Q1'"),
        ({"circuit": "R0-p(R0,C1)"}, "model.circuit", "'R0' is there twice"),
        ({"circuit": "R0 R1"}, "model.circuit", "a - between"),
        ({"circuit": "R0-"}, "model.circuit", "the end"),
        ({"circuit": "p(" * 50}, "model.circuit", "nests deeper"),
        ({"transfer": {"Z": "abs(s)"}}, "model.transfer.Z", "complex argument"),
        ({"transfer": {"Z": "s*t"}}, "model.transfer.Z", "does not depend on t"),
        ({"transfer": {"Z": "k*s"}}, "parameters.k", "give it a value or bounds"),
        ({"circuit": "R0", "noise": "poisson"}, "fit.noise", "no poisson noise"),
        ({"circuit": "R0", "objective": "filter"}, "fit.objective", "a spectrum"),
    ],
)
def test_a_wrong_model_is_refused(keys, field, words):
    with pytest.raises(fracid.InputError, match=words) as caught:
        fracid.fit({}, random_spectrum("R0-p(R1,CPE1)", 0).data, **keys)
    assert caught.value.field == field


def test_equations_need_one_input():
    data = {"f (Hz)": FREQUENCIES, "x": 1 / (S + 1)}
    with pytest.raises(fracid.InputError, match="k, u have no values"):
        fracid.fit({"x": "-k*x + u"}, fracid.Experiment(data, frequency=1))
