"""How often a selection picks the true model: `python -m benchmarks.selection`.

The records come from the tests' own solver. The seeds from 0 served to design the selection, and
those from 1,000 to report on it.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import click
import numpy as np

import fracid
from benchmarks.tables import print_row
from tests.disturbed import CONDITIONS, System

TRUE = "true"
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


@dataclass(frozen=True)
class Case:
    name: str
    duration: float
    order: float
    rivals: Mapping[str, Rival]

    def jobs(self, seed: int, samples: int, noise: float, condition: str) -> dict[str, fracid.Job]:
        """In a random order, with the template's bounds, one order for all states, and no guess."""
        system = System(self.name, self.duration, self.order, samples)
        record, template = system.record(seed, noise, **CONDITIONS[condition]), system.template
        usual = {name: (each.lower, each.upper) for name, each in template.parameters.items()}
        jobs = {}
        for name, rival in {TRUE: Rival(), **self.rivals}.items():
            parameters = {k: v for k, v in usual.items() if k not in rival.without}
            fractional = (self.order != 1) != rival.other_order
            jobs[name] = fracid.Job(
                {**template.equations, **rival.equations},
                record,
                parameters={
                    **parameters,
                    **rival.parameters,
                    "q": _FRACTIONAL if fractional else 1,
                },
                orders=dict.fromkeys(template.equations, "q"),
                seed=seed,
            )
        return {str(name): jobs[name] for name in np.random.default_rng(seed).permutation([*jobs])}


CASES = (
    Case(
        "lotka-volterra",
        20,
        0.98,
        {
            "extra term": Rival({"x": "(alpha - beta*y - e*x)*x"}, {"e": (-0.01, 0.01)}),
            "ordinary": Rival(other_order=True),
            "ordinary, with crowding": Rival(
                {"x": "(alpha - beta*y - e*x)*x"}, {"e": (-0.01, 0.01)}, other_order=True
            ),
        },
    ),
    Case(
        "van-der-pol",
        20,
        1,
        {
            "extra term": Rival({"y": "mu*(1 - x^2)*y - x + e*x^3"}, {"e": (-0.5, 0.5)}),
            "fractional": Rival(other_order=True),
            "other damping": Rival({"y": "mu*(e - abs(x))*y - x"}, {"e": (0.2, 2)}),
        },
    ),
    Case(
        "duffing",
        30,
        0.95,
        {
            "extra term": Rival({"y": "x - x^3 - a*y + A*cos(w*t) + e*x^2"}, {"e": (-0.5, 0.5)}),
            "no damping": Rival({"y": "x - x^3 + A*cos(w*t)"}, without=("a",)),
            "other damping": Rival({"y": "x - x^3 - a*y*abs(y) + A*cos(w*t)"}),
        },
    ),
    Case(
        "financial",
        30,
        0.95,
        {
            "extra term": Rival({"z": "-x - c*z + e*y"}, {"e": (-0.5, 0.5)}),
            "no cost": Rival({"y": "1 - x^2"}, without=("b",)),
            "other cost": Rival({"y": "1 - b*y^2 - x^2"}),
        },
    ),
    Case(
        "lorenz",
        10,
        0.995,
        {
            "extra term": Rival({"z": "x*y - beta*z + e*x"}, {"e": (-1, 1)}),
            "ordinary": Rival(other_order=True),
            "other product": Rival({"z": "x^2 - beta*z"}),
        },
    ),
)


@click.command()
@click.option("--runs", default=100, help="Shared evenly among the systems.")
@click.option("--samples", default=800, help="In each record.")
@click.option("--noise", default=0.05, help="As a share of each state's spread.")
@click.option("--condition", default="clean", type=click.Choice(list(CONDITIONS)))
@click.option("--first-seed", default=1_000)
@click.option("--threads", default=1)
def main(
    runs: int, samples: int, noise: float, condition: str, first_seed: int, threads: int
) -> None:
    """Rank the true model among three rivals, with the default settings."""
    headings = ("runs", "true first", "wrong and sure", "true called wrong", "refitted")
    print_row("system", "order", *headings, "first instead", header=True)
    total: Counter[str] = Counter()
    for number, case in enumerate(CASES):
        counts, instead = Counter[str](), Counter[str]()
        for seed in range(first_seed + number, first_seed + runs, len(CASES)):
            result = fracid.select(case.jobs(seed, samples, noise, condition), threads=threads)
            best, codes = result.ranking[0], {warning.code for warning in result.warnings}
            right, flagged = best.name == TRUE, "BEST_MODEL_WRONG" in codes
            outcomes = (
                True,
                right,
                not (right or flagged) and (best.weight or 0) > _SURE,
                right and flagged,
                any(entry.refitted for entry in result.ranking),
            )
            counts.update(dict(zip(headings, map(int, outcomes), strict=True)))
            instead[best.name] += not right
        others = ", ".join(f"{name} ({count})" for name, count in (+instead).items())
        print_row(case.name, case.order, *(counts[each] for each in headings), others)
        total.update(counts)
    print_row("all", "", *(total[each] for each in headings), "")


if __name__ == "__main__":
    main()
