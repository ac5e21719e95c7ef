"""Gives each candidate of a selection its name and its seed."""

from dataclasses import replace
from itertools import count

from fracid_identification.job.specification import Specification

_NAME_KEPT = 190
"""Leaves room in a label for the number that tells equal names apart."""


def named_and_seeded(selection: Specification, seed: int | None) -> list[Specification]:
    """No two have the same name. Those without a seed get this one."""
    jobs: dict[str, Specification] = {}
    for number, job in enumerate(selection.candidates, start=1):
        stem = (job.name or job.model.template or job.model.circuit or f"model {number}")[
            :_NAME_KEPT
        ]
        spellings = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
        name = next(each for each in spellings if each not in jobs)
        search = replace(job.search, seed=seed) if job.search.seed is None else job.search
        jobs[name] = replace(job, name=name, search=search)
    return list(jobs.values())
