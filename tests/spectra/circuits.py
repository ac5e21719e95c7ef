"""Random circuits and their spectra, from formulas that share no code with fracid."""

from typing import NamedTuple

import numpy as np
from pymittagleffler import mittag_leffler

import fracid

FREQUENCIES = np.geomspace(1e-2, 1e5, 57)


def parallel(*branches):
    return 1 / sum(1 / each for each in branches)


def relaxation(v, k, w, beside=0):
    """R and either C or a constant-phase element; `beside` is in series with R."""
    store = v[f"C{k}"] * 1j * w if f"C{k}" in v else v[f"CPE{k}_Q"] * (1j * w) ** v[f"CPE{k}_n"]
    return parallel(v[f"R{k}"] + beside, 1 / store)


def open_warburg(v, w):
    root = np.sqrt(1j * w * v["Wo1_tau"])
    return v["Wo1_R"] / (root * np.tanh(root))


FORMULAS = {
    "R0-p(R1,CPE1)": lambda v, w: v["R0"] + relaxation(v, 1, w),
    "R0-p(R1-W1,CPE1)": lambda v, w: v["R0"] + relaxation(v, 1, w, v["W1"] * (1 - 1j) / np.sqrt(w)),
    "R0-p(R1,C1)-p(R2-Wo1,C2)": lambda v, w: (
        v["R0"] + relaxation(v, 1, w) + relaxation(v, 2, w, open_warburg(v, w))
    ),
    "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1": lambda v, w: (
        1j * w * v["L0"]
        + v["R0"]
        + relaxation(v, 1, w)
        + relaxation(v, 2, w)
        + v["W1"] * (1 - 1j) / np.sqrt(w)
    ),
    "R0-p(R1,CPE1)-p(R2,CPE2)-p(R3,CPE3)": lambda v, w: (
        v["R0"] + relaxation(v, 1, w) + relaxation(v, 2, w) + relaxation(v, 3, w)
    ),
}


class Spectrum(NamedTuple):
    circuit: str
    truth: dict
    measured: np.ndarray

    @property
    def data(self):
        return table(self.measured)

    def exact(self, values):
        return FORMULAS[self.circuit](values, 2 * np.pi * FREQUENCIES)


def table(measured, frequencies=FREQUENCIES, name="Z", **keys):
    return fracid.Experiment({"f (Hz)": frequencies, name: measured}, **keys)


def noisy(exact, share, random):
    noise = random.normal(size=(2, len(exact)))
    return exact + share * np.abs(exact) * (noise[0] + 1j * noise[1])


def spread(random, low, high, size=None):
    return np.exp(random.uniform(np.log(low), np.log(high), size))


def random_spectrum(circuit, seed):
    """From 10 mOhm to 100 kOhm, with arcs a decade or more apart, and 0.2% to 2% noise."""
    random = np.random.default_rng(seed)
    level, arcs = spread(random, 1e-2, 1e5), circuit.count("p(")
    diffuses = "W" in circuit
    room = (3.5 if diffuses else 4.5) - (arcs - 1)
    times = 10 ** (-4.5 + np.sort(random.uniform(0, room, arcs)) + np.arange(arcs))
    v = {"R0": level * spread(random, 0.05, 1)}
    for k, time in enumerate(times, start=1):
        v[f"R{k}"] = resistance = level * spread(random, 0.3, 3)
        if f"CPE{k}" in circuit:
            v[f"CPE{k}_n"] = random.uniform(0.65, 0.95)
            v[f"CPE{k}_Q"] = time ** v[f"CPE{k}_n"] / resistance
        else:
            v[f"C{k}"] = time / resistance
    if "W1" in circuit:
        v["W1"] = level * spread(random, 0.1, 1)
    if "Wo1" in circuit:
        v["Wo1_R"], v["Wo1_tau"] = level * spread(random, 0.5, 5), spread(random, 1, 20)
    if "L0" in circuit:
        v["L0"] = v["R0"] / 6e5 * spread(random, 0.2, 2)
    exact = FORMULAS[circuit](v, 2 * np.pi * FREQUENCIES)
    return Spectrum(circuit, v, noisy(exact, spread(random, 0.002, 0.02), random))


def ordinary_spectrum(seed):
    """One to four RC elements, often close enough to blur, and the fractional circuit to try."""
    random = np.random.default_rng(seed)
    count, w = 1 + seed % 4, 2 * np.pi * FREQUENCIES
    times = spread(random, 1e-4, 1e-2) * np.cumprod(spread(random, 1.5, 10, count))
    exact = 1 + sum(spread(random, 1, 10) / (1 + 1j * w * time) for time in times)
    circuit = "R0-p(R1,CPE1)" + "-p(R2,CPE2)" * (count == 4)
    return circuit, noisy(exact, spread(random, 0.002, 0.02), random)


def squares(spectrum, values):
    """The criterion that every program is asked to minimise."""
    return float(np.square(np.abs(1 - spectrum.exact(values) / spectrum.measured)).sum())


S = 2j * np.pi * FREQUENCIES
ARC = "R0-p(R1,CPE1)"
TRUTH = {"R0": 10, "R1": 100, "CPE1_Q": 1e-3, "CPE1_n": 0.8}


def arc(share=0.005, seed=0, **changes):
    exact = FORMULAS[ARC](TRUTH | changes, S.imag)
    return noisy(exact, share, np.random.default_rng(seed))


def cells(count):
    sizes = np.linspace(50, 200, count)
    measured = np.concatenate([arc(seed=seed, R1=size) for seed, size in enumerate(sizes)])
    columns = {"cell": np.repeat(range(count), 57), "f (Hz)": np.tile(FREQUENCIES, count)}
    names = ["R1", *(f"R1.{at}" for at in range(2, count + 1))]
    truth = dict(zip(names, sizes, strict=True))
    return fracid.Experiment(columns | {"Z": measured}, group_by="cell"), truth


def pulse(random, truth=TRUTH):
    times = np.linspace(0, 1, 201)
    n, rate = truth["CPE1_n"], 1 / (truth["R1"] * truth["CPE1_Q"])

    def step(at):
        since = np.maximum(times - at, 0)
        relaxed = 1 - mittag_leffler(-rate * since**n, n, 1).real
        return (times >= at) * (truth["R0"] + truth["R1"] * relaxed)

    voltage = 3.7 + 0.01 * (step(times[20]) - step(times[120]))
    current = 0.01 * ((times >= times[20]) & (times < times[120]))
    columns = {"t": times, "current": current, "voltage": random.normal(voltage, 0.004)}
    return fracid.Experiment(columns, hold="previous")
