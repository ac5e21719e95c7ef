"""The bounds and the guesses with which a found job starts."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fracid_identification.job.specification import Range, Specification

_ERRORS = 10
"""The least room about a coefficient that was found, in standard errors."""


def starting_from(job: Specification, values: Mapping[str, float]) -> Specification:
    """With these guesses. An unknown that each of several experiments has keeps its own."""

    def guessed(quantity: Any, name: str) -> Any:
        shared = isinstance(quantity, Range) and not quantity.per_experiment
        if not (shared and name in values):
            return quantity
        guess = min(max(float(f"{values[name]:.8g}"), quantity.lower), quantity.upper)
        return replace(quantity, guess=guess)

    def table(quantities: Mapping[str, Any], pattern: str) -> dict[str, Any]:
        return {key: guessed(each, pattern.format(key)) for key, each in quantities.items()}

    return replace(
        job,
        parameters=table(job.parameters, "{}"),
        orders=table(job.orders, "order.{}"),
        initial=table(job.initial, "initial.{}") if len(job.data) == 1 else job.initial,
        instrument={
            output: replace(each, **table(vars(each), "{}." + output))
            for output, each in job.instrument.items()
        },
    )


def bounds_about(value: float, error: float) -> Range:
    """Bounds in round numbers, half the value away or more."""
    room = max(abs(value) / 2, _ERRORS * error)
    digits = -math.floor(math.log10(room))
    return Range(round(value - room, digits + 1), round(value + room, digits + 1))
