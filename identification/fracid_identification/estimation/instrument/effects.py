"""An effect as a job would state it, and a problem with some of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from fracid_identification.job.gaps import split_at_gaps
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import Instrument, Range, Specification


class Effect(NamedTuple):
    output: str
    key: str
    setting: Any
    """The value of that key."""
    gain: float = 0.0
    """The deviance that it took off by itself; 0 until that is known."""
    price: float = 0.0
    """That of its unknowns in the BIC."""

    @property
    def title(self) -> str:
        """As in "with an offset in x"."""
        words = {
            "offset": "an offset",
            "hum": "hum",
            "limits": "clipping",
            "resolution": "rounding",
        }
        return f"{words.get(self.key, f'a {self.key}')} in {self.output}"

    @property
    def line(self) -> str:
        """Of a job file."""
        return f"{self.key} = {_as_toml(self.setting)}"

    def owns(self, unknown: str) -> bool:
        """Whether it is one whose being zero, or one, means that there is no such effect."""
        parts = ("hum_cos", "hum_sin") if self.key == "hum" else (self.key,)
        return unknown.split(".")[:2] in ([part, self.output] for part in parts)


def stating(job: Specification, effects: Iterable[Effect]) -> Specification:
    instruments = dict(job.instrument)
    for output, key, setting, *_ in effects:
        instruments[output] = replace(instruments.get(output, Instrument()), **{key: setting})
    return replace(job, instrument=dict(sorted(instruments.items())))


def with_effects(problem: Problem, effects: Iterable[Effect]) -> Problem:
    """Raises InputError if the job's limits or its method rule them out."""
    amended = replace(
        resolve(stating(problem.stated, effects), problem.limits),
        integrator=problem.integrator,
        integrator_reason=problem.integrator_reason,
    )
    return split_at_gaps(amended) if problem.experiments else amended


def lines_to_paste(effects: Sequence[Effect]) -> str:
    lines = []
    for output in dict.fromkeys(each.output for each in effects):
        name = output if output.isascii() else f'"{output}"'
        lines += [f"[instrument.{name}]", *(e.line for e in effects if e.output == output)]
    return "\n".join(lines)


def _as_toml(setting: Any) -> str:
    if isinstance(setting, Range):
        bounds = _as_toml((setting.lower, setting.upper))
        return (
            f"{{ bounds = {bounds}, per_experiment = true }}" if setting.per_experiment else bounds
        )
    if isinstance(setting, tuple):
        return f"[{', '.join(map(_as_toml, setting))}]"
    return f'"{setting}"' if isinstance(setting, str) else repr(float(setting)).removesuffix(".0")
