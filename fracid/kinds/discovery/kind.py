"""A discovery as a kind of job."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from fracid.exhibits import Advice
from fracid.kind import Command, JobKind, Markup, Read, Sequel
from fracid_identification.errors import InputError

if TYPE_CHECKING:
    from fracid.exhibits import Table
    from fracid.finished_fit import FinishedFit, State
    from fracid.kinds.discovery.section import Library
    from fracid.v1.specification_pb2 import JobSpec
    from fracid_identification.discovery.resolve import Discovery
    from fracid_identification.job.specification import Specification
    from fracid_identification.limits import Limits
    from fracid_identification.results.controls import Controls
    from fracid_identification.results.parts import FitAll
    from fracid_identification.results.result import Result

_MOST_TERMS = 10_000
"""Far more than a library may hold, which the discovery itself then checks."""


def _prepare_found_job(source: Path, target: Path) -> Callable[[Result], str]:
    """The job file is read now, since its author may edit it while the discovery runs."""
    from fracid.jobs.file import parse_job_file
    from fracid.kinds.discovery.found import found_job_file

    return partial(found_job_file, parse_job_file(source), source, target)


class Discover(JobKind):
    command = Command(
        "discover",
        "Find the equations of a record, or the terms that its model lacks.",
        sequel=Sequel(
            "FOUND.toml", "Save the equations as a job that `fracid fit` runs.", _prepare_found_job
        ),
    )
    section = "discover"
    result_keys = (
        *("equations", "terms", "runners_up", "stated_equations", "added_terms"),
        *("needless_terms", "hidden_states", "state_ranges"),
    )
    advice = MappingProxyType(
        {
            "NO_EQUATIONS_FOUND": Advice(
                "No equations were found",
                "Allow for other kinds of term, an input or a hidden state.",
                grave=True,
            ),
            "POLYNOMIAL_APPROXIMATION": Advice(
                "The polynomials may only approximate the law",
                "Discover again with the family of terms that the warning names.",
            ),
            "TERMS_UNCERTAIN": Advice(
                "Some terms are in doubt",
                "Compare the runners-up, and forbid the terms that make no sense.",
            ),
        }
    )

    def read_files(self, paths: Sequence[Path]) -> Read:
        from fracid.jobs.job import Job
        from fracid.kinds.discovery.section import specification_to_discover

        job = Job.load(*paths)
        return Read(specification_to_discover(job, {}, {}), job.describe_data())

    def section_keys(self) -> Collection[str]:
        from fracid.kinds.discovery.section import LIBRARY_KEYS

        return LIBRARY_KEYS

    def read_section(self, keys: Mapping[str, Any], model: Mapping[str, Any]) -> Library:
        from fracid.jobs.file import dynamics_in
        from fracid.kinds.discovery.section import Library

        has_model = "template" in model or "equations" in model
        return Library(keys, dynamics_in(dict(model)) if has_model else None)

    def require_equations(self) -> None:
        raise InputError(
            "discover",
            "this job lacks equations or terms; find them with `fracid discover`, whose --write "
            "saves a job that has them",
        )

    def check_sizes(self, message: JobSpec, limits: Limits) -> None:
        from fracid_identification.job.checking.checks import at_most

        library = message.discover
        for key in ("states", "hidden", "families", "require", "forbid"):
            at_most(len(getattr(library, key)), limits.states, f"discover.{key}", "entries")
        stated = (*library.require.values(), *library.forbid.values())
        for terms in (library.terms, *(each.terms for each in stated)):
            at_most(len(terms), _MOST_TERMS, "discover", "terms")

    def resolve(self, spec: Specification, limits: Limits) -> Discovery:
        from fracid_identification.discovery.resolve import resolve_discovery

        return resolve_discovery(spec, limits)

    def run(self, resolved: Discovery, controls: Controls, fit_all: FitAll) -> Result:
        from fracid_identification.discovery.discover import discover

        return discover(resolved, controls)

    def with_fit(
        self, found: Result, state: State, submitted: Specification | None
    ) -> tuple[Result, Specification | None]:
        from fracid.kinds.discovery.as_fit import as_fit

        return found, submitted and as_fit(submitted, found.resolved)

    def repeatable(
        self, spec: Specification, result: Callable[[], FinishedFit | None]
    ) -> dict[str, Specification]:
        if (found := result()) is None:
            return {"job": spec}
        return {"discovery": spec, "found equations": found._job_with_samples()}

    def text_blocks(self, result: Result, width: int) -> list[str]:
        from fracid.kinds.discovery.views import text_blocks

        return text_blocks(result, width)

    def text_details(self, result: Result, width: int) -> list[str]:
        from fracid.display.text import tabulated

        return list(map(tabulated, self.tables(result)))

    def tables(self, result: Result) -> list[Table]:
        from fracid.kinds.discovery.views import tables

        return tables(result)

    def markup(self, result: Result) -> Markup:
        from fracid.kinds.discovery.views import equation_rows, remarks, tables

        own = {"equations": list(equation_rows(result)), "remarks": list(remarks(result))}
        return Markup("discovery/findings.html", {**own, "tables": tables(result)})


KIND = Discover()
