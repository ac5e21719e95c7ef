"""Systems with sines or saturations, among the candidates of every family."""

import re
import time
import tomllib
from dataclasses import dataclass
from typing import Any

import fracid
from benchmarks.discovery.records import FOLDER, measured, solution

SYSTEMS = tomllib.loads((FOLDER / "families.toml").read_text(encoding="utf-8"))
EVERY_FAMILY = ("polynomial", "trigonometric", "rational")


@dataclass(frozen=True)
class FamilyTrial:
    name: str
    seed: int
    families: tuple[str, ...] = EVERY_FAMILY
    threads: int = 1

    def run(self) -> dict[str, Any]:
        system = SYSTEMS[self.name]
        equations, terms = system["equations"], system["terms"]
        orders = system.get("orders", [1] * len(equations))
        exact = solution(equations, orders, system["start"], system["duration"])
        inputs = ["u"] * any("u" in each for each in terms.values())
        data = measured(exact, list(equations), self.seed) | {name: exact[name] for name in inputs}
        settings, began = {"seed": self.seed, "threads": self.threads}, time.perf_counter()
        try:
            result = fracid.discover(data, inputs=inputs, families=self.families, **settings)
        except fracid.FitError:
            failed = {"name": self.name, "exact": False, "warnings": ["failed"]}
            return failed | {"seconds": time.perf_counter() - began}
        found = {(each.state, _plain(each.term)) for each in result.terms if each.parameter}
        return {
            "name": self.name,
            "exact": found == {(state, term) for state in terms for term in terms[state]},
            "warnings": sorted({warning.code for warning in result.warnings}),
            "seconds": time.perf_counter() - began,
            "equations": dict(result.equations),
        }


def _plain(term: str) -> str:
    """Without the numbers in its unknowns' names, or the abs of what is never negative."""
    return re.sub(r"abs\((\w)\)", r"\1", re.sub(r"(?<=[wKnm])\d+", "", term))
