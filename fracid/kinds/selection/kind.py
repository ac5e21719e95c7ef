"""A selection as a kind of job."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

from fracid.exhibits import Advice
from fracid.kind import Command, JobKind, Markup, Read

if TYPE_CHECKING:
    from fracid.exhibits import Table
    from fracid.finished_fit import FinishedFit, State
    from fracid.v1.specification_pb2 import JobSpec
    from fracid_identification.job.specification import Specification
    from fracid_identification.limits import Limits
    from fracid_identification.results.controls import Controls
    from fracid_identification.results.parts import FitAll
    from fracid_identification.results.result import Result
    from fracid_identification.selection.resolve import Selection


class Select(JobKind):
    command = Command(
        "select", "Fit several jobs to the same data, and rank them by BIC.", several_files=True
    )
    section = "candidates"
    result_keys = ("ranking",)
    advice = MappingProxyType(
        {
            "BEST_MODEL_WRONG": Advice(
                "Even the best of these models is wrong", "Add other models, or try a discovery."
            ),
            "RANKING_INCOMPLETE": Advice(
                "Not every model was ranked", "Mend those that were not, and select again."
            ),
            "RANKING_UNCERTAIN": Advice(
                "The ranking is not settled", "Report the leading models together."
            ),
        }
    )

    def read_files(self, paths: Sequence[Path]) -> Read:
        from fracid.kinds.selection.candidates import read_candidates

        return Read(*read_candidates(paths, None, {}))

    def check_sizes(self, message: JobSpec, limits: Limits) -> None:
        from fracid_identification.job.checking.checks import at_most
        from fracid_identification.selection.resolve import MOST_CANDIDATES

        at_most(len(message.candidates), MOST_CANDIDATES, "candidates", "candidates")
        for field, job in self.jobs_within(message):
            at_most(
                len(job.candidates), 0, f"{field}.candidates", "candidates", "list them outside"
            )

    def jobs_within(self, message: JobSpec) -> Iterator[tuple[str, JobSpec]]:
        return ((f"candidates[{index}]", job) for index, job in enumerate(message.candidates))

    def resolve(self, spec: Specification, limits: Limits) -> Selection:
        from fracid_identification.selection.resolve import resolve_selection

        return resolve_selection(spec, limits)

    def run(self, resolved: Selection, controls: Controls, fit_all: FitAll) -> Result:
        from fracid_identification.selection.select import select

        return select(resolved, controls, fit_all)

    def with_fit(
        self, found: Result, state: State, submitted: Specification | None
    ) -> tuple[Result, Specification | None]:
        from fracid.kinds.selection.ranked import with_fits

        return with_fits(found, state, submitted) if found.ranking else (found, submitted)

    def repeatable(
        self, spec: Specification, result: Callable[[], FinishedFit | None]
    ) -> dict[str, Specification]:
        from fracid.kinds.selection.ranked import as_ranked

        return as_ranked(spec, found.ranking if (found := result()) else ())

    def text_blocks(self, result: Result, width: int) -> list[str]:
        from fracid.kinds.selection.views import text_blocks

        return text_blocks(result, width)

    def tables(self, result: Result) -> list[Table]:
        from fracid.kinds.selection.views import ranking_table

        return [ranking_table(result)]

    def markup(self, result: Result) -> Markup:
        return Markup("selection/ranking.html", self.tables(result)[0]._asdict())


KIND = Select()
