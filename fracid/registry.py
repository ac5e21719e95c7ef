"""The kinds of job. The library, the commands, the service and the web page ask here."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING

from fracid.kind import JobKind

if TYPE_CHECKING:
    from fracid_identification.job.specification import Specification
    from fracid_identification.limits import Limits
    from fracid_identification.results.controls import Controls
    from fracid_identification.results.parts import Fitted
    from fracid_identification.results.result import Result

# By name, since a kind is built from the readers and the views that consult this list.
_MODULES = (
    "fracid.kinds.fit.kind",
    "fracid.kinds.discovery.kind",
    "fracid.kinds.selection.kind",
    "fracid.kinds.analysis.kind",
)
"""Each has a KIND. The last that claims a job has it, and the first claims any."""


@cache
def kinds() -> tuple[JobKind, ...]:
    return tuple(import_module(name).KIND for name in _MODULES)


def kind_of(spec: Specification) -> JobKind:
    return next(kind for kind in reversed(kinds()) if kind.claims(spec))


def kind_that_found(result: Result) -> JobKind:
    """For a result whose job is not at hand."""
    return next((kind for kind in reversed(kinds()) if kind.has_part_in(result)), kinds()[0])


def run_in_turn(jobs: Sequence[Specification], controls: Controls, limits: Limits) -> list[Fitted]:
    """Given `limits`, a FitAll that works on this thread."""
    from fracid_identification.results.parts import in_turn

    def run(job: Specification, own: Controls) -> Result:
        kind = kind_of(job)
        # The part of a job has no parts of its own, so this goes no deeper.
        return kind.run(kind.resolve(job, limits), own, partial(run_in_turn, limits=limits))

    return in_turn(run, jobs, controls)
