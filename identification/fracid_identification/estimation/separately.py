"""Spectra that share no unknown, as one fit each, so that the cost is in proportion."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from statistics import median
from typing import TypeVar

import numpy as np

from fracid_identification.errors import FitError, experiment_field, quote
from fracid_identification.estimation.checks.fitted import listed
from fracid_identification.estimation.checks.warnings import STOPPED
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import Specification, own_name
from fracid_identification.results.clock import summed
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.parts import in_turn
from fracid_identification.results.result import (
    Estimate,
    FitWarning,
    Noise,
    OrderTest,
    Posterior,
    Result,
)

_Value = TypeVar("_Value")
_MOST_PAIRED = 200
"""Estimates. Of more, the correlations between spectra are left out, as all are zero."""


def fit_separately(
    problem: Problem, controls: Controls, fit: Callable[[Problem, Controls], Result]
) -> Result:
    """Raises FitError if any cannot be fitted, or `Stopped` with those that were."""
    spec = problem.stated
    limit = spec.fit.time_limit
    share = replace(spec.fit, time_limit=limit and limit / len(spec.data))
    jobs = [
        replace(spec, data=(each,), name=each.name or "spectrum", fit=share) for each in spec.data
    ]
    fits = in_turn(lambda job, own: fit(resolve(job, problem.limits), own), jobs, controls)
    for index, each in enumerate(fits):
        if each.error:
            raise FitError(f"{experiment_field(index)} ({quote(jobs[index].name)}): {each.error}")
    parts = [each.result for each in fits if each.result]
    if not any(each.stopped for each in fits):
        return _Merger(problem, parts).whole()
    raise Stopped(_Merger(problem, parts).so_far() if parts else None)


class _Merger:
    def __init__(self, problem: Problem, parts: Sequence[Result]) -> None:
        self._problem, self._parts = problem, parts

    def so_far(self) -> Result:
        """A spectrum that was not reached has the middle of its bounds."""
        estimates = {
            name: Estimate(
                math.sqrt(u.lower * u.upper) if u.scale == "log" else (u.lower + u.upper) / 2,
                identifiable=False,
            )
            for name, u in self._problem.unknowns.items()
        }
        estimates |= self._renamed(lambda part: part.estimates)
        evaluations = sum(part.evaluations for part in self._parts)
        return Result(
            *(estimates, "trajectory", evaluations, self._resolved),
            warnings=(STOPPED,),
            stage_seconds=summed(*(part.stage_seconds for part in self._parts)),
        )

    def whole(self) -> Result:
        parts, estimates = self._parts, self._renamed(lambda part: part.estimates)
        checks = [part.kramers_kronig for part in parts if part.kramers_kronig]
        misfits = [part.misfit for part in parts if part.misfit]
        errors, levels = (_by_name(each) for each in ([p.rmse for p in parts], self._levels))
        return replace(
            self.so_far(),
            estimates={name: estimates[name] for name in self._problem.unknowns},
            sum_of_squares=_total([part.sum_of_squares for part in parts]),
            rmse={name: float(np.sqrt(np.square(each).mean())) for name, each in errors.items()},
            warnings=tuple(self._warnings()),
            aic=_total([part.aic for part in parts]),
            bic=_total([part.bic for part in parts]),
            correlations=self._correlations(),
            fitted=tuple(part.fitted[0] for part in parts),
            scored_samples=sum(part.scored_samples or 0 for part in parts),
            decisions=(
                "The spectra share no unknown, so each was fitted and checked on its own. The "
                "noise and the verdict on the order are the median spectrum's.",
            ),
            noise=Noise({name: median(each) for name, each in levels.items()}, {}, {}),
            order_test=self._order_test(),
            posterior=self._posterior(),
            outliers=tuple(
                replace(each, experiment=at)
                for at, part in enumerate(parts)
                for each in part.outliers
            ),
            misfit=max(misfits, key=lambda each: each.size or 0, default=None),
            kramers_kronig=max(
                checks, key=lambda each: (not each.consistent, each.largest_residual), default=None
            ),
            time_constants=self._renamed(lambda part: part.time_constants),
            skipped_checks=tuple(dict.fromkeys(n for part in parts for n in part.skipped_checks)),
        )

    @property
    def _resolved(self) -> Specification:
        spec = self._problem.resolved
        return replace(spec, fit=replace(spec.fit, objective="trajectory"))

    @property
    def _levels(self) -> list[Mapping[str, float]]:
        return [part.noise.measurement for part in self._parts if part.noise]

    def _name(self, name: str, index: int) -> str:
        plain = name.removesuffix(".1")
        return own_name(plain, index, self._problem.stated.parameters.get(plain))

    def _renamed(self, table: Callable[[Result], Mapping[str, _Value]]) -> dict[str, _Value]:
        parts = enumerate(self._parts)
        return {self._name(n, at): entry for at, part in parts for n, entry in table(part).items()}

    def _correlations(self) -> dict[tuple[str, str], float]:
        found = {
            (self._name(first, at), self._name(second, at)): value
            for at, part in enumerate(self._parts)
            for (first, second), value in part.correlations.items()
        }
        if len(self._problem.unknowns) > _MOST_PAIRED:
            return found
        paired = {name for pair in found for name in pair}
        pairs = combinations([name for name in self._problem.unknowns if name in paired], 2)
        return {pair: found.get(pair, 0.0) for pair in pairs}

    def _warnings(self) -> Iterator[FitWarning]:
        """One for each code, which names the spectra and quotes the first."""
        by_code: dict[str, dict[int, FitWarning]] = {}
        for index, part in enumerate(self._parts):
            for warning in part.warnings:
                by_code.setdefault(warning.code, {}).setdefault(index, warning)
        for found in by_code.values():
            first, numbers = next(iter(found.values())), listed([str(at + 1) for at in found])
            where = f"Spectrum {numbers}" if len(found) == 1 else f"Spectra {numbers}; the first"
            yield FitWarning(first.code, f"{where}: {first.message}")

    def _order_test(self) -> OrderTest | None:
        if not (tests := [part.order_test for part in self._parts if part.order_test]):
            return None
        ranked = sorted(tests, key=lambda each: (each.fractional, each.delta_bic or 0))
        own = self._renamed(lambda part: part.order_test.exponents if part.order_test else {})
        return replace(ranked[(len(ranked) - 1) // 2], estimates={}, exponents=own)

    def _posterior(self) -> Posterior | None:
        found = [part.posterior for part in self._parts if part.posterior]
        if len(found) < len(self._parts):
            return None
        samples = self._renamed(lambda part: part.posterior.samples if part.posterior else {})
        count, r_hats = min(map(len, samples.values())), [each.r_hat for each in found]
        return replace(
            min(found, key=lambda each: each.effective_samples),
            r_hat=None if None in r_hats else max(filter(None, r_hats)),
            samples={name: draws[:count] for name, draws in samples.items()},
        )


def _by_name(tables: Sequence[Mapping[str, float]]) -> dict[str, list[float]]:
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: [table[name] for table in tables if name in table] for name in names}


def _total(figures: Sequence[float | None]) -> float | None:
    return None if None in figures else sum(filter(None, figures))
