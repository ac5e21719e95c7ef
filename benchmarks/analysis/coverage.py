"""Whether the interval of the largest exponent holds the true system's long-run value.

The records come from the tests' own solver. The long-run value is that of the true parameters, on
solutions ten times as long as an analysis makes by default.
"""

from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import fracid
from benchmarks import journal
from benchmarks.tables import print_row
from tests.disturbed import System

_SYSTEMS = {
    "lorenz": (System("lorenz", 15, 1.0, samples=500), 7_800),
    "chen": (System("chen", 5, 0.9, samples=500), 3_800),
    "lu": (System("lu", 8, 0.95, samples=500), 4_500),
    "financial": (System("financial", 80, 0.95, samples=500), 50_000),
}
_SEEDS, _NOISE = range(101, 126), 0.1


@dataclass(frozen=True)
class Trial:
    name: str
    seed: int | None
    """None for the truth."""
    threads: int = 1

    def run(self) -> dict[str, Any]:
        system, until = _SYSTEMS[self.name]
        keys: dict[str, Any] = {"attractors": False, "threads": 1}
        if self.seed is None:
            orders = dict.fromkeys("xyz", system.order)
            found = fracid.analyze(self.name, orders=orders, until=until, **keys).lyapunov
            return {"exponent": found.exponents[0], "error": found.std_errors[0]}
        record = system.record(self.seed, noise=_NOISE)
        order = {"q": (0.8, 1) if system.order < 1 else 1}
        unknowns = {"parameters": order, "orders": dict.fromkeys("xyz", "q")}
        fit = fracid.fit(self.name, record, seed=self.seed, threads=1, **unknowns)
        result = fracid.analyze(fit, **keys)
        interval = result.lyapunov and result.lyapunov.interval
        return {"interval": interval, "chaos": result.chaos_probability}


def run() -> None:
    trials = [Trial(name, seed) for seed in (None, *_SEEDS) for name in _SYSTEMS]
    outcomes = journal.run(
        trials, journal.journal_path(Path(__file__).parent, ["benchmarks/analysis/coverage.py"])
    )
    print_row(
        "system",
        "order",
        "long-run exponent",
        "intervals that hold",
        "median width",
        "least chance of chaos",
        header=True,
    )
    for name, (system, _) in _SYSTEMS.items():
        truth = outcomes[Trial(name, None)]
        fits = [outcomes[Trial(name, seed)] for seed in _SEEDS]
        intervals = [each["interval"] for each in fits if each["interval"]]
        held = sum(low <= truth["exponent"] <= high for low, high in intervals)
        width = median(high - low for low, high in intervals) / truth["exponent"]
        value = f"{truth['exponent']:.4f} ± {truth['error']:.4f}"
        chance = min(each["chaos"] or 0 for each in fits)
        print_row(
            name,
            f"{system.order:g}",
            value,
            f"{held} of {len(fits)}",
            f"{width:.0%}",
            f"{chance:.0%}",
        )
