"""Records of equations that are given as text, from the tests' own solver."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fracid_identification.arrays import Floats
from tests.disturbed import solve_caputo

SAMPLES, NOISE = 5_000, 0.02
DRIVE = "(sin(t) + sin(0.618*t + 1) + sin(0.231*t + 2))/3"
"""The input u."""
DISTRUST = {"NO_EQUATIONS_FOUND", "TERMS_UNCERTAIN", "POLYNOMIAL_APPROXIMATION", "failed"}
FOLDER = Path(__file__).parent
_SUBSTEPS = 24
_STILL_MOVING = 0.2
"""The last fifth of a record's spread, as a share of the whole one's."""


@cache
def _rates(equations: tuple[tuple[str, str], ...]) -> Callable[..., Any]:
    """Python reads the text, so that the product's parser has no part in the truth."""
    states, texts = zip(*equations, strict=True)
    sides = "".join(f"1.0*({text}), " for text in texts).replace("^", "**")
    scope = {name: getattr(np, name) for name in ("sin", "cos", "tanh", "exp")}
    exec(f"def rates(t, {', '.join(states)}):\n    u = {DRIVE}\n    return {sides}", scope)
    return scope["rates"]


def solution(
    equations: Mapping[str, str], orders: Sequence[float], start: Sequence[float], duration: float
) -> dict[str, Floats]:
    """With the times and the input."""
    step, times = duration / SAMPLES / _SUBSTEPS, np.arange(SAMPLES) * duration / SAMPLES
    with np.errstate(all="ignore"):
        states = solve_caputo(
            _rates(tuple(equations.items())), orders, start, step, SAMPLES * _SUBSTEPS
        )
    drive = eval(DRIVE, {"sin": np.sin, "t": times})
    return {"t": times, "u": drive, **dict(zip(equations, states[:, :-1:_SUBSTEPS], strict=True))}


def keeps_moving(series: Floats) -> bool:
    """Whether it neither comes to rest nor runs away."""
    if not np.isfinite(series).all() or np.abs(series).max() > 1e6:
        return False
    early, late = series[: SAMPLES // 2].std(), series[-SAMPLES // 5 :].std()
    return bool(_STILL_MOVING * series.std() < late < early / _STILL_MOVING)


def measured(exact: Mapping[str, Floats], names: Sequence[str], seed: int) -> dict[str, Floats]:
    random = np.random.default_rng(seed)
    noisy = {name: random.normal(exact[name], NOISE * exact[name].std()) for name in names}
    return {"t": exact["t"], **noisy}
