"""Validates a selection once."""

from dataclasses import dataclass, fields, replace

from fracid_identification.errors import InputError, quote
from fracid_identification.job.checking.checks import at_most, label
from fracid_identification.job.checking.options import check_options
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import (
    FitOptions,
    Model,
    SearchOptions,
    Specification,
)
from fracid_identification.limits import Limits
from fracid_identification.selection.comparability import check_comparable
from fracid_identification.selection.names import named_and_seeded

MOST_CANDIDATES = 64


@dataclass(frozen=True, eq=False)
class Selection:
    """Fits that can be compared."""

    candidates: tuple[Specification, ...]
    """Each with its own name, a seed, and the objective if any of them stated one."""
    stated: tuple[FitOptions, ...]
    """Each one's options as they were given."""
    objectives: tuple[str, ...]
    """Those that every candidate can take, the most forgiving first."""
    seed: int
    limits: Limits


def resolve_selection(spec: Specification, limits: Limits = Limits()) -> Selection:
    """Raises InputError for a wrong candidate, and for candidates that cannot be compared."""
    label(spec.name, "name")
    _check_shape(spec)
    seed = check_options(spec, limits).search.seed or 0
    for index, job in enumerate(spec.candidates):
        label(job.name, f"candidates[{index}].name")
    jobs = named_and_seeded(spec, seed)
    options = tuple(job.fit for job in jobs)
    first = _resolve(jobs[0], 0, limits)
    for index, job in enumerate(jobs):
        problem = _resolve(job, index, limits) if index else first
        try:
            check_comparable(job, problem, jobs[0], first)
        except InputError as error:
            raise _blamed(error, job, index) from None
    if stated := _stated_objective(jobs):
        jobs = [with_objective(job, stated) for job in jobs]
        for index, job in enumerate(jobs):
            _resolve(job, index, limits)
        return Selection(tuple(jobs), options, (stated,), seed, limits)
    objectives = tuple(
        name
        for name in ("filter", "synchronized", "trajectory")
        if all(_is_valid(with_objective(job, name), limits) for job in jobs)
    )
    if not objectives:
        raise InputError(
            "candidates",
            "no one objective suits them all, as some need the filter and others cannot take it; "
            "remove fit.process_noise and fit.noise_correlation",
        )
    if len(objectives) == 1:
        jobs = [with_objective(job, objectives[0]) for job in jobs]
    return Selection(tuple(jobs), options, objectives, seed, limits)


def with_objective(job: Specification, objective: str) -> Specification:
    return replace(job, fit=replace(job.fit, objective=objective))  # type: ignore[arg-type]


def _check_shape(spec: Specification) -> None:
    if len(spec.candidates) < 2:
        raise InputError("candidates", "there is nothing to choose between; give at least two")
    at_most(len(spec.candidates), MOST_CANDIDATES, "candidates", "candidates")
    bare = Specification(Model(), name=spec.name, search=SearchOptions(seed=spec.search.seed))
    for key in (each.name for each in fields(spec) if each.name != "candidates"):
        if getattr(spec, key) != getattr(bare, key):
            raise InputError(key, "is not read beside candidates; give it in each of them")


def _resolve(job: Specification, index: int, limits: Limits) -> Problem:
    try:
        if job.discover is not None:
            raise InputError("discover", "a candidate is a fit; find its equations first")
        if job.analyze is not None:
            raise InputError("analyze", "a candidate is a fit; analyse the best one afterwards")
        if job.candidates:
            raise InputError("candidates", "a candidate is a fit; list these beside the others")
        return resolve(job, limits)
    except InputError as error:
        raise _blamed(error, job, index) from None


def _is_valid(job: Specification, limits: Limits) -> bool:
    try:
        resolve(job, limits)
    except InputError:
        return False
    return True


def _stated_objective(jobs: list[Specification]) -> str | None:
    stating = [(at, job) for at, job in enumerate(jobs) if job.fit.objective != "auto"]
    for index, job in stating:
        if job.fit.objective != (first := stating[0][1]).fit.objective:
            reason = (
                f"is {quote(job.fit.objective)}, but {quote(first.name)} has "
                f"{quote(first.fit.objective)}; give all the same, or leave it out"
            )
            raise _blamed(InputError("fit.objective", reason), job, index)
    return stating[0][1].fit.objective if stating else None


def _blamed(error: InputError, job: Specification, index: int) -> InputError:
    field = ".".join(filter(None, (f"candidates[{index}]", error.field)))
    return InputError(field, f"{error.reason} (in {quote(job.name)})")
