"""A job of any kind, from its stored message to its outcome."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fracid import messages
from fracid.kind import JobKind, Seeded
from fracid.registry import kind_of, run_in_turn
from fracid.v1.specification_pb2 import JobSpec
from fracid_identification.errors import FracidError
from fracid_identification.limits import Limits
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.parts import FitAll
from fracid_identification.results.result import Progress, Result
from fracid_service.jobs.storing import as_stored
from fracid_storage.records import Outcome, State


def resolve_job(load: Callable[[], JobSpec], limits: Limits) -> tuple[JobKind, Seeded]:
    """Each form of the samples is dropped once the next is made, so a run holds only its own."""
    stated = messages.specification_from_message(load())
    kind = kind_of(stated)
    return kind, kind.resolve(stated, limits)


def run_stored(
    load: Callable[[], bytes], limits: Limits, controls: Controls, fit_all: FitAll | None = None
) -> Outcome:
    """Run the serialised JobSpec from `load`. A job that its controls stop counts as cancelled."""
    fit_all = fit_all or partial(run_in_turn, limits=limits)
    latest = Progress("done", 0, 0, None, {})

    def report(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        if controls.on_progress:
            controls.on_progress(progress)

    def ended(state: State, result: Result) -> Outcome:
        last = replace(latest, estimates={}, seconds_left=None, stage_seconds=result.stage_seconds)
        if state is State.CANCELLED:  # It may wait in the queue, and show this meanwhile.
            last = replace(last, best_values={n: e.value for n, e in result.estimates.items()})
        report(last)
        return Outcome(state, as_stored(result))

    try:
        kind, resolved = resolve_job(lambda: JobSpec.FromString(load()), limits)
        result = kind.run(resolved, replace(controls, on_progress=report), fit_all)
        return ended(State.SUCCEEDED, result)
    except Stopped as stop:
        return ended(State.CANCELLED, stop.result) if stop.result else Outcome(State.CANCELLED)
    except FracidError as error:
        return Outcome(State.FAILED, error=str(error))
