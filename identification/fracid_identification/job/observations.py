"""Observation models: how the samples of one output scatter about its signal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.job.specification import FitOptions
from fracid_identification.models.expression import Apply, Expression
from fracid_identification.models.transfers import PARTS, response_of

_SMALLEST = 1e-100
"""A value whose reciprocal can still be squared."""
_LEAST_PREDICTION = 0.1
"""As a share of the measurement. A prediction of zero must not take all the weight."""
USUAL_DISPERSION = 0.3
"""Of a negative binomial count, until it is estimated."""


class Gaussian:
    """Additive noise. The other models say how they differ."""

    additive = True
    logarithmic = False
    """Whether samples and predictions are compared by their logarithms."""
    counts = False
    has_level = True

    def impossible(self, measured: Floats) -> Flags:
        """The values that this noise cannot give."""
        return np.zeros(measured.shape, bool)

    def amplitude(self, output: Expression) -> Expression:
        """The factor on the noise's level, in the units of the measurements."""
        return (1.0,) if self.additive else output

    def deviations(self, level: float, signal: Floats) -> Floats:
        """Of the samples about a signal."""
        return level * (np.ones_like(signal) if self.additive else np.abs(signal))

    def unit(self, signal: Floats) -> Floats:
        """The change in a measurement for one unit of residual."""
        return self.deviations(1.0, signal)

    def magnitudes(self, measured: Floats, predicted: Floats | None) -> Floats | None:
        """What least squares divides each error by, if that varies."""
        return None

    def sensor(self, output: Expression) -> tuple[Expression, Expression]:
        """For a filter: what a sample is compared with, and the factor on the noise in that."""
        if self.logarithmic:
            return (*output, Apply("log", 1)), (1.0,)
        return output, self.amplitude(output)


class Relative(Gaussian):
    """The standard deviation is proportional to the predicted value.

    A weight that depends on its own sample's noise favours the samples that fell low, and biases
    the fit by twice the noise's variance. So the neighbouring samples stand in for the prediction
    until there is one, and the fit is then reweighted (quasi-likelihood; Wedderburn, 1974).
    """

    additive = False

    def impossible(self, measured: Floats) -> Flags:
        return np.abs(measured) < _SMALLEST

    def magnitudes(self, measured: Floats, predicted: Floats | None) -> Floats:
        sizes = self.unit(measured)
        expected = _from_neighbours(sizes) if predicted is None else self.unit(predicted)
        return np.fmax(expected, _LEAST_PREDICTION * sizes)


class Lognormal(Gaussian):
    """Additive noise on the logarithms."""

    additive, logarithmic = False, True

    def impossible(self, measured: Floats) -> Flags:
        return measured < _SMALLEST


class NegativeBinomial(Relative):
    """Counts whose own mean scatters about the signal, by a share that is the level."""

    counts = True

    def impossible(self, measured: Floats) -> Flags:
        return (measured < 0) | (measured > np.floor(measured))

    def deviations(self, level: float, signal: Floats) -> Floats:
        deviations: Floats = np.sqrt(np.abs(signal) + np.square(level * signal))
        return deviations

    def unit(self, signal: Floats) -> Floats:
        return np.hypot(self.deviations(USUAL_DISPERSION * self.has_level, signal), 1)


class Poisson(NegativeBinomial):
    has_level = False


MODELS: Mapping[str, Gaussian] = {
    "per_output": Gaussian(),
    "constant": Gaussian(),
    "modulus": Gaussian(),
    "proportional": Gaussian(),
    "relative": Relative(),
    "lognormal": Lognormal(),
    "poisson": Poisson(),
    "negative-binomial": NegativeBinomial(),
}
_POOLED = ("constant", "relative", "lognormal")


@dataclass(frozen=True)
class Observations:
    """The models of a job's outputs. Tables are by sample and output, and may have more axes."""

    models: tuple[Gaussian, ...]
    pooled: bool
    """Whether the outputs share one level of noise."""

    @classmethod
    def of(cls, options: FitOptions, outputs: Sequence[str]) -> "Observations":
        names = [options.noise_by_output.get(name, options.noise) for name in outputs]
        pooled = options.noise in _POOLED and not options.noise_by_output
        if any(parts := list(map(response_of, outputs))):  # Their records' factors weigh them.
            names = ["constant" if part else name for part, name in zip(parts, names, strict=True)]
            pooled = len(outputs) == len(PARTS) and len(set(options.noise_by_output.values())) < 2
        return cls(tuple(MODELS[name] for name in names), pooled)

    @cached_property
    def additive(self) -> Flags:
        return np.array([model.additive for model in self.models])

    @cached_property
    def counted(self) -> Flags:
        return np.array([model.counts for model in self.models])

    @cached_property
    def logarithmic(self) -> list[int]:
        return [output for output, model in enumerate(self.models) if model.logarithmic]

    def compared(self, table: Floats) -> Floats:
        if not self.logarithmic:
            return table
        compared = table.copy()
        compared[:, self.logarithmic] = np.log(table[:, self.logarithmic])
        return compared

    def errors(self, measured: Floats, predicted: Floats) -> Floats:
        """In the units of that comparison."""
        errors = measured - predicted
        for output in self.logarithmic:
            errors[:, output] = np.log(measured[:, output] / predicted[:, output])
        return errors

    def magnitudes(self, measured: Floats, predicted: Floats | None = None) -> Floats | None:
        own = [
            model.magnitudes(measured[:, at], None if predicted is None else predicted[:, at])
            for at, model in enumerate(self.models)
        ]
        if all(each is None for each in own):
            return None
        even = np.ones(len(measured))
        return np.column_stack([even if each is None else each for each in own])

    def in_residual_units(self, spreads: Floats, measured: Sequence[Floats]) -> Floats:
        if self.additive.all():
            return spreads
        sizes = np.nanmean(np.abs(np.vstack(measured)), axis=0)
        units = [model.unit(size) for model, size in zip(self.models, sizes, strict=True)]
        return spreads / np.array(units, np.float64)


def _from_neighbours(sizes: Floats) -> Floats:
    """The geometric mean of the samples on either side."""
    expected = sizes.copy()
    if (known := ~np.isnan(sizes)).sum() > 1:
        roots = np.pad(np.sqrt(sizes[known]), 1, mode="reflect")
        expected[known] = roots[:-2] * roots[2:]
    return expected
