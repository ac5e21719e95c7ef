"""Spectra as instruments save them."""

import numpy as np
import pytest

import fracid
from fracid.jobs.job import specification_to_fit

F, Z = np.array([1.0, 10, 100]), np.array([5 - 1j, 4 - 2j, 3 - 0.5j])
BATTERY = {"R0": 0.016505, "R1": 0.005336, "C1": 0.2204, "R2": 0.009145, "C2": 2.765}


def read(data, model="R0-p(R1,C1)"):
    [record] = specification_to_fit(model, data, {}).data
    real, imaginary = record.outputs.values()
    return record.times, real + 1j * imaginary, record.frequency_unit


def saved(tmp_path, head, columns, mark="\t"):
    rows = (mark.join(f"{cell:.10g}" for cell in row) for row in np.transpose(columns)[::-1])
    (path := tmp_path / "sweep.txt").write_text(head + "\n".join(rows) + "\n", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("name", "rows", "last"),
    [
        ("Circuit1_EIS_1.z", 48, (5e4, 29.036 + 0.63662j)),
        ("exampleDataGamry.DTA", 72, (200015.6, 825.8584 - 1367.239j)),
        ("exampleDataAutolab.txt", 41, (1e4, 0.013785863964281 + 0.007191946305823j)),
        ("exampleDataParstat.txt", 31, None),
    ],
)
def test_real_files(measured_data, name, rows, last):
    frequencies, measured, unit = read(measured_data / "impedance" / name)
    assert (len(frequencies), unit, frequencies[0] > 0) == (rows, "Hz", True)
    assert measured[0].imag < 0
    assert last in (None, (frequencies[-1], measured[-1]))


@pytest.mark.parametrize(
    ("head", "columns", "mark"),
    [
        (
            "EC-Lab ASCII FILE\nNb header lines : 6\n\nPotentio Electrochemical Impedance\n\n"
            "freq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\t|Z|/Ohm\tPhase(Z)/deg\ttime/s\n",
            [F, Z.real, -Z.imag, abs(Z), np.angle(Z, deg=True), 1 / F],
            "\t",
        ),
        (
            "Mar. 3, 2020   10:15:00\nA.C. Impedance\nInit E (V) = 0\nHigh Frequency (Hz) = 100\n\n"
            "Freq/Hz, Z'/ohm, Z\"/ohm, Z/ohm, Phase/deg\n\n",
            [F, Z.real, Z.imag, abs(Z), np.angle(Z, deg=True)],
            ", ",
        ),
        ("Index;Frequency (Hz);Z' (Ω);-Z'' (Ω)\n", [[3, 2, 1], F, Z.real, -Z.imag], ";"),
        ("f,Zre,Zim\nkHz,ohm,ohm\n", [F / 1e3, Z.real, Z.imag], ","),
        ("f \uff08Hz\uff09,Zre (Ohms),Zim (\u03a9)\n", [F, Z.real, Z.imag], ","),
        ("freq_hz,z_real,z_imag\n", [F, Z.real, Z.imag], ","),
        ("Frequency (Hz),|Z| (Ω),-Phase (°)\n", [F, abs(Z), -np.angle(Z, deg=True)], ","),
        ("f [Hz],gain (dB),phase (rad)\n", [F, 20 * np.log10(abs(Z)), np.angle(Z)], ","),
    ],
)
def test_the_columns_are_found_by_name(tmp_path, head, columns, mark):
    frequencies, measured, unit = read(saved(tmp_path, head, columns, mark))
    assert (frequencies, measured, unit) == (pytest.approx(F), pytest.approx(Z), "Hz")


@pytest.mark.parametrize(
    ("model", "head", "sign", "unit"),
    [
        (
            "maxwell",
            "Angular Frequency\tStorage Modulus\tLoss Modulus\n[rad/s]\t[Pa]\t[Pa]\n",
            1,
            "rad/s",
        ),
        ("zener", "ω (rad/s)\tG' (Pa)\tG\" (Pa)\n", 1, "rad/s"),
        ("cole-cole", "Freq. [Hz]\tEps'\tEps''\n", -1, "Hz"),
    ],
)
def test_moduli_and_losses(tmp_path, model, head, sign, unit):
    _, measured, found = read(saved(tmp_path, head, [F, Z.real, -Z.imag]), model)
    assert (measured, found) == (pytest.approx(Z.real - 1j * sign * Z.imag), unit)


def test_sweeps_may_repeat_and_have_a_window():
    columns = {"f (Hz)": np.tile(F[::-1], 2), "Z": np.tile(Z[::-1], 2)}
    frequencies, measured, _ = read(fracid.Experiment(columns, window=(1, 10)))
    assert (frequencies.tolist(), measured.tolist()) == ([1, 1, 10, 10], Z.repeat(2)[:4].tolist())


PLAIN = {"f (Hz)": F, "a": Z.real, "-b": -Z.imag}


@pytest.mark.parametrize(
    ("columns", "keys", "field", "words"),
    [
        ({"frequency": F, "Z": Z}, {}, "frequency_unit", "does not tell"),
        ({"f (Hz)": F, "Z": Z}, {"frequency_unit": "rad/s"}, "frequency_unit", "in Hz"),
        ({"f (Hz)": -F, "Z": Z}, {}, "frequency", "no frequency above zero"),
        ({"x": F, "Z": Z}, {}, "frequency", "no column is named"),
        (PLAIN, {}, "columns", "no two of"),
        (PLAIN, {"columns": {"Z": {"real": "a", "imag": "-b"}}}, "columns.Z.imag", "minus_imag"),
        (PLAIN, {"columns": {"Z": {"real": "a"}}}, "columns.Z", "real with imag"),
        (PLAIN, {"frequency": 1, "columns": {"Z": "a"}}, "columns.Z", "two parts"),
        (PLAIN, {"frequency": 1, "start": 0}, "start", "does not apply"),
        ({"f (Hz)": F, "Z": Z}, {"window": (200, 300)}, "window", "holds no frequency"),
        ({"f (Hz)": F, "Zre (ohm)": F, "Zim (kohm)": F}, {}, "columns", "one unit"),
    ],
)
def test_nothing_is_guessed(columns, keys, field, words):
    with pytest.raises(fracid.InputError, match=words) as caught:
        read(fracid.Experiment(columns, **keys))
    assert caught.value.field == f"data[0].{field}"


@pytest.mark.parametrize("seed", range(20))
def test_the_published_fit_of_a_test_circuit(measured_data, seed):
    path = measured_data / "impedance" / "Circuit1_EIS_1.z"
    found = fracid.fit("R0-p(R1,C1)", path, noise="constant", seed=seed).estimates
    published = {"R0": (29.1, 0.0363), "R1": (46.7, 0.0469), "C1": (1.04e-5, 2.95e-8)}
    for name, figures in published.items():
        assert (found[name].value, found[name].std_error) == pytest.approx(figures, rel=0.004)
    result = fracid.fit("R0-p(R1,CPE1)", path, noise="constant", seed=seed)
    exponent = result.estimates["CPE1_n"]
    assert (exponent.value, exponent.std_error) == pytest.approx((0.9987, 0.0016), abs=5e-5)
    assert not result.order_test.fractional


def battery(folder):
    return fracid.Experiment(
        folder / "impedance" / "exampleData.csv",
        frequency=1,
        frequency_unit="Hz",
        columns={"Z": {"real": 2, "imag": 3}},
        window=(0, 1300),
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_plateau_does_not_hide_a_shallow_minimum(measured_data, seed):
    """Whichever arc has the diffusion, an endless layer fits almost as well as the best."""
    text = "R0 + 1/(1/R1 + C1*s) + 1/(C2*s + 1/(R2 + Rw/(sqrt(T*s)*tanh(sqrt(T*s)))))"
    bounds = {name: {"bounds": (1e-5, 1e6), "scale": "log"} for name in (*BATTERY, "Rw", "T")}
    keys = {"transfer": {"Z": text}, "parameters": bounds, "noise": "constant", "seed": seed}
    assert 1000 < fracid.fit({}, battery(measured_data), **keys).values["T"] < 1500


@pytest.mark.parametrize("seed", range(20))
def test_the_best_fit_of_a_battery(measured_data, seed):
    data = battery(measured_data)
    result = fracid.fit("R0-p(R1,C1)-p(R2-Wo1,C2)", data, noise="constant", seed=seed)
    assert (result.scored_samples, result.sum_of_squares) == (114, pytest.approx(1.403e-5, 3e-4))
    assert {name: result.values[name] for name in BATTERY} == pytest.approx(BATTERY, rel=1e-3)
    assert result.kramers_kronig.consistent


def test_a_sweep_beyond_the_instruments_range_is_inconsistent(measured_data):
    path, circuit = measured_data / "impedance" / "exampleDataParstat.txt", "L0-R0-p(R1,CPE1)-W1"
    assert not fracid.fit(circuit, path, seed=1).kramers_kronig.consistent
    below = fracid.Experiment(path, window=(1, 3000))
    assert fracid.fit(circuit, below, seed=1).kramers_kronig.consistent
