"""Records of templates with one small term more, and jobs that have it and that lack it."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomlkit

import fracid
from fracid_identification.models.catalogue import TEMPLATES


class Flawed(NamedTuple):
    template: str
    state: str
    term: str
    """What the record's system has in that state's equation, and the template does not."""
    measured: str
    samples: int
    noise: float = 0.02
    """A share of each channel's spread."""
    order: float | None = None
    """That of every state, in the place of the template's."""
    values: Mapping[str, float] = {}


SYSTEMS = {
    "Lorenz": Flawed("lorenz", "y", "- 0.001*y^3", "x", 3_000, order=0.995),
    "financial": Flawed("financial", "z", "+ 0.03*x*y", "x y z", 2_000, order=0.95),
    "Chen": Flawed("chen", "x", "+ 0.01*y*z", "x", 2_000, order=0.9),
    "Duffing": Flawed("duffing", "y", "- 0.03*y^3", "x", 2_000, order=0.95),
    "periodic jerk": Flawed("jerk-circuit", "z", "- 0.1*x*y", "x y", 4_000, 0.003, 1, {"A": 0.75}),
    "van der Pol": Flawed("van-der-pol", "y", "- 0.03*x^3", "x", 1_500, 0.005, 0.9),
    "predator and prey": Flawed("lotka-volterra", "x", "- 0.0004*x^2", "x y", 200, order=0.95),
    "creep": Flawed("kelvin-voigt", "strain", "- 3*strain^2", "strain", 3_600, 0.001, 0.6),
    # No method was designed on these.
    "Lu": Flawed("lu", "z", "+ 0.02*x^2", "x", 2_000, order=0.95),
    "Newton-Leipnik": Flawed("newton-leipnik", "y", "- 0.1*y^3", "x z", 2_000, order=0.95),
    "Genesio-Tesi": Flawed("genesio-tesi", "z", "- 0.03*x*y", "x", 2_000, order=0.985),
    "epidemic": Flawed("sir", "S", "+ 0.003*R", "I R", 100, 0.01, 1),
}


def write_jobs(folder: Path, seed: int) -> Iterator[tuple[str, Path, Path]]:
    """Each system's name, with the job of the right model and that of the wrong one."""
    for index, (name, system) in enumerate(SYSTEMS.items()):
        template, data = TEMPLATES[system.template], folder / f"{index}.csv"
        right = {**template.equations}
        right[system.state] += f" {system.term}"
        _write_record(system, right, data, np.random.default_rng((seed, index)))
        paths = folder / f"{index}-right.toml", folder / f"{index}-wrong.toml"
        for path, equations in zip(paths, (right, template.equations), strict=True):
            path.write_text(tomlkit.dumps(_job(system, equations, data.name)))
        yield name, *paths


def _write_record(
    system: Flawed, equations: Mapping[str, str], path: Path, random: np.random.Generator
) -> None:
    template = TEMPLATES[system.template]
    times = np.linspace(0, template.duration, system.samples)
    # Chaos never converges, and no fit needs it to.
    warnings.simplefilter("ignore", fracid.SimulationWarning)
    states = fracid.simulate(
        equations,
        times=times,
        step=template.step / 16,
        parameters={n: each.value for n, each in template.parameters.items()}
        | {**template.inputs, **system.values},
        orders={s: system.order or each.value for s, each in template.orders.items()},
        initial={s: each.value for s, each in template.initial.items()},
    ).states
    names = system.measured.split()
    columns = [random.normal(states[name], system.noise * states[name].std()) for name in names]
    table, header = np.column_stack([times, *columns]), ",".join(["t", *names])
    np.savetxt(path, table, "%.9g", ",", header=header, comments="")


def _job(system: Flawed, equations: Mapping[str, str], data: str) -> dict[str, Any]:
    """The parameters, the initial state and one shared order are unknown."""
    template = TEMPLATES[system.template]
    scale = "log" if template.log_scale else "linear"
    parameters: dict[str, Any] = {
        name: {"bounds": [each.lower, each.upper], "scale": scale}
        for name, each in template.parameters.items()
    }
    lowest = min(each.lower for each in template.orders.values())
    return {
        "model": {"equations": dict(equations)},
        "parameters": parameters | {**template.inputs, "q": [lowest, 1]},
        "orders": dict.fromkeys(equations, "q"),
        "initial": {
            state: [each.lower, each.upper] if each.lower < each.upper else each.value
            for state, each in template.initial.items()
        },
        "data": [{"file": data}],
    }
