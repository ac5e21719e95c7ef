"""What a fit reports. A figure that does not exist is None, never NaN."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal

from fracid_identification import VERSION
from fracid_identification.job.declarations import Bulky, Varying
from fracid_identification.job.specification import (
    FILTER_FOR_RELEASED_CLIENTS,
    Specification,
)
from fracid_identification.results.behaviour import (
    Attractor,
    Basins,
    Bifurcation,
    Equilibrium,
    Lyapunov,
    PoincareSection,
    Regime,
    RegimeMap,
    ReturnMap,
)

if TYPE_CHECKING:  # A client that only reads a status starts without NumPy.
    from fracid_identification.arrays import Floats

WarningCode = Literal[
    "NOT_IDENTIFIABLE",
    "AT_BOUND",
    "NOT_CONVERGED",
    "STEP_TOO_COARSE",
    "CORRELATED_RESIDUALS",
    "POOR_FORECAST",
    "ORDER_NOT_ESTABLISHED",
    "MODEL_MISMATCH",
    "START_ASSUMED",
    "INPUT_FILLED",
    "SIGMA_TOO_SMALL",
    "NO_EQUATIONS_FOUND",
    "TERMS_UNCERTAIN",
    "BEST_MODEL_WRONG",
    "RANKING_UNCERTAIN",
    "RANKING_INCOMPLETE",
    "PRIOR_CONFLICT",
    "POOR_SAMPLING",
    "METHOD_LIMITED",
    "SIGMA_TOO_LARGE",
    "COUNT_DATA",
    "CENSORED_DROPPED",
    "INSTRUMENT_EFFECT",
    "MASS_NOT_CONSERVED",
    "REGIME_UNCERTAIN",
    "EQUILIBRIA_INCOMPLETE",
    "FIT_IN_DOUBT",
    "SPECTRUM_INCONSISTENT",
    "UNEVEN_NOISE",
    "POLYNOMIAL_APPROXIMATION",
    "CHECKS_SKIPPED",
]
LOOK_FOR_TERMS = " A discovery looks for the terms that it lacks: run fracid discover on this job."
"""The end of a MODEL_MISMATCH that a discovery could mend."""


@dataclass(frozen=True)
class Estimate:
    """One estimated quantity, with its 95% interval."""

    value: float
    std_error: float | None = None
    interval: tuple[float, float] | None = None
    identifiable: bool | None = None
    differs_from_one: bool | None = None
    """For an order: whether the data tell it from 1."""


@dataclass(frozen=True)
class FitWarning:
    """A reason to doubt a result, with its remedy."""

    code: WarningCode
    message: str


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A solution of a model at given times."""

    times: Floats
    states: Mapping[str, Floats]
    outputs: Mapping[str, Floats]
    state_deviations: Mapping[str, Floats] = field(default_factory=dict)
    """From the filter alone: the standard deviation of each state."""
    output_deviations: Mapping[str, Floats] = field(default_factory=dict)
    """Likewise that of a measurement about each output, noise included."""


@dataclass(frozen=True)
class Noise:
    """The disturbances that the fit allowed for; zero for each that it did not."""

    measurement: Mapping[str, float]
    """By output: the standard deviation; a share of the value under proportional noise."""
    correlation: Mapping[str, float]
    """By output: that of the noise in two samples which are the usual interval apart."""
    process: Mapping[str, float]
    """By state: the factor on unit white noise in its right-hand side."""
    past: Mapping[str, float] = field(default_factory=dict)
    """By state: how far it had moved before the record, as far as its memory shows."""
    sizes: Mapping[str, float] = field(default_factory=dict)
    """By state: its spread along the record, by which the filter scales the last two."""
    outlier_share: Mapping[str, float] = field(default_factory=dict)
    """By output that has outliers: the chance that a sample is one."""
    outlier_scale: Mapping[str, float] = field(default_factory=dict)
    """Likewise how many times further than the other samples they scatter."""
    partial_correlation: Mapping[str, float] = field(default_factory=dict)
    """By output: that of samples two intervals apart, given the one between; 0 at first order."""


@dataclass(frozen=True)
class Outlier:
    """A sample that is more likely an outlier than not, and so has next to no weight."""

    experiment: int
    """Counted from 0."""
    output: str
    time: float


@dataclass(frozen=True)
class ExponentTest:
    """One exponent of a spectrum's model, against its own rivals. The fields are an OrderTest's."""

    fractional: bool
    delta_bic: float
    rival: str


@dataclass(frozen=True)
class KramersKronig:
    """Whether a spectrum could be that of a linear system which did not change during the sweep."""

    consistent: bool
    largest_residual: float
    """From the nearest such system's response, as a share of the modulus."""


@dataclass(frozen=True)
class OrderTest:
    """The model with its estimated orders, against the best of its ordinary rivals."""

    fractional: bool
    """Whether the record shows that. False means not shown, rather than shown to be ordinary."""
    delta_bic: float | None
    """The rival's BIC less the model's, so positive favours fractional; None if none fitted."""
    rival: str
    """In words, such as "ordinary with a leak"."""
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    """The rival's own, if it does at least as well as the model."""
    exponents: Mapping[str, ExponentTest] = field(default_factory=dict)
    """For spectra, by the names of the estimates."""


@dataclass(frozen=True)
class InstrumentEffect:
    """One that the record shows, and that the job does not state."""

    output: str
    effect: str
    """Its key under [instrument]."""
    value: float
    """For hum its frequency, for a drift its slope or its process noise, and for limits one."""
    delta_bic: float
    """What it takes off the BIC, beside the effects that were found before it."""
    line: str
    """Of a job file, which states it."""


@dataclass(frozen=True)
class InstrumentTest:
    """The search for effects of the instrument."""

    effects: tuple[InstrumentEffect, ...] = ()
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    """Those of the fit with the effects; empty if there is none."""
    adopted: bool = False
    """Whether the rest of the result is that fit's."""


@dataclass(frozen=True)
class Misfit:
    """How wrong the model is, where the checks show that it is."""

    size: float | None
    """Its error beyond the noise, as a share of the record's spread; None if it diverges."""
    gross: bool
    """Whether the estimates are of no use."""
    widening: float
    """The largest factor by which it has widened a standard error."""


@dataclass(frozen=True)
class Forecast:
    """The uncoupled model on the held-out end of the record, after a fit to the rest."""

    horizon: float
    rmse: Mapping[str, float]
    baseline_rmse: Mapping[str, float]
    trajectories: Bulky[tuple[Trajectory, ...]] = ()
    useful_horizon: float | None = None
    """From the filter: when its band is as wide as the record varies, if it ever is."""


@dataclass(frozen=True)
class Validation:
    """The fitted model on a record that it was not fitted to."""

    name: str
    rmse: Mapping[str, float]
    """By output, after the warm-up. One that diverged is left out."""
    one_step: bool = False
    """Whether each sample was predicted from those before it, as in the fit, or running free."""
    baseline_rmse: Mapping[str, float] = field(default_factory=dict)
    """The same for the mean, or if `one_step` for the better of that and the sample before."""
    free_run_rmse: Mapping[str, float] | None = None
    """As the result's."""


@dataclass(frozen=True)
class Posterior:
    """Samples of the posterior, and how far they can be trusted."""

    effective_samples: float
    """How many independent samples the chains are worth, for the unknown that has the fewest."""
    r_hat: float | None
    """The largest split R-hat: near 1 if the walkers agree, and None if none of them moved."""
    walkers: int
    steps: int
    """Those that each walker took, with the warm-up."""
    samples: Bulky[Mapping[str, Floats]] = field(default_factory=dict, compare=False)
    """Joint draws by the names of the estimates, then of the noise levels that a filter fitted."""


@dataclass(frozen=True)
class Term:
    """One candidate in one state's equation, and how sure a discovery is of it."""

    state: str
    term: str
    parameter: str
    """The estimate that is its coefficient; empty if the equation does not have it."""
    probability: float
    """That it belongs there: the weight of the models that have it."""


@dataclass(frozen=True)
class AddedTerm:
    """One that the stated model lacks."""

    state: str
    term: str
    coefficient: float


@dataclass(frozen=True)
class NeedlessTerm:
    """One of the stated model's that the record does not call for. It stays in the fit."""

    state: str
    term: str
    delta_bic: float
    """What leaving it out takes off the BIC."""


@dataclass(frozen=True)
class RunnerUp:
    """Other equations that a discovery tried."""

    equations: Mapping[str, str]
    change: str
    """How they differ from the best, in words."""
    delta_bic: float
    """Their BIC less the best's."""
    weight: float


@dataclass(frozen=True)
class Ranked:
    """One candidate of a selection."""

    name: str
    index: int
    """Its place among the candidates as they were given, from 0."""
    bic: float | None = None
    """Of the samples that every candidate scores; None if it could not be ranked."""
    weight: float | None = None
    result: Result | None = None
    error: str = ""
    """Why it could not be ranked."""
    refitted: bool = False
    """Whether its `[fit]` was changed to match the others, as `result.resolved` shows."""


@dataclass(frozen=True)
class HistoryPoint:
    """The best loss at one moment of a fit."""

    generation: int
    evaluations: int
    best_loss: float


@dataclass(frozen=True)
class Progress:
    """How far a running fit has come."""

    stage: str
    generation: int
    evaluations: int
    best_loss: float | None
    best_values: Mapping[str, float]
    fraction: float | None = None
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    """The first ones, for as long as they are being checked."""
    seconds_left: float | None = None
    """A guess, from when there are any."""
    stage_seconds: Mapping[str, float] = field(default_factory=dict)
    """Its result's, once a server's job has ended."""


@dataclass(frozen=True)
class Result:
    """The estimates, and what is known of their worth."""

    estimates: Mapping[str, Estimate]
    objective: Annotated[
        Literal["trajectory", "synchronized", "filter"], FILTER_FOR_RELEASED_CLIENTS
    ]
    evaluations: int
    resolved: Specification
    """The job with every default filled in; its experiments keep their names but no samples."""
    sum_of_squares: float | None = None
    rmse: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[FitWarning, ...] = ()
    aic: float | None = None
    bic: float | None = None
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    lyapunov_exponent: float | None = None
    forecast: Forecast | None = None
    gains: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """By (state, output)."""
    gain_schedules: Bulky[tuple[Floats, ...]] = field(default=(), compare=False)
    """If the gains varied along each record: flat arrays by sample, then state, then output."""
    history: Bulky[tuple[HistoryPoint, ...]] = ()
    fitted: Bulky[tuple[Trajectory, ...]] = ()
    version: str = VERSION
    scored_samples: int | None = None
    """How many measured values the likelihood covers."""
    decisions: tuple[str, ...] = ()
    """Sentences: which objective, integrator and step were chosen, and why."""
    noise: Noise | None = None
    order_test: OrderTest | None = None
    """None if no order was estimated."""
    validation: tuple[Validation, ...] = ()
    """Their solutions are the last of `fitted`."""
    equations: Mapping[str, str] = field(default_factory=dict)
    """From a discovery: each state's right-hand side, with its numbers written in."""
    terms: tuple[Term, ...] = ()
    """Those that the equations have, and the likeliest that they do not."""
    runners_up: tuple[RunnerUp, ...] = ()
    ranking: tuple[Ranked, ...] = ()
    """From a selection, best first. The rest of the result is then the best one's."""
    posterior: Posterior | None = None
    """None unless the intervals come from its samples."""
    outliers: tuple[Outlier, ...] = ()
    free_run_rmse: Mapping[str, float] | None = None
    """By output: how far the uncoupled solution is from the record; None for chaos."""
    instrument_test: InstrumentTest | None = None
    """None if it was not run."""
    misfit: Misfit | None = None
    """None unless MODEL_MISMATCH is warned."""
    corrected: Bulky[tuple[Trajectory, ...]] = ()
    """By fitted experiment: the samples without the instrument's effects, stated or found."""
    equilibria: tuple[Equilibrium, ...] = ()
    """From an analysis, as all that follows is."""
    regime: Regime | None = None
    lyapunov: Lyapunov | None = None
    zero_one_test: float | None = None
    """Its statistic: near 1 for chaos, and near 0 for regular motion."""
    chaos_probability: float | None = None
    """The share of the fit's draws that are chaotic."""
    bifurcation: Bifurcation | None = None
    regime_map: RegimeMap | None = None
    poincare_section: PoincareSection | None = None
    return_map: ReturnMap | None = None
    attractors: tuple[Attractor, ...] = ()
    """Those that were reached from many starts; the first from the model's own, if it has one."""
    basins: Basins | None = None
    orbit: Bulky[Trajectory | None] = None
    """A stretch of the attractor; or of the way there, if that is a point or there is none."""
    part: Bulky[bytes | None] = None
    """All that one part of an analysis returns to the whole."""
    kramers_kronig: KramersKronig | None = None
    """Of the worst spectrum; None if none has enough frequencies."""
    time_constants: Mapping[str, Estimate] = field(default_factory=dict)
    """In seconds, of each capacitive element of a circuit with its resistor, by the element."""
    stated_equations: Mapping[str, str] = field(default_factory=dict)
    """From a discovery beside a model: that model's."""
    added_terms: tuple[AddedTerm, ...] = ()
    """Those furthest from 0, in standard errors, first."""
    needless_terms: tuple[NeedlessTerm, ...] = ()
    hidden_states: Mapping[str, str] = field(default_factory=dict)
    """From a discovery: each with the state whose derivative it was defined to be."""
    state_ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """From a discovery: the least and the greatest value at which each state was seen."""
    stage_seconds: Varying[Mapping[str, float]] = field(default_factory=dict, compare=False)
    """By what the job was doing, in the order in which it first did."""
    skipped_checks: tuple[str, ...] = ()
    """Those for which the job's limit left no time."""
