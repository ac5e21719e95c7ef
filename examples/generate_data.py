"""Write the synthetic data of the examples: python examples/generate_data.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np

import fracid


def write_record(
    path: Path, comments: list[str], columns: dict[str, np.ndarray], digits: int = 6
) -> None:
    """Write a CSV file whose first line says that it is synthetic."""
    label = "Synthetic data, not measurements: made by examples/generate_data.py."
    header = [f"# {line}" for line in (label, *comments)] + [",".join(columns)]
    path.parent.mkdir(parents=True, exist_ok=True)
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, f"%.{digits}g", delimiter=",", header="\n".join(header), comments="")


def financial(folder: Path) -> None:
    """The experiment of Wei et al. 2019, as published and with noise."""
    truth = {
        "parameters": {"a": 1, "b": 0.1, "c": 1},
        "orders": {"x": 1, "y": 0.95, "z": 0.99},
        "initial": {"x": 2, "y": -1, "z": 1},
    }
    system = "The financial system: a = 1, b = 0.1, c = 1, orders (1, 0.95, 0.99)"
    published = fracid.simulate("financial", step=0.005, until=1, **truth)
    write_record(
        folder / "financial" / "synthetic.csv",
        [f"{system}, step 0.005."],
        {"t": published.times, **published.states},
        digits=15,
    )
    finer = fracid.simulate("financial", step=0.0005, times=published.times, **truth)
    random = np.random.default_rng(1)
    write_record(
        folder / "financial" / "noisy.csv",
        [f"{system}, step 0.0005, noise 0.005."],
        {"t": finer.times} | {n: random.normal(x, 0.005) for n, x in finer.states.items()},
    )


def lorenz(folder: Path) -> None:
    """One channel of a chaotic system, long enough to swing some sixty times."""
    times = np.linspace(0, 50, 10_001)
    initial = {"x": -5, "y": -7, "z": 20}
    x = fracid.simulate("lorenz", times=times, initial=initial, step=0.00025).states["x"]
    noise = 0.38408  # 5% of the spread of x, which chaos makes differ between processors
    write_record(
        folder / "lorenz" / "synthetic.csv",
        ["Lorenz from (-5, -7, 20): sigma = 10, rho = 28, beta = 8/3, order 0.995, 5% noise."],
        {"t": times, "x": np.random.default_rng(1).normal(x, noise)},
        digits=5,
    )


def capacitor(folder: Path) -> None:
    """A leaky fractional capacitor behind a resistor, charged and discharged in steps."""
    times = np.linspace(0, 120, 481)
    current = np.array([1, 0, -0.5, 0.8, -1, 0.3, 0, 0.6, 0.6])[(times // 15).astype(int)]
    solution = fracid.simulate(
        {"v": "(current - v/R)/C"},
        fracid.Experiment({"t": times, "current": current}, hold="previous"),
        times=times,
        outputs={"voltage": "v + r*current"},
        parameters={"C": 5, "R": 12, "r": 0.15},
        orders={"v": 0.85},
        initial={"v": 0},
        step=0.002,
    )
    voltage = np.random.default_rng(1).normal(solution.outputs["voltage"], 0.02)
    write_record(
        folder / "capacitor" / "synthetic.csv",
        ["A capacitor: C = 5, R = 12, r = 0.15, order 0.85, noise 0.02 V."],
        {"Time (s)": times, "I (A)": current, "U (V)": voltage},
    )


def creep(folder: Path) -> None:
    """Readings from a second to a day after the load."""
    times = np.geomspace(1, 1e5, 41)
    strain = fracid.simulate(
        {"x": "(10 - 1500*x)/20000"},
        outputs={"strain": "10/3000 + x"},
        orders={"x": 0.45},
        initial={"x": 0},
        times=times,
    ).outputs["strain"]
    write_record(
        folder / "creep" / "synthetic.csv",
        ["Creep: stress 10, E0 = 3000, E1 = 1500, V = 20000, order 0.45, noise 0.5%."],
        {"t": times, "strain": np.random.default_rng(1).normal(strain, 0.005 * strain)},
    )


def battery(folder: Path) -> None:
    """Two pulses, each from rest."""
    times, parts = np.arange(201.0), []
    for pulse, (level, end) in enumerate(((2, 70), (-1, 130)), start=1):
        current = np.where((times >= 10) & (times < end), level, 0.0)
        data = fracid.Experiment({"t": times, "current": current}, hold="previous")
        exact = fracid.simulate("battery", data, times=times, method="implicit").outputs["voltage"]
        voltage = np.random.default_rng(pulse).normal(exact, 5e-4)
        parts.append([np.full(len(times), pulse), times, current, voltage])
    write_record(
        folder / "battery" / "synthetic.csv",
        ["The battery template at its usual values, noise 0.5 mV."],
        dict(zip(("pulse", "t", "current", "voltage"), np.hstack(parts), strict=True)),
    )


def subjects(folder: Path) -> None:
    """From the closed form of absorption and elimination."""
    random, times = np.random.default_rng(1), np.array([0.25, 0.5, 1, 2, 4, 6, 9, 12, 24])
    doses = random.choice([250, 300, 350], (12, 1))
    rates = 0.1 * np.exp(random.normal(0, 0.3, (12, 1)))
    exact = doses / 30 * 1.5 / (1.5 - rates) * (np.exp(-rates * times) - np.exp(-1.5 * times))
    columns = np.broadcast_arrays(
        np.arange(1, 13)[:, None], doses, times, random.normal(exact, 0.1)
    )
    write_record(
        folder / "subjects" / "synthetic.csv",
        ["Twelve subjects: ka = 1.5, V = 30, CL = 3 with a scatter of 30%, noise 0.1."],
        dict(zip(("Subject", "Dose", "t", "conc"), map(np.ravel, columns), strict=True)),
    )


def unknown(folder: Path) -> None:
    """Every state of a chaotic system, for a discovery."""
    times = np.linspace(0, 60, 1_001)
    states = fracid.simulate("financial", times=times, step=0.002).states
    random = np.random.default_rng(1)
    write_record(
        folder / "unknown" / "synthetic.csv",
        ["The financial template at its usual values, 2% noise."],
        {"t": times} | {name: random.normal(x, 0.02 * x.std()) for name, x in states.items()},
        digits=4,
    )


if __name__ == "__main__":
    for write in (financial, lorenz, capacitor, creep, battery, subjects, unknown):
        write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
