"""One default discovery on a synthetic record, scored against what made it."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracid
from benchmarks.accuracy.studies import system
from benchmarks.discovery import ordinary
from benchmarks.discovery.polynomials import coefficients, found_by, scores
from fracid_identification.arrays import Floats
from tests.disturbed import CONDITIONS
from tests.reference import RIGHT_HAND_SIDES


@dataclass(frozen=True)
class TemplateTrial:
    name: str
    seed: int
    noise: float
    condition: str = "clean"
    threads: int = 1

    def run(self) -> dict[str, Any]:
        truth, rates = system(self.name), RIGHT_HAND_SIDES[self.name]
        true = coefficients(lambda point: rates(0.0, *point), len(truth.orders))
        data = truth.record(self.seed, self.noise, **CONDITIONS[self.condition])
        return _discover(data, true, truth.orders, self.seed, self.threads)


@dataclass(frozen=True)
class OrdinaryTrial:
    name: str
    seed: int
    noise: float
    threads: int = 1

    def run(self) -> dict[str, Any]:
        true = ordinary.polynomial_systems()[self.name]
        data = ordinary.record(self.name, self.seed, self.noise)
        outcome = _discover(data, true, [1.0] * len(true), self.seed, self.threads)
        return outcome | {"name": self.name, "peer": ordinary.pysindy_at_its_best(data, true)}


def _discover(
    data: dict[str, Floats], true: Floats, orders: list[float], seed: int, threads: int
) -> dict[str, Any]:
    states, began = [name for name in data if name != "t"], time.perf_counter()
    try:
        result = fracid.discover(data, states, seed=seed, threads=threads)
    except fracid.FitError:
        failed = {"order_error": np.inf, "fractional": False, "warnings": ["failed"]}
        return scores(0 * true, true) | failed | {"seconds": time.perf_counter() - began}
    seconds, estimates = time.perf_counter() - began, result.estimates
    found = [getattr(estimates.get(f"order.{state}"), "value", 1) for state in states]
    return scores(found_by(result, states), true) | {
        "order_error": float(np.abs(np.subtract(found, orders)).max()),
        "fractional": bool(result.order_test and result.order_test.fractional),
        "warnings": sorted({warning.code for warning in result.warnings}),
        "seconds": seconds,
    }
