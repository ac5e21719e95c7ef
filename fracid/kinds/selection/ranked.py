"""The candidates of a ranking, as results that can predict and report."""

from collections.abc import Sequence
from dataclasses import replace

from fracid.finished_fit import State
from fracid.result import Result
from fracid_identification.job.specification import Instrument, Specification
from fracid_identification.results import result as plain
from fracid_identification.selection.names import named_and_seeded


def with_fits(
    found: plain.Result, state: State, submitted: Specification | None
) -> tuple[plain.Result, Specification | None]:
    """The result, in which each candidate has its job; and the job of the best."""
    fits = [_candidate(entry, submitted) for entry in found.ranking]
    ranking = tuple(
        replace(entry, result=entry.result and _of_candidate(entry, entry.result, state, fit))
        for entry, fit in zip(found.ranking, fits, strict=True)
    )
    return replace(found, ranking=ranking), fits[0]


def _of_candidate(
    entry: plain.Ranked, found: plain.Result, state: State, fit: Specification | None
) -> Result:
    unranked: State = "CANCELLED" if state == "CANCELLED" else "FAILED"
    return Result._of(found, unranked if entry.error else "SUCCEEDED", submitted=fit)


def as_ranked(
    selection: Specification, ranking: Sequence[plain.Ranked]
) -> dict[str, Specification]:
    """By name: each candidate as it was last fitted, or else as it would first be."""
    jobs = {job.name: job for job in named_and_seeded(selection, selection.search.seed)}
    return jobs | {e.name: job for e in ranking if (job := _candidate(e, selection))}


def _candidate(entry: plain.Ranked, selection: Specification | None) -> Specification | None:
    """With what it was given to match the others."""
    if selection is None or entry.result is None:
        return None
    job, used = selection.candidates[entry.index], entry.result.resolved
    job = replace(job, name=entry.name, search=replace(job.search, seed=used.search.seed))
    test = entry.result.instrument_test
    adopted = {each.output for each in (test.effects if test else ()) if each.effect == "limits"}
    shared = {
        name: replace(job.instrument.get(name, Instrument()), limits=each.limits)
        for name, each in used.instrument.items()
        if each.limits and name not in adopted
    }
    job = replace(job, instrument=dict(sorted({**job.instrument, **shared}.items())))
    return replace(job, fit=used.fit) if entry.refitted else job
