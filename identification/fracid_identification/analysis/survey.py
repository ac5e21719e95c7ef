"""Long solutions of many points, of which only a summary is kept."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fracid_identification.analysis.mesh import BLOCKS, Mesh
from fracid_identification.analysis.regimes import (
    EQUILIBRIUM,
    JUDGED_MAXIMA,
    Course,
    classify,
)
from fracid_identification.analysis.subject import Subject, with_nudges
from fracid_identification.analysis.tangents import Tangents
from fracid_identification.arrays import Floats, Integers
from fracid_identification.solver.threads import ThreadPool

_LOST = -16.0
"""The logarithm of a contraction in one stretch beyond which the solver's error is measured."""


@dataclass(frozen=True)
class Study:
    """What is varied, and what is measured at each point."""

    names: tuple[str, ...]
    output: str
    exponents: int
    maxima: int
    """How many of the output's last are kept."""


class Survey(NamedTuple):
    """Each array is by point."""

    regimes: Integers
    periods: Integers
    """The maxima after which a periodic solution repeats."""
    growth: Floats
    """By block and perturbation: the rate; minus infinity where it dies too fast to measure."""
    trace: Floats
    """By block."""
    lowest: Floats
    """By state and then the output, over the later blocks; likewise the next two."""
    highest: Floats
    last: Floats
    maxima: Floats
    """In order of time, after NaN for any that are lacking."""

    @classmethod
    def joined(cls, parts: "list[Survey]") -> "Survey":
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def tangents_of(subject: Subject, study: Study, mesh: Mesh) -> Tangents:
    outputs = {f"state.{state}": (state,) for state in subject.states}
    output = {"output.": subject.dynamics.outputs[study.output]}
    model = replace(mesh.model(subject), outputs={**outputs, **output})
    return Tangents(model, study.exponents, mesh, subject.has_memory)


@np.errstate(all="ignore")
def survey(
    subject: Subject, study: Study, mesh: Mesh, points: Floats, first: int, pool: ThreadPool
) -> Survey:
    """`first` is the place of these points among all of the study's."""
    tangents, columns = tangents_of(subject, study, mesh), len(subject.states) + 1
    stream = mesh.integrator.stream(
        tangents.dynamics, subject.start, mesh.interval, mesh.samples, pool
    )
    stream.begin(with_nudges(points, first))
    peaks = _Peaks(len(points), max(study.maxima, JUDGED_MAXIMA))
    growth = np.zeros((BLOCKS + 1, len(points), tangents.count))
    traces, lowest = np.zeros(growth.shape[:2]), np.full((BLOCKS + 1, columns, len(points)), np.inf)
    highest, edges = -lowest, mesh.edges
    for block, ends in enumerate(pairwise([0, *edges])):
        for samples in mesh.stretches(*ends):
            sparse = samples[:: -max(1, len(samples) // 16)][::-1]
            values = stream.advance(samples if block else sparse)
            if block:
                np.minimum(lowest[block], values[:, :columns].min(axis=0), out=lowest[block])
                np.maximum(highest[block], values[:, :columns].max(axis=0), out=highest[block])
                peaks.add(values[:, columns - 1])
            if tangents.count and samples[-1] * mesh.interval > subject.dynamics.longest_lag:
                growth[block] += tangents.renormalise(stream, values)
        traces[block] = values[-1, -1] if tangents.has_trace else np.nan

    lengths, last = mesh.interval * np.diff(edges), values[-1, :columns].T
    rates = growth[1:].transpose(1, 0, 2) / lengths[:, None]
    stretch = mesh.stride * mesh.interval
    behind = rates.mean(axis=1) - np.maximum(rates[..., :1].mean(axis=1), 0)
    rates = np.where((stretch * behind < _LOST)[:, None], -np.inf, rates)
    lowest, highest = lowest[1:].transpose(2, 0, 1), highest[1:].transpose(2, 0, 1)
    maxima, later = peaks.in_order(), slice(BLOCKS // 2, None)
    courses = map(Course, rates, lowest, highest, maxima)
    regimes, periods = np.array([classify(each, subject, mesh) for each in courses]).T
    found = Survey(
        regimes=regimes,
        periods=periods,
        growth=rates,
        trace=np.diff(traces, axis=0).T / lengths,
        lowest=lowest[:, later].min(axis=1),
        highest=highest[:, later].max(axis=1),
        last=last.copy(),
        maxima=maxima[:, maxima.shape[1] - study.maxima :],
    )
    if not (subject.has_memory or subject.is_driven):
        _use_eigenvalues(found, subject, mesh, points)
    return found


def _use_eigenvalues(found: Survey, subject: Subject, mesh: Mesh, points: Floats) -> None:
    """Their real parts are the exponents of an ordinary system at rest, however stiff it is."""
    rows, steps = np.flatnonzero(found.regimes == EQUILIBRIUM), 1e-7 * np.array([mesh.sizes])
    slopes = subject.slopes(points[rows], found.last[rows, :-1], steps)
    smooth = np.isfinite(slopes).all(axis=(1, 2))
    parts = -np.sort(-np.linalg.eigvals(slopes[smooth]).real)
    found.growth[rows[smooth]] = parts[:, None, : found.growth.shape[2]]
    found.trace[rows[smooth]] = parts.sum(axis=1, keepdims=True)


class _Peaks:
    """The latest maxima of several series, each the top of a parabola through three samples."""

    def __init__(self, series: int, kept: int) -> None:
        self._ring, self._counts = np.full((series, kept), np.nan), np.zeros(series, np.int64)
        self._before = np.full((4, series), np.nan)

    def add(self, samples: Floats) -> None:
        samples = np.concatenate([self._before, samples])
        self._before, rising = samples[-4:], samples[2:-1] > samples[1:-2]
        times, series = np.divmod(np.flatnonzero(rising[:-1] & ~rising[1:]), samples.shape[1])
        order = series.argsort(kind="stable")
        times, series = times[order], series[order]
        around = samples[times + np.arange(5)[:, None], series]
        (_, left, middle, right, _), bends = around, -np.diff(around, 2, axis=0)
        places = self._counts[series] + np.arange(len(series)) - series.searchsorted(series)
        # At the top of a jump, the parabola would overshoot what the smoother side allows.
        tops = middle + np.fmin((right - left) ** 2 / 8 / bends[1], np.abs(bends).min(axis=0) / 4)
        self._ring[series, places % self._ring.shape[1]] = tops
        self._counts += np.bincount(series, minlength=len(self._counts))

    def in_order(self) -> Floats:
        places = np.add.outer(self._counts, np.arange(self._ring.shape[1])) % self._ring.shape[1]
        return np.take_along_axis(self._ring, places, axis=1)
