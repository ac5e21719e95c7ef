"""How often a selection picks the true model. A run that is stopped goes on.

The records come from the tests' own solver. The selection was designed on other systems.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import fracid
from benchmarks.journal import journal_path, run
from benchmarks.tables import grouped, print_table, share
from fracid.kernels import load_kernels
from tests.disturbed import CONDITIONS, System

SOURCES = ("benchmarks/selection.py",)
TRUE = "true"
NOISE = 0.05
_SURE = 0.95
_FRACTIONAL = (0.7, 1)


@dataclass(frozen=True)
class Rival:
    """The true model, but for these equations and their further parameters, or its order."""

    equations: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    without: tuple[str, ...] = ()
    """The true model's parameters that it lacks."""
    other_order: bool = False
    """Whether it is ordinary where the truth is fractional, or the reverse."""


CASES = {
    System("rossler", 30, 0.95): {
        "extra term": Rival({"x": "-y - z + e*x"}, {"e": (-0.2, 0.2)}),
        "ordinary": Rival(other_order=True),
        "other source": Rival({"z": "b*abs(y) + z*(x - c)"}),
    },
    System("genesio-tesi", 30, 0.95): {
        "extra term": Rival({"z": "-b1*x - b2*y - b3*z + b4*x^2 + e*x*y"}, {"e": (-0.5, 0.5)}),
        "ordinary": Rival(other_order=True),
        "other square": Rival({"z": "-b1*x - b2*y - b3*z + b4*x*sin(x)"}),
    },
    System("newton-leipnik", 15, 0.95): {
        "extra term": Rival({"z": "b*z - 5*x*y + e"}, {"e": (-0.05, 0.05)}),
        "no damping": Rival({"x": "y + 10*y*z"}, without=("a",)),
        "other growth": Rival({"z": "10*b*z*abs(z) - 5*x*y"}),
    },
    System("lu", 2, 1): {
        "extra term": Rival({"y": "c*y - x*z + e*x"}, {"e": (-3, 3)}),
        "fractional": Rival(other_order=True),
        "other product": Rival({"z": "x^2 - b*z"}),
    },
    System("volta", 1.5, 0.98): {
        "extra term": Rival({"z": "1 + c*z + x*y + e*x"}, {"e": (-1, 1)}),
        "ordinary": Rival(other_order=True),
        "ordinary, with a leak": Rival({"x": "-e*x - a*y - y*z"}, {"e": (0, 4)}, other_order=True),
    },
}


@dataclass(frozen=True)
class Trial:
    system: System
    seed: int
    condition: str
    threads: int = 1

    def jobs(self) -> dict[str, fracid.Job]:
        """In a random order, with the template's bounds, one order for all states, and no guess."""
        record = self.system.record(self.seed, NOISE, **CONDITIONS[self.condition])
        template, jobs = self.system.template, {}
        usual = {name: (each.lower, each.upper) for name, each in template.parameters.items()}
        for name, rival in {TRUE: Rival(), **CASES[self.system]}.items():
            parameters = {k: v for k, v in usual.items() if k not in rival.without}
            order = _FRACTIONAL if (self.system.order != 1) != rival.other_order else 1
            jobs[name] = fracid.Job(
                {**template.equations, **rival.equations},
                record,
                parameters={**parameters, **rival.parameters, "q": order},
                orders=dict.fromkeys(template.equations, "q"),
                seed=self.seed,
            )
        shuffled = np.random.default_rng(self.seed).permutation([*jobs])
        return {str(name): jobs[name] for name in shuffled}

    def run(self) -> dict[str, Any]:
        result = fracid.select(self.jobs(), threads=self.threads)
        best = result.ranking[0]
        doubted = any(warning.code == "BEST_MODEL_WRONG" for warning in result.warnings)
        return {"best": best.name, "weight": best.weight, "doubted": doubted}


# Forcing can throw Rossler's system off its attractor, to infinity.
_DISTURBANCE = {system.name: "all three" for system in CASES} | {"rossler": "correlated"}
TRIALS = [
    Trial(system, 1_000 + 20 * number + run, "clean" if run < 16 else _DISTURBANCE[system.name])
    for number, system in enumerate(CASES)
    for run in range(20)
]


def table(outcomes: Mapping[Trial, dict[str, Any]]) -> Iterator[Sequence[object]]:
    yield "records", "true first", "wrong and sure", "true called wrong", "first instead"
    groups = grouped(outcomes, lambda trial: f"{trial.system.name} at {trial.system.order:g}")
    groups |= grouped(outcomes, lambda trial: trial.condition)
    for title, group in (groups | {"**all**": list(outcomes.values())}).items():
        wrong = [each for each in group if each["best"] != TRUE]
        yield (
            *(title, share(each["best"] == TRUE for each in group)),
            sum(each["weight"] > _SURE and not each["doubted"] for each in wrong),
            sum(each["best"] == TRUE and each["doubted"] for each in group),
            ", ".join(f"{name} {n}" for name, n in Counter(e["best"] for e in wrong).items()),
        )


if __name__ == "__main__":
    load_kernels()
    print_table("selection", table(run(TRIALS, journal_path(Path(__file__).parent, SOURCES))))
