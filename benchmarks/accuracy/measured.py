"""Fits other people's measurements, from a folder that holds the files as they were published."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import fracid
from fracid.jobs.file import read_job_file

_EXAMPLES = Path(__file__).parents[2] / "examples"


def jerk_circuit(folder: Path, order: Any = 1) -> fracid.Job:
    """The scope saw x, and y inverted and offset."""
    return fracid.Job(
        {"x": "y/T", "y": "z/T", "z": "(-A*z - k*y - G*min(x, 0) - c)/T"},
        fracid.Experiment(folder / "jerk_circuit_90k.csv", time=1, columns={"v": 2, "x": 3}),
        outputs={"v": "offset - y"},
        parameters={
            **{"T": (0.01, 0.2), "A": (0.1, 1.5), "k": (0.3, 3), "G": (1, 12)},
            **{"c": (-0.5, 0.5), "offset": (-0.5, 0.5), "q": order},
        },
        orders=dict.fromkeys("xyz", "q"),
        initial={"y": (-1, 1), "z": (-1, 1)},
    )


def misra1a(folder: Path) -> fracid.Job:
    return fracid.Job(
        {"y": "b2*(b1 - y)"},
        fracid.Experiment(folder / "nist_Misra1a.dat", time=2, columns={"y": 1}, start=0),
        parameters={"b1": (1, 1_000), "b2": (0, 0.01)},
        initial={"y": 0},
    )


def supercapacitor(folder: Path, order: Any = 1) -> fracid.Job:
    """The first twenty seconds of a discharge at 3 A, from the voltage at which it was held."""
    path = folder / "supercap_maxwell_25F_3A_discharge.csv"
    window = (1840.895, 1860.895)
    return fracid.Job(
        {"v": "-3/C"},
        fracid.Experiment(path, columns={"u": "value"}, start=1840.89, window=window),
        outputs={"u": "v - 3*R"},
        parameters={"C": (5, 100), "R": (0, 0.2)},
        orders={"v": order},
        initial={"v": 2.994316},
        initial_slope={"v": 0},
    )


def cascaded_tanks(folder: Path) -> fracid.Job:
    path = folder / "cascaded_tanks.csv"
    return fracid.Job(
        {"x1": "k4*u - k1*sqrt(x1)", "x2": "k1*sqrt(x1) - k3*sqrt(x2)"},
        fracid.Experiment(
            path, interval=4, columns={"y": "yEst"}, inputs={"u": "uEst"}, hold="previous"
        ),
        outputs={"y": "min(x2, 10)"},
        parameters=dict.fromkeys(("k1", "k3", "k4"), (0.001, 0.5)),
        initial={"x1": (0, 20), "x2": (0, 10)},
    )


def laser(folder: Path) -> fracid.Job:
    """The thousand samples that the Santa Fe competition gave out."""
    path = folder / "santafe_laser_A.txt"
    return fracid.Job(
        {"x": "s*sigma*(y - x)", "y": "s*(x*(rho - z) - y)", "z": "s*(x*y - beta*z)"},
        fracid.Experiment(path, interval=1, columns={"I": 1}, window=(0, 999)),
        outputs={"I": "g*x^2 + o"},
        parameters={
            **{"s": (0.02, 1), "sigma": (1, 15), "rho": (5, 40), "beta": (0.1, 4)},
            **{"g": {"bounds": (0.1, 50), "scale": "log"}, "o": (-10, 20)},
        },
        initial={"x": (0, 15), "y": (-20, 20), "z": (0, 40)},
    )


def us_economy(folder: Path) -> fracid.Job:
    """The bill rate, investment's share of output and inflation, each standardised, in years."""
    table = np.genfromtxt(folder / "us_macrodata.csv", delimiter=",", names=True)
    series = {"x": table["tbilrate"], "y": table["realinv"] / table["realgdp"], "z": table["infl"]}
    data = {name: (values - values.mean()) / values.std() for name, values in series.items()}
    times = table["year"] + (table["quarter"] - 1) / 4
    return fracid.Job("financial", {"t": times, **data}, orders=dict.fromkeys("xyz", (0.5, 1)))


def lynx_and_hare(folder: Path) -> fracid.Job:
    path = folder / "hudson_bay_lynx_hare.csv"
    data = fracid.Experiment(path, time="Year", columns={"x": "Hare", "y": "Lynx"})
    return fracid.Job("lotka-volterra", data)


def boehm(folder: Path) -> fracid.Job:
    """STAT5 signalling, with eight states and six rates that may each span ten decades."""
    return fracid.Job.load(folder / "petab" / "boehm" / "job.toml")


def silverbox(folder: Path) -> fracid.Job:
    """The example's job file, with the published record found in `folder`."""
    job = read_job_file(_EXAMPLES / "silverbox" / "job.toml")
    job["data"] = [replace(each, file=folder / each.file.name) for each in job["data"]]
    return fracid.Job(**job)


JOBS: dict[str, Callable[[Path], fracid.Job]] = {
    "jerk circuit, order 1": jerk_circuit,
    "jerk circuit, order free": lambda folder: jerk_circuit(folder, (0.8, 1)),
    "Misra1a": misra1a,
    "supercapacitor, order 1": supercapacitor,
    "supercapacitor, order free": lambda folder: supercapacitor(folder, (0.5, 1.5)),
    "cascaded tanks": cascaded_tanks,
    "lynx and hare": lynx_and_hare,
    "Boehm": boehm,
    "Silverbox": silverbox,
    "laser": laser,
    "US economy": us_economy,
}


def print_fits(folder: Path) -> None:
    for title, job in JOBS.items():
        print(f"\n## {title}\n\n{fracid.fit(job(folder), seed=1)}", flush=True)
