"""A job as its author stated it: unchecked, with None wherever the fit must choose."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Literal, Self

from fracid_identification.job.declarations import Bits, Bulky, Positive, StandIn, Within
from fracid_identification.models.system import Model as Model

if TYPE_CHECKING:  # A client that only reads a status starts without NumPy.
    from fracid_identification.arrays import Floats

Scale = Literal["linear", "log"]
Hold = Literal["linear", "previous", "cubic", "bandlimited"]
ExperimentRole = Literal["fit", "validation"]
ObjectiveName = Literal["auto", "trajectory", "synchronized", "filter"]
NoiseName = Literal[
    "per_output",
    "constant",
    "relative",
    "lognormal",
    "poisson",
    "negative-binomial",
    "modulus",
    "proportional",
]
FrequencyUnit = Literal["Hz", "rad/s"]
Loss = Literal["squared", "soft_l1", "huber", "cauchy"]
Intervals = Literal["covariance", "profile", "posterior"]
InstrumentMode = Literal["check", "adopt", "off"]
Memory = Literal["auto", "direct", "fast"]
Method = Literal["auto", "predictor-corrector", "implicit"]

FILTER_FOR_RELEASED_CLIENTS = StandIn("filter", "synchronized")
"""Both predict a step ahead, so a client that knows only the second reads the fit rightly."""


@dataclass(frozen=True)
class Prior:
    """What was known of an unknown before the data. Exactly one form is stated."""

    normal: tuple[float, float] | None = None
    """The mean and the standard deviation."""
    lognormal: tuple[float, float] | None = None
    """The median, and the standard deviation of the logarithm."""

    @property
    def stated(self) -> dict[str, tuple[float, float]]:
        """As the job file has it."""
        return {form: numbers for form, numbers in vars(self).items() if numbers is not None}


@dataclass(frozen=True)
class Range:
    """Where an unknown may lie."""

    lower: float
    upper: float
    """Infinite for a value of a circuit, to take its bounds from the spectrum."""
    scale: Scale = "linear"
    guess: float | None = None
    per_experiment: bool = False
    """For a parameter: whether each experiment has a value of its own."""
    prior: Prior | None = None
    """None is flat within the bounds, whatever the scale."""


OPEN_BOUNDS = (0.0, math.inf)
"""Those of an unknown that states none, which only a value of a circuit may."""
Quantity = float | Range | str
"""Known, estimated, or an expression of parameters."""


@dataclass(frozen=True)
class Instrument:
    """What stands between one output and its samples. What is left out has no effect."""

    gain: Quantity | None = None
    offset: Quantity | None = None
    lag: Quantity | None = None
    """The time constant of a first-order detector."""
    skew: Quantity | None = None
    """The channel reads this much late."""
    drift: Literal["linear", "wander"] | None = None
    hum: Quantity | None = None
    """A frequency, in cycles per unit of time."""
    limits: tuple[float, float] | None = None
    """A sample at or past one is censored."""
    resolution: Annotated[float | None, Positive()] = None
    """The converter's step."""
    wrap: Annotated[float | None, Positive()] = None
    """The period of an angle."""


@dataclass(frozen=True, eq=False)
class ExperimentSpec:
    """One record. Outputs are keyed by output or state; NaN marks a missing value."""

    times: Floats
    outputs: Mapping[str, Floats] = field(default_factory=dict)
    inputs: Mapping[str, Floats] = field(default_factory=dict)
    hold: Annotated[Hold | None, StandIn("cubic", "linear"), StandIn("bandlimited", "linear")] = (
        None
    )
    start: float | None = None
    initial: Mapping[str, Quantity] = field(default_factory=dict)
    initial_slope: Mapping[str, Quantity] = field(default_factory=dict)
    name: str = ""
    doses: Mapping[str, Floats] = field(default_factory=dict)
    """By state: the amount by which it jumps at each time; NaN is none."""
    parameters: Mapping[str, Quantity] = field(default_factory=dict)
    """Its own, in place of the job's."""
    sigma: Mapping[str, Floats] = field(default_factory=dict)
    """By output: each sample's standard deviation."""
    totals: tuple[str, ...] = ()
    """The outputs whose samples are increases since the sample before."""
    repeated_times: Literal["all"] | None = None
    """Whether samples may share a time, as replicates."""
    role: ExperimentRole | None = None
    warmup: Annotated[int | None, Bits(32)] = None
    """The leading samples of a validation record that fit its own unknowns, and are not scored."""
    weights: Mapping[str, Floats] = field(default_factory=dict)
    """By output: numbers in proportion to the inverse of each sample's variance."""
    censored: Mapping[str, Floats] = field(default_factory=dict)
    """By output: -1 where the truth is below the sample's value, 1 above it, and else 0 or NaN."""
    rates: Mapping[str, Floats] = field(default_factory=dict)
    """By state: the rate at which each dose is infused; 0 or NaN gives it at once."""
    steady_state: Annotated[float | None, Positive()] = None
    """The interval at which the doses at the start had long been given."""
    at_rest: bool | Mapping[str, float] | None = None
    """Whether it starts at a stable equilibrium; or the inputs and parameters that it had there."""
    frequency_unit: FrequencyUnit | None = None
    """Makes it a spectrum: `times` are frequencies, and the outputs parts, as Z.real and Z.imag."""
    time_label: str | None = None
    """What the times count, such as "days since 2020-03-01". It changes no estimate."""


@dataclass(frozen=True)
class FitOptions:
    """How model and data are compared."""

    objective: Annotated[ObjectiveName, FILTER_FOR_RELEASED_CLIENTS] = "auto"
    noise: Annotated[
        NoiseName,
        StandIn("poisson", "per_output"),
        StandIn("negative-binomial", "per_output"),
        StandIn("modulus", "per_output"),
        StandIn("proportional", "relative"),
    ] = "per_output"
    loss: Loss = "squared"
    intervals: Annotated[Intervals, StandIn("posterior", "covariance")] = "covariance"
    holdout: Annotated[float, Within(0, 0.5, "a share from 0 to 0.5")] = 0.2
    order_test: bool = True
    # The filter's noise: one number for all, or some by name. What is left out is estimated.
    sigma: Annotated[float | Mapping[str, float] | None, Positive()] = None
    noise_correlation: Annotated[
        float | Mapping[str, float] | None, Within(0, 0.999, "one from 0 to 0.999")
    ] = None
    process_noise: Annotated[
        float | Mapping[str, float] | None, Within(0, 1e100, "a number that is not negative")
    ] = None
    unknown_past: bool = True
    noise_by_output: Mapping[str, NoiseName] = field(default_factory=dict)
    """In place of `noise`, for those outputs."""
    effective_samples: Annotated[
        int | None, Bits(32), Within(400, 10_000, "one from 400 to 10,000")
    ] = None
    """How many independent samples the posterior's should be worth."""
    outliers: Literal["auto"] | bool = "auto"
    """Whether a share of the samples may be far off; "auto" if the residuals show that."""
    instrument: InstrumentMode = "check"
    """Whether the instrument's effects are tested for, and whether those found are fitted."""
    time_limit: Annotated[float | None, Positive()] = None
    """In seconds, for the whole job."""

    @property
    def filter_keys(self) -> list[str]:
        """Those that only the filter takes. A level of 0 is stated, and an empty table is not."""
        keys = ("noise_correlation", "process_noise")
        return [f"fit.{key}" for key in keys if getattr(self, key) not in (None, {})]

    @property
    def feedback_key(self) -> str | None:
        """The key that rules a free run out."""
        if self.objective in ("synchronized", "filter"):
            return "fit.objective"
        return next(iter(self.filter_keys), None)

    def without_diagnostics(self) -> Self:
        """The same estimates, with none of the further fits that only assess them."""
        return replace(
            self,
            intervals="covariance",
            effective_samples=None,
            holdout=0.0,
            order_test=False,
            instrument="off" if self.instrument == "check" else self.instrument,
        )


MOST_EFFORT = 1_000


@dataclass(frozen=True)
class SearchOptions:
    """How the unknowns are searched for."""

    algorithm: str = "auto"
    population: Annotated[int, Bits(32)] = 40
    generations: Annotated[int | None, Bits(32), Positive()] = None
    max_evaluations: Annotated[int | None, Positive()] = None
    max_seconds: Annotated[float | None, Positive()] = None
    seed: Annotated[int | None, Within(0, 2**64 - 1, "one from 0 to 2^64 - 1")] = None
    refine: bool = True
    options: Mapping[str, float | str] = field(default_factory=dict)
    effort: Annotated[
        float | None, Within(0.01, MOST_EFFORT, f"one from 0.01 to {MOST_EFFORT}")
    ] = None

    @property
    def budgeted(self) -> bool:
        return (self.generations, self.max_evaluations, self.max_seconds) != (None, None, None)

    @property
    def adaptive(self) -> bool:
        """Whether fracid decides how much to search, and with what help from least squares."""
        return self.algorithm == "auto" and self.refine and not self.budgeted


@dataclass(frozen=True)
class SolverOptions:
    """How the dynamics are solved."""

    step: float | None = None
    memory: Memory = "auto"
    method: Method = "auto"
    tolerance: Annotated[float | None, Within(1e-10, 1e-2, "one from 1e-10 to 0.01")] = None


@dataclass(frozen=True)
class DiscoverOptions:
    """The terms from which equations are sought, or those that the job's model lacks."""

    states: tuple[str, ...] = ()
    """Those that are measured. A model has its own."""
    degree: Annotated[int, Bits(32)] = 3
    """The highest of the monomials in the states and inputs."""
    terms: tuple[str, ...] = ()
    """Candidates besides those."""
    orders: Quantity = Range(0.5, 1.0)
    """Of every state that the job's own `orders` leave out."""
    require: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By state: terms that its equation must have."""
    forbid: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By state: terms that it must not have."""
    hidden: tuple[str, ...] = ()
    """States that are not measured."""
    families: tuple[str, ...] = ()
    """The kinds of candidate; none means the polynomials."""


@dataclass(frozen=True)
class Sweep:
    """Evenly spaced values of one quantity."""

    parameter: str
    """A parameter's name, `order.x` or `initial.x` for the state x, or `order` for all orders."""
    range: tuple[float, float]
    points: Annotated[int | None, Bits(32)] = None
    output: str = ""
    """For a bifurcation diagram: the state or output whose maxima are drawn."""
    scale: Scale = "linear"


@dataclass(frozen=True)
class Section:
    """A Poincare section: where a state rises through a level, or else once in each period."""

    state: str = ""
    level: float | None = None
    period: Annotated[float | None, Positive()] = None


@dataclass(frozen=True)
class Uncertain:
    """What a fit knows of one quantity, beside its value."""

    std_error: float | None = None
    interval: tuple[float, float] | None = None
    draws: Bulky[tuple[float, ...]] = ()
    """Joint with those of the others; none if the fit did not determine it."""


@dataclass(frozen=True)
class Origin:
    """The fit whose model is analysed."""

    job: str = ""
    """Its id. In a job that has no model, a server fills in all the rest from it."""
    experiment: Annotated[int | None, Bits(32)] = None
    """Whose start and own parameters are taken, counted from 0."""
    estimates: Mapping[str, Uncertain] = field(default_factory=dict)
    """By the names that a sweep has for them."""
    warnings: tuple[str, ...] = ()
    """Its codes."""


@dataclass(frozen=True)
class AnalyzeOptions:
    """What to find out about a model's behaviour, beyond its equilibria and its regime."""

    sweep: Sweep | None = None
    regime_map: tuple[Sweep, ...] = ()
    """Two, across and up."""
    section: Section | None = None
    basins: tuple[Sweep, ...] = ()
    """Two, of initial values. By default they are drawn where attractors are found to coexist."""
    attractors: bool = True
    """Whether other starts are tried, in search of other attractors."""
    region: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """By state: where equilibria are sought."""
    inputs: Mapping[str, float] = field(default_factory=dict)
    """The level at which each is held; by default its mean in the first experiment."""
    start: float | None = None
    """The first time, which matters only to equations that hold the time."""
    until: float | None = None
    """The last time of each solution."""
    transient: Annotated[float, Within(0, 0.9, "a share from 0 to 0.9")] = 0.25
    """The share of each solution that is discarded."""
    fit: Origin | None = None
    part: Bulky[bytes | None] = None
    """Set in the jobs that an analysis makes of its own work, and in no other."""


@dataclass(frozen=True)
class Specification:
    """A whole job; it mirrors the job file and the JobSpec message."""

    model: Model
    data: tuple[ExperimentSpec, ...] = ()
    parameters: Mapping[str, Quantity] = field(default_factory=dict)
    orders: Mapping[str, Quantity] = field(default_factory=dict)
    initial: Mapping[str, Quantity] = field(default_factory=dict)
    initial_slope: Mapping[str, Quantity] = field(default_factory=dict)
    fit: FitOptions = field(default_factory=FitOptions)
    search: SearchOptions = field(default_factory=SearchOptions)
    solver: SolverOptions = SolverOptions()
    name: str = ""
    discover: DiscoverOptions | None = None
    candidates: tuple[Specification, ...] = ()
    """The fits among which a selection chooses."""
    instrument: Mapping[str, Instrument] = field(default_factory=dict)
    """By measured output."""
    analyze: AnalyzeOptions | None = None

    @property
    def defined(self) -> set[str]:
        """The names of its parameters and inputs."""
        own = (name for each in self.data for name in (*each.inputs, *each.parameters))
        return {*self.parameters, *own}


def own_name(name: str, experiment: int, shared: Quantity | None = None) -> str:
    """That of an experiment's estimate. The first has no number, unless one is `shared` too."""
    taken = isinstance(shared, Range) and not shared.per_experiment
    return f"{name}.{experiment + 1}" if experiment or taken else name


OPTION_SECTIONS: Mapping[str, type] = {
    "fit": FitOptions,
    "search": SearchOptions,
    "solver": SolverOptions,
}
"""The sections of a job whose keys are plain settings, each a keyword in Python."""
