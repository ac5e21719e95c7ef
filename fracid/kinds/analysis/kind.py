"""An analysis as a kind of job."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from fracid.exhibits import Advice
from fracid.kind import Command, Flag, JobKind, Markup, Read, Seeded
from fracid_identification.errors import InputError
from fracid_identification.results.behaviour import RESULT_KEYS

if TYPE_CHECKING:
    from fracid.exhibits import Picture, Table
    from fracid.finished_fit import FinishedFit
    from fracid.v1.specification_pb2 import JobSpec
    from fracid_identification.job.specification import Specification
    from fracid_identification.limits import Limits
    from fracid_identification.results.controls import Controls
    from fracid_identification.results.parts import FitAll
    from fracid_identification.results.result import Result

_MOST_DRAWS, _MOST_WARNINGS = 4_096, 100


class Analyze(JobKind):
    command = Command(
        "analyze",
        "Say what a model does: its equilibria, exponents, regime and bifurcations.\n\n"
        "The model is that of a job file, which is fitted first if it has unknowns, or that of a "
        "finished job, which is looked for as `fracid report` looks for it.",
        takes_id=True,
        flags=(
            Flag("sweep", "NAME FROM TO", "Draw a bifurcation diagram.", (str, float, float)),
            Flag("section", "STATE LEVEL", "Where to cut the attractor.", (str, float)),
            Flag("until", "T", "The last time of each solution.", (float,)),
            Flag("keys", "FILE.toml", "Take the [analyze] of this file.", (Path,)),
        ),
    )
    section = "analyze"
    result_keys = RESULT_KEYS
    advice = MappingProxyType(
        {
            "FIT_IN_DOUBT": Advice("The fit is in doubt", "Deal with the fit's warnings first."),
            "REGIME_UNCERTAIN": Advice("The regime is in doubt", "Solve up to a later time."),
            "EQUILIBRIA_INCOMPLETE": Advice(
                "There may be more equilibria", "Search a smaller region."
            ),
        }
    )

    def read_files(self, paths: Sequence[Path]) -> Read:
        return self.read_request(paths, {})

    def read_request(self, source: Sequence[Path] | FinishedFit, flags: Mapping[str, Any]) -> Read:
        from fracid.jobs.job import Job
        from fracid.kinds.analysis.stating import keys_of_flags, specification_to_analyze

        model = Job.load(*source) if isinstance(source, Sequence) else source
        spec = specification_to_analyze(model, None, keys_of_flags(flags, model))
        return Read(spec, model.describe_data() if isinstance(model, Job) else [])

    def check_sizes(self, message: JobSpec, limits: Limits) -> None:
        from fracid_identification.job.checking.checks import at_most

        options = message.analyze
        if options.HasField("part"):
            raise InputError("analyze.part", "is only for the parts of an analysis; remove it")
        for key in ("regime_map", "basins", "region", "inputs"):
            at_most(len(getattr(options, key)), limits.states, f"analyze.{key}", "entries")
        field, fit = "analyze.fit.estimates", options.fit
        at_most(len(fit.warnings), _MOST_WARNINGS, "analyze.fit.warnings", "codes")
        at_most(len(fit.estimates), limits.unknowns + 2 * limits.states, field, "estimates")
        for each in fit.estimates:
            at_most(len(each.draws), _MOST_DRAWS, field, "draws")

    def completed(self, message: JobSpec, fetch: Callable[[str], FinishedFit]) -> JobSpec:
        if not message.analyze.fit.job or message.model.template or message.model.equations:
            return message
        from fracid import messages
        from fracid.kinds.analysis.from_fit import analysis_of

        stated = messages.specification_from_message(message)
        spec = analysis_of(fetch(message.analyze.fit.job), stated)
        return messages.specification_to_message(spec)

    def resolve(self, spec: Specification, limits: Limits) -> Seeded:
        from fracid.kinds.analysis.running import resolve

        return resolve(spec, limits)

    def run(self, resolved: Any, controls: Controls, fit_all: FitAll) -> Result:
        from fracid.kinds.analysis.running import run

        return run(resolved, controls, fit_all)

    def text_blocks(self, result: Result, width: int) -> list[str]:
        from fracid.kinds.analysis.views import text_blocks

        return text_blocks(result, width)

    def text_details(self, result: Result, width: int) -> list[str]:
        from fracid.kinds.analysis.views import text_details

        return text_details(result, width)

    def markup(self, result: Result) -> Markup:
        from fracid.kinds.analysis.views import headline

        tables = {table.title: table for table in self.tables(result)}
        return Markup("analysis/behaviour.html", {"headline": headline(result), "tables": tables})

    def tables(self, result: Result) -> list[Table]:
        from fracid.kinds.analysis.views import tables

        return tables(result)

    def pictures(self, result: Result) -> list[Picture]:
        from fracid.kinds.analysis.pictures import pictures_of

        return pictures_of(result)


KIND = Analyze()
