"""One fit of one synthetic spectrum, and what is kept of it."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares

import fracid
from benchmarks.spectra import peers
from fracid.kernels import load_kernels
from tests.spectra.circuits import (
    ARC,
    FREQUENCIES,
    Spectrum,
    arc,
    ordinary_spectrum,
    pulse,
    random_spectrum,
    squares,
    table,
)

PROGRAMS = {
    "impedance.py, global": lambda spectrum: peers.impedance_py(spectrum, True),
    "impedance.py, local": lambda spectrum: peers.impedance_py(spectrum, False),
    "pyimpspec": peers.pyimpspec_fit,
}


def polished(spectrum: Spectrum, values: dict[str, float]) -> float:
    """The sum of squares at the bottom of the basin that holds these values, by SciPy."""
    names = list(values)

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        errors = (
            1
            - spectrum.exact(dict(zip(names, np.exp(logarithms), strict=True))) / spectrum.measured
        )
        return np.nan_to_num(np.append(errors.real, errors.imag), nan=1e6)

    upper = np.array([0 if name.endswith("_n") else 200 for name in names])
    with np.errstate(all="ignore"):
        start = np.log(np.fmax([*values.values()], 1e-80)).clip(None, upper)
        return float(2 * least_squares(residuals, start, bounds=(-np.inf, upper)).cost)


def holds(result: fracid.Result, truth: dict[str, float]) -> list[bool]:
    """For each estimate that has an interval."""
    intervals = {name: result.estimates[name].interval for name in truth}
    return [bool(ends[0] <= truth[name] <= ends[1]) for name, ends in intervals.items() if ends]


@dataclass(frozen=True)
class Recovery:
    circuit: str
    seed: int
    program: str = "fracid"
    threads = 1

    def run(self) -> dict[str, Any]:
        spectrum, found = random_spectrum(self.circuit, self.seed), dict[str, Any]()
        if self.program == "fracid":
            load_kernels()
        began = time.process_time()
        try:
            if self.program == "fracid":
                result = fracid.fit(self.circuit, spectrum.data, seed=self.seed, threads=1)
                values, test = result.values, result.order_test
                found = {
                    "holds": holds(result, spectrum.truth),
                    "fractional": test and test.fractional,
                    "doubted": sorted({each.code for each in result.warnings}),
                }
            else:
                values = PROGRAMS[self.program](spectrum)
        except Exception as error:  # A peer that gives up has missed, unlike one that is absent.
            if self.program == "fracid" or isinstance(error, ImportError):
                raise
            values = peers.guess(spectrum)
        return found | {
            "seconds": time.process_time() - began,
            "squares": float(np.nan_to_num(squares(spectrum, values), nan=1e30)),
            "polished": polished(spectrum, values),
            "from truth": polished(spectrum, spectrum.truth),
        }


@dataclass(frozen=True)
class Ordinary:
    seed: int
    threads = 1

    def run(self) -> dict[str, Any]:
        circuit, measured = ordinary_spectrum(self.seed)
        result = fracid.fit(circuit, table(measured), seed=self.seed, threads=1)
        assert result.order_test
        assert result.kramers_kronig
        return {
            "fractional": result.order_test.fractional,
            "inconsistent": not result.kramers_kronig.consistent,
        }


@dataclass(frozen=True)
class Drift:
    """R1 grows by a share, in step with the periods that have been measured."""

    share: float
    noise: float
    seed: int
    threads = 1

    def run(self) -> dict[str, Any]:
        elapsed = np.cumsum(1 / FREQUENCIES[::-1])[::-1]
        measured = arc(self.noise, self.seed, R1=100 * (1 + self.share * elapsed / elapsed[0]))
        check = fracid.fit(ARC, table(measured), seed=self.seed, threads=1).kramers_kronig
        assert check
        return {"inconsistent": not check.consistent}


@dataclass(frozen=True)
class Joint:
    seed: int
    threads = 1

    def run(self) -> dict[str, Any]:
        random = np.random.default_rng(self.seed)
        truth = {"R0": 10, "R1": 100, "CPE1_Q": 1e-3, "CPE1_n": random.uniform(0.65, 0.95)}
        sweep, record = table(arc(0.01, self.seed + 1, **truth)), pulse(random, truth)
        bounds: dict[str, Any] = {
            n: (v / 5, min(5 * v, 1 if n.endswith("_n") else 1e9)) for n, v in truth.items()
        }
        keys: dict[str, Any] = {"seed": self.seed, "threads": 1, "order_test": False}
        in_time = {"outputs": {"voltage": "ocv + voltage"}, **keys}
        alone = {"objective": "trajectory", "instrument": "off", "holdout": 0, "method": "implicit"}
        fits = {
            "sweep": fracid.fit(ARC, sweep, **keys),
            "pulse": fracid.fit(
                ARC, record, parameters={**bounds, "ocv": (3, 4)}, **in_time, **alone
            ),
            "both": fracid.fit(ARC, [sweep, record], parameters={"ocv": (3, 4)}, **in_time),
        }
        errors = {
            name: [(fit.estimates[each].std_error or np.inf) / truth[each] for each in truth]
            for name, fit in fits.items()
        }
        return {"errors": errors, "holds": holds(fits["both"], truth)}
