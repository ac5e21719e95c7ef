"""The same spectrum for impedance.py and for pyimpspec. Both need a guess, and get one.

It is what a careful user reads off the plots: the arcs share the real part's range equally, and
their time constants are spread evenly over the middle of the sweep.
"""

import re
import warnings

import numpy as np

from tests.spectra.circuits import FREQUENCIES, Spectrum

_CODES = {
    "R0-p(R1,CPE1)": "R(RQ)",
    "R0-p(R1-W1,CPE1)": "R([RW]Q)",
    "R0-p(R1,C1)-p(R2-Wo1,C2)": "R(RC)([RWo]C)",
    "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1": "LR(RQ)(RQ)W",
    "R0-p(R1,CPE1)-p(R2,CPE2)-p(R3,CPE3)": "R(RQ)(RQ)(RQ)",
}
_SUFFIXES = {"CPE": ("_Q", "_n"), "Wo": ("_R", "_tau")}


def _elements(circuit: str) -> list[tuple[str, str]]:
    return re.findall(r"([A-Z][A-Za-z]*)(\d)", circuit)


def guess(spectrum: Spectrum) -> dict[str, float]:
    """In the circuit's order."""
    z, arcs = spectrum.measured, spectrum.circuit.count("p(")
    size = np.ptp(z.real) / (arcs + ("W" in spectrum.circuit))
    times, values = np.geomspace(1e-5, 1, arcs + 2), {}
    for kind, number in _elements(spectrum.circuit):
        time = times[int(number)]
        own = {
            "R": [size if int(number) else z.real.min()],
            "C": [time / size],
            "CPE": [time**0.8 / size, 0.8],
            "L": [max(z.imag[-1], 0.01 * abs(z[-1])) / (2 * np.pi * FREQUENCIES[-1])],
            "W": [abs(z.imag[0]) * np.sqrt(2 * np.pi * FREQUENCIES[0])],
            "Wo": [size, 5.0],
        }[kind]
        values |= zip((kind + number + s for s in _SUFFIXES.get(kind, ("",))), own, strict=True)
    return values


def impedance_py(spectrum: Spectrum, everywhere: bool) -> dict[str, float]:
    """Its global fit takes no weights, so its weighted local fit finishes that."""
    from impedance.models.circuits.fitting import circuit_fit

    start = guess(spectrum)
    values, given = list(start.values()), (FREQUENCIES, spectrum.measured, spectrum.circuit)
    with warnings.catch_warnings(action="ignore"):
        if everywhere:
            values = circuit_fit(*given, values, global_opt=True)[0]
            upper = [1 if name.endswith("_n") else np.inf for name in start]
            values = list(np.clip(values, 1e-300, upper))
        values = circuit_fit(*given, values, weight_by_modulus=True)[0]
    return dict(zip(start, values, strict=True))


def pyimpspec_fit(spectrum: Spectrum) -> dict[str, float]:
    """With every method that it has, as by default, and weights by the modulus."""
    import pyimpspec

    start, circuit = guess(spectrum), pyimpspec.parse_cdc(_CODES[spectrum.circuit])
    names = [kind + number for kind, number in _elements(spectrum.circuit)]
    for name, element in zip(names, circuit.get_elements(), strict=True):
        if name.startswith("CPE"):
            own = {"Y": start[f"{name}_Q"], "n": start[f"{name}_n"]}
        elif name.startswith("Wo"):
            own = {"Y": start[f"{name}_tau"] / start[f"{name}_R"] ** 2, "B": start[f"{name}_tau"]}
        else:
            own = {"Y": 1 / (2**0.5 * start[name])} if name[0] == "W" else {name[0]: start[name]}
        element.set_lower_limits(**dict.fromkeys(own, 0.0))
        element.set_upper_limits(**{key: 1.0 if key == "n" else np.inf for key in own})
        element.set_values(**own)
    data = pyimpspec.DataSet(FREQUENCIES[::-1], spectrum.measured[::-1])
    with warnings.catch_warnings(action="ignore"):
        fitted = pyimpspec.fit_circuit(circuit, data, weight="boukamp", num_procs=1).circuit
    found = {}
    for name, element in zip(names, fitted.get_elements(), strict=True):
        own = element.get_values()
        if name.startswith("CPE"):
            found |= {f"{name}_Q": own["Y"], f"{name}_n": own["n"]}
        elif name.startswith("Wo"):
            found |= {f"{name}_R": (own["B"] / own["Y"]) ** 0.5, f"{name}_tau": own["B"]}
        else:
            found[name] = 1 / (2**0.5 * own["Y"]) if name[0] == "W" else own[name[0]]
    return found
