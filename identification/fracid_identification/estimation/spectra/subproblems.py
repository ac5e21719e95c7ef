"""Some of a problem's spectra as a problem of their own."""

from collections.abc import Sequence
from dataclasses import replace

from fracid_identification.job.problem import Problem


def groups_of(problem: Problem) -> list[list[int]]:
    """The spectra, with those together that have no values of their own."""
    groups: dict[object, list[int]] = {}
    for index in problem.spectra:
        groups.setdefault(frozenset(problem.own_parameters[index].items()), []).append(index)
    return list(groups.values())


def restricted(problem: Problem, records: Sequence[int]) -> Problem:
    """With only the unknowns that these records use."""
    used = set().union(*(problem.dynamics[index].terms for index in records))
    names = sorted(term for term in used if isinstance(term, str) and term in problem.unknowns)
    return replace(
        problem,
        records=tuple(problem.records[index] for index in records),
        dynamics=tuple(replace(problem.dynamics[i], unknowns=tuple(names)) for i in records),
        own_parameters=[problem.own_parameters[index] for index in records],
        unknowns={name: problem.unknowns[name] for name in names},
        in_blocks=False,
    )


def unknown_for(problem: Problem, record: int, parameter: str) -> str | None:
    """The estimate that a parameter is in one record; None if it is known there."""
    [name] = problem.own_parameters[record].get(parameter, (parameter,))
    return name if isinstance(name, str) and name in problem.unknowns else None
