"""A job once it is checked, with every default filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.job.observations import Observations
from fracid_identification.job.specification import (
    FitOptions,
    Instrument,
    SearchOptions,
    Specification,
)
from fracid_identification.job.unknowns import Unknown
from fracid_identification.limits import Limits
from fracid_identification.models.expression import Expression
from fracid_identification.models.system import System
from fracid_identification.solver.integrator import Forcing, Integrator, Samples
from fracid_identification.solver.program import Dynamics


@dataclass(frozen=True, eq=False)
class Record:
    """One experiment's measurements."""

    times: Floats
    measured: Floats
    """One column per output of the problem; NaN where missing."""
    forcing: Forcing
    start: float
    interval: float
    """The usual time between samples."""
    start_assumed: bool = False
    """Whether the job left the start out, so that it is the first sample's time."""
    filled_inputs: tuple[str, ...] = ()
    """Those that are mostly blank, where the job does not say how they continue."""
    factors: Floats | None = None
    """Each sample's noise over its output's level, if stated deviations or weights vary."""
    totals: tuple[int, ...] = ()
    """The outputs that are measured as increases since the sample before."""
    restarts: Flags | None = None
    """By sample and total: whether the next one counts from here."""
    sides: Floats | None = None
    """-1 or 1 where the truth lies below or above the sample, if any is censored."""
    dropped_limits: int = 0
    """How many censored samples the job calls missing."""
    spikes: Flags | None = None
    """The samples that stand far out from their neighbours, if any may be outliers."""
    radians: float | None = None
    """For a spectrum, whose times are frequencies: radians a second for one of their unit."""

    @cached_property
    def typical(self) -> Floats:
        """The measurements without the spikes, from which every scale is taken."""
        return self.without(self.spikes)

    def without(self, hidden: Flags | None) -> Floats:
        return self.measured if hidden is None else np.where(hidden, np.nan, self.measured)

    def uncensored(self, output: int) -> Floats:
        """The typical values of one output, without any that are missing."""
        column = self.typical[:, output]
        if self.radians and self.factors is not None:  # Its noise is even only in these units.
            column = column / self.factors[:, output]
        column = column if self.sides is None else column[self.sides[:, output] == 0]
        return column[~np.isnan(column)]

    @property
    def has_replicates(self) -> bool:
        return bool((np.diff(self.times) == 0).any())

    def as_read(self, predicted: Floats, rows: slice = slice(None)) -> Floats:
        """Predictions by sample and output, cut off at the limits of the censored samples."""
        if self.sides is None:
            return predicted
        measured = self.measured[rows]
        return np.where(self.sides[rows] * (predicted - measured) > 0, measured, predicted)

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.start)

    @property
    def measured_values(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.measured)))

    @property
    def samples(self) -> Samples:
        return Samples(self.start, self.times, self.forcing)


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a fit needs."""

    system: System
    """Its states end with the instrument's."""
    outputs: tuple[str, ...]
    """The outputs and states that are measured."""
    unknowns: Mapping[str, Unknown]
    """By the name of the estimate."""
    records: tuple[Record, ...]
    dynamics: tuple[Dynamics, ...]
    """The uncoupled model of each record."""
    spreads: Floats
    """The standard deviation of each output's measurements; never zero."""
    sigmas: Floats
    """The stated one of its noise, or a typical one if that varies; NaN if it is unknown."""
    timescale: float
    """The time in which the fastest output moves by its spread: a sixth of a period."""
    seed: int
    integrator: Integrator
    """At the stated resolution, or at the one to start from."""
    integrator_reason: str
    other_integrator: Integrator | None
    """The other method, if the job leaves the choice open and that could serve."""
    finest_step: float
    """The smallest step that the limits allow."""
    resolved: Specification
    """The same as a specification without samples; the fit adds what it chooses."""
    stated: Specification
    """The job as it was given, with its samples and its seed."""
    own_parameters: Sequence[Mapping[str, Expression]]
    """By experiment: what stands for each parameter that it does not share."""
    limits: Limits
    in_blocks: bool = False
    """Whether the experiments are so many that each one's own unknowns are solved for apart."""
    validations: tuple[Specification, ...] = ()
    """A job for each record that is only scored."""
    experiments: tuple[int, ...] = ()
    """That of each record, if some experiment was split at its gaps."""

    @property
    def fit(self) -> FitOptions:
        return self.resolved.fit

    @property
    def search(self) -> SearchOptions:
        return self.resolved.search

    def resolution(self, output: str) -> float:
        """The step to which its samples are rounded, or 0."""
        return self.resolved.instrument.get(output, Instrument()).resolution or 0.0

    @cached_property
    def observations(self) -> Observations:
        return Observations.of(self.fit, self.outputs)

    @cached_property
    def signal_spreads(self) -> Floats:
        """Each output's spread, in the units of its residuals."""
        return self.observations.in_residual_units(self.spreads, [r.typical for r in self.records])

    @property
    def step_is_stated(self) -> bool:
        """Or the tolerance, if that is the integrator's resolution."""
        return getattr(self.resolved.solver, self.integrator.key) is not None

    @property
    def measured_values(self) -> int:
        return sum(record.measured_values for record in self.records)

    @property
    def longest_span(self) -> float:
        return max((record.span for record in self.records if not record.radians), default=0.0)

    @cached_property
    def spectra(self) -> list[int]:
        """The records that are."""
        return [index for index, record in enumerate(self.records) if record.radians]

    @property
    def has_times(self) -> bool:
        return len(self.spectra) < len(self.records)

    @property
    def is_separable(self) -> bool:
        """Whether it is several spectra that share no unknown."""
        return are_separable(self.records, self.unknowns) and not self.validations


def are_separable(records: Sequence[Record], unknowns: Mapping[str, Unknown]) -> bool:
    owners = {unknown.experiment for unknown in unknowns.values()}
    spectra = len(records) > 1 and all(record.radians for record in records)
    return spectra and owners == set(range(len(records)))
