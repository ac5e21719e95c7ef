"""What an analysis reports. Within a series of numbers, NaN marks one that does not exist."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from fracid_identification.job.declarations import Bulky

if TYPE_CHECKING:  # A client that only reads a status starts without NumPy.
    from fracid_identification.arrays import Floats

Regime = Literal[
    "equilibrium", "periodic", "quasiperiodic", "chaotic", "hyperchaotic", "diverges", "undecided"
]
RESULT_KEYS = (
    *("equilibria", "regime", "lyapunov", "zero_one_test", "chaos_probability", "bifurcation"),
    *("regime_map", "poincare_section", "return_map", "attractors", "basins", "orbit"),
)
"""The fields of a result that an analysis fills."""


@dataclass(frozen=True)
class Equilibrium:
    """A state of rest, or one point of a line or surface of them."""

    state: Mapping[str, float]
    eigenvalues: tuple[tuple[float, float], ...]
    """Of the Jacobian, as real and imaginary parts, with any delay taken as zero."""
    stable: bool | None
    """At the model's own orders and delays; None where the linearisation does not decide."""
    critical_order: float | None
    """If all orders were one, it would be stable below this."""
    dimension: int = 0
    """1 for a line of equilibria, 2 for a surface, and so on."""
    extent: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For such a set: how far each state that varies along it was found to."""
    state_intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """From a fit: 95% intervals, over the draws in which it exists."""
    critical_order_interval: tuple[float, float] | None = None
    stable_probability: float | None = None
    """From a fit: the share of the draws in which it exists and is stable."""


@dataclass(frozen=True)
class Lyapunov:
    """Exponents per unit of time, largest first. With a memory: the largest, and any positive."""

    exponents: tuple[float, ...]
    std_errors: tuple[float, ...]
    """Those of a solution of finite length; a fit's errors are in `interval`."""
    dimension: float | None = None
    """Kaplan and Yorke's, at order 1."""
    trace: float | None = None
    """At order 1: the mean trace of the Jacobian, to which a whole spectrum adds up."""
    interval: tuple[float, float] | None = None
    """From a fit: the 95% interval of the largest."""


@dataclass(frozen=True)
class Bifurcation:
    """The behaviour along a sweep. Each series has an entry for each of the `values`."""

    parameter: str
    output: str
    values: tuple[float, ...]
    maxima: tuple[tuple[float, ...], ...]
    """A periodic solution has each of its own once, and an equilibrium has its level."""
    lyapunov_exponent: tuple[float, ...]
    std_errors: tuple[float, ...]
    regimes: tuple[Regime, ...]
    value: float | None = None
    """The model's own."""
    interval: tuple[float, float] | None = None
    """From a fit: the 95% interval of that."""


@dataclass(frozen=True)
class Axis:
    """One side of a map."""

    parameter: str
    values: tuple[float, ...]
    value: float | None = None
    """The model's own."""
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class RegimeMap:
    """The behaviour over two quantities, with a row for each value of `up`."""

    across: Axis
    up: Axis
    regimes: tuple[tuple[Regime, ...], ...]
    lyapunov_exponent: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class PoincareSection:
    """Where a state rises through a level, or else the states once in each period."""

    state: str = ""
    level: float | None = None
    period: float | None = None
    points: Bulky[Mapping[str, Floats]] = field(default_factory=dict, compare=False)
    """By state."""


@dataclass(frozen=True)
class ReturnMap:
    """Each maximum of one output, beside the next."""

    output: str
    maxima: Bulky[tuple[float, ...]] = ()
    next_maxima: Bulky[tuple[float, ...]] = ()


@dataclass(frozen=True)
class Attractor:
    """Where some starts have led."""

    regime: Regime
    extent: Mapping[str, tuple[float, float]]
    """By state: the least and the greatest value."""
    start: Mapping[str, float]
    """One that leads there."""
    share: float
    """Of the starts that were tried."""
    lyapunov_exponent: float | None = None


@dataclass(frozen=True)
class Basins:
    """Where each start of a plane leads, with a row for each value of `up`."""

    across: Axis
    up: Axis
    attractors: tuple[tuple[int, ...], ...]
    """Places in the result's `attractors`; -1 where it diverges, and -2 where it reached none."""
