"""A model that lacks one term, or none, on a record of its first state alone."""

import re
import time
import tomllib
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

import fracid
from benchmarks.discovery.records import FOLDER, keeps_moving, measured, solution
from fracid_identification.arrays import Floats
from fracid_identification.models.expression import summands

MODELS = tomllib.loads((FOLDER / "models.toml").read_text(encoding="utf-8"))
COSTLY = 30
"""In BIC."""
_AS_GOOD = 6
"""In BIC. One term that fits within this of the true one is equivalent to it."""
_SIZES = (0.01, 0.1)
"""Of a term that the truth gains, as a share of its equation's right-hand side."""


@dataclass(frozen=True)
class MissingTrial:
    name: str
    seed: int
    fault: str
    """The model is "right", has "lost" a term of its own, or the truth has "gained" one."""
    threads: int = 1

    def run(self) -> dict[str, Any]:
        random, model = np.random.default_rng(self.seed), MODELS[self.name]
        stated, whole, values = model["equations"], model["equations"], model["parameters"]
        state = term = ""
        if self.fault == "lost":
            pairs = [(s, t) for s, terms in model["removable"].items() for t in terms]
            state, term = pairs[random.integers(len(pairs))]
            rest = (each for each in summands(whole[state]) if each != term)
            stated = {**whole, state: " + ".join(rest)}
        elif self.fault == "gained":
            state, term, size = self._gained(random)
            whole, values = (
                {**stated, state: f"{stated[state]} + extra*{term}"},
                values | {"extra": size},
            )
        exact = self._solution(whole, values)
        data = measured(exact, list(whole)[:1], self.seed)
        data |= {"u": exact["u"]} if _uses(whole, "u") else {}
        outcome: dict[str, Any] = {"name": self.name, "missing": [state, term], "cost": 0.0}
        if term:
            fits = [self._fit(each, values, data, exact) for each in (stated, whole)]
            outcome["cost"] = fits[0] - fits[1]
            if not outcome["cost"] > COSTLY:
                return outcome
        began, settings = time.perf_counter(), self._settings(stated, values, exact)
        try:
            inputs = ["u"] * _uses(whole, "u")
            result = fracid.discover(data, model=stated, inputs=inputs, **settings)
        except fracid.FitError:
            return outcome | {
                "added": [],
                "found": False,
                "same": False,
                "needless": [],
                "warnings": ["failed"],
                "seconds": 0,
            }
        seconds = time.perf_counter() - began
        added = [(each.state, each.term) for each in result.added_terms]
        variables = [*whole, "u"]
        same = [(s, _factors(t, variables)) for s, t in added] == [
            (state, _factors(term, variables))
        ]
        as_good = not same and term and len(added) == 1
        as_good = as_good and result.bic < self._fit(whole, values, data, exact, "auto") + _AS_GOOD
        return outcome | {
            "added": added,
            "same": same,
            "found": bool(same or as_good),
            "needless": [each.term for each in result.needless_terms],
            "warnings": sorted({warning.code for warning in result.warnings}),
            "seconds": seconds,
        }

    def _gained(self, random: np.random.Generator) -> tuple[str, str, float]:
        """A monomial of up to the second degree, with which the system keeps moving."""
        model = MODELS[self.name]
        equations, states = model["equations"], list(model["equations"])
        exact = self._solution(equations, model["parameters"])
        while True:
            state = states[random.integers(len(states))]
            products = [p for n in (1, 2) for p in combinations_with_replacement(states, n)]
            factors = products[random.integers(len(products))]
            rate = np.gradient(exact[state], exact["t"]).std()
            unit = rate / np.sqrt(np.square(np.prod([exact[f] for f in factors], axis=0)).mean())
            size = float(random.choice([-1, 1]) * unit * np.exp(random.uniform(*np.log(_SIZES))))
            whole = {**equations, state: f"{equations[state]} + extra*{'*'.join(factors)}"}
            if keeps_moving(
                self._solution(whole, model["parameters"] | {"extra": size})[states[0]]
            ):
                return state, "*".join(factors), size

    def _solution(self, equations: dict[str, str], values: dict[str, float]) -> dict[str, Floats]:
        model = MODELS[self.name]
        texts = {
            state: re.sub(r"[a-z]+", lambda name: f"({values.get(name[0], name[0])})", text)
            for state, text in equations.items()
        }
        return solution(texts, [model["order"]] * len(texts), model["start"], model["duration"])

    def _settings(
        self,
        equations: dict[str, str],
        values: dict[str, float],
        exact: dict[str, Floats],
        guessed: bool = False,
    ) -> dict[str, Any]:
        """The bounds are 0.3 and 2.5 times each value, and a fractional order is unknown."""
        order, hidden = MODELS[self.name]["order"], list(equations)[1:]

        def unknown(value: float, *bounds: float) -> dict[str, Any]:
            return {"bounds": sorted(bounds)} | ({"guess": value} if guessed else {})

        parameters = {
            n: unknown(v, 0.3 * v, 2.5 * v) for n, v in values.items() if _uses(equations, n)
        }
        return {
            "parameters": parameters | ({"q": unknown(order, 0.7, 1)} if order < 1 else {}),
            "orders": dict.fromkeys(equations, "q" if order < 1 else 1),
            "initial": {
                s: unknown(
                    exact[s][0], exact[s].min() - exact[s].std(), exact[s].max() + exact[s].std()
                )
                for s in hidden
            },
            "seed": self.seed,
            "threads": self.threads,
        }

    def _fit(
        self,
        equations: dict[str, str],
        values: dict[str, float],
        data: dict[str, Floats],
        exact: dict[str, Floats],
        objective: str = "filter",
    ) -> float:
        """The BIC, from the true values. The filter is the kinder to a wrong model."""
        settings = self._settings(equations, values, exact, guessed=True)
        plain = {"holdout": 0, "order_test": False, "instrument": "off", "objective": objective}
        data = {name: each for name, each in data.items() if name != "u" or _uses(equations, "u")}
        try:
            return fracid.fit(equations, data, **settings, **plain).bic
        except fracid.FitError:
            return np.inf


def _uses(equations: dict[str, str], name: str) -> bool:
    return any(name in re.findall(r"[a-z]+", text) for text in equations.values())


def _factors(term: str, variables: list[str]) -> list[str]:
    powers = re.findall(r"([a-z]+)(?:\^(\d))?", term)
    return sorted(n for n, power in powers if n in variables for _ in range(int(power or 1)))
