"""Jobs that a job hands on, none of which can end the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fracid_identification.errors import FracidError
from fracid_identification.job.specification import Specification
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.result import Progress, Result


@dataclass(frozen=True)
class Fitted:
    """How one job ended."""

    result: Result | None = None
    error: str = ""
    """Why it failed."""
    stopped: bool = False
    """Whether it was left unfinished; a result is then only its best point."""


FitAll = Callable[[Sequence[Specification], Controls], Sequence[Fitted]]
"""Runs the jobs wherever it likes, and returns early if the controls say so."""


def in_turn(
    run: Callable[[Specification, Controls], Result],
    jobs: Sequence[Specification],
    controls: Controls,
) -> list[Fitted]:
    """Given `run`, a FitAll that works on this thread, and keeps no checkpoints."""
    fits: list[Fitted] = []
    for job in jobs:
        if fits and fits[-1].stopped:
            fits.append(Fitted(stopped=True))
            continue
        report = controls.on_progress and partial(
            report_among, controls.on_progress, job.name, len(fits), len(jobs)
        )
        own = replace(controls, on_progress=report, on_checkpoint=None, checkpoint=None)
        try:
            fits.append(Fitted(run(job, own)))
        except Stopped as stop:
            fits.append(Fitted(stop.result, stopped=True))
        except FracidError as error:
            fits.append(Fitted(error=str(error)))
    return fits


def report_among(
    report: Callable[[Progress], None], name: str, done: int, count: int, progress: Progress
) -> None:
    """One job's progress, as that of `count` jobs of which so many are `done`."""
    stage = f"{name} ({done} of {count} done): {progress.stage}"
    fraction = (done + (progress.fraction or 0.0)) / count
    report(replace(progress, stage=stage, fraction=fraction, seconds_left=None, stage_seconds={}))
