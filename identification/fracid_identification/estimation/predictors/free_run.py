"""One solution from the initial state, on which no sample acts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from fracid_identification.arrays import Flags
from fracid_identification.estimation.predictors.levels import measurement_levels
from fracid_identification.estimation.predictors.predictor import Predictor
from fracid_identification.job.unknowns import Unknown
from fracid_identification.models.expression import Expression


@dataclass(frozen=True, eq=False)
class FreeRun(Predictor):
    """Its signal has no variance, and its errors grow along the record."""

    name = "trajectory"
    uses_feedback = False

    estimate_levels: bool = False
    """Whether the noise is among the unknowns, as it must be unless it is Gaussian."""
    hold_levels: bool = False
    """Whether least squares leaves it where it was set."""

    @cached_property
    def _levels(self) -> tuple[Mapping[str, Expression] | None, Mapping[str, Unknown]]:
        return measurement_levels(self.problem, alone=True) if self.estimate_levels else (None, {})

    @property
    def added(self) -> Mapping[str, Unknown]:
        return self._levels[1]

    @property
    def noise_levels(self) -> Mapping[str, Expression] | None:
        return self._levels[0]

    @property
    def fitted(self) -> Flags:
        return ~self.space.having("noise") if self.hold_levels else self.space.everything

    def with_levels(self, held: bool = False) -> Self:
        if self.estimate_levels:
            return self
        return replace(self, estimate_levels=True, hold_levels=held)


@dataclass(frozen=True, eq=False)
class LogResponse(FreeRun):
    """For the search of spectra, whose values may be wrong by many decades."""

    logarithmic = True
