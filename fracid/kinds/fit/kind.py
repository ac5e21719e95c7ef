"""A fit as a kind of job."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fracid.kind import Command, JobKind, Read

if TYPE_CHECKING:
    from fracid_identification.job.problem import Problem
    from fracid_identification.job.specification import Specification
    from fracid_identification.limits import Limits
    from fracid_identification.results.controls import Controls
    from fracid_identification.results.parts import FitAll
    from fracid_identification.results.result import Result


class Fit(JobKind):
    command = Command(
        "fit",
        "Run a job here, store it and print its result.\n\n"
        "Ctrl-C cancels the job and prints its best point.",
    )

    def read_files(self, paths: Sequence[Path]) -> Read:
        from fracid.jobs.job import Job, specification_to_fit

        job = Job.load(*paths)
        return Read(specification_to_fit(job, None, {}), job.describe_data())

    def resolve(self, spec: Specification, limits: Limits) -> Problem:
        from fracid_identification.job.resolve import resolve

        return resolve(spec, limits)

    def run(self, resolved: Problem, controls: Controls, fit_all: FitAll) -> Result:
        from fracid_identification.estimation.fit import fit

        return fit(resolved, controls)


KIND = Fit()
