"""What a kind of job owns, from its section of a job file to its views.

Every command loads every kind, so a kind's methods import what they need when they are called.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    from fracid.exhibits import Advice, Picture, Table
    from fracid.finished_fit import FinishedFit, State
    from fracid.v1.specification_pb2 import JobSpec
    from fracid_identification.job.specification import Specification
    from fracid_identification.limits import Limits
    from fracid_identification.results.controls import Controls
    from fracid_identification.results.parts import FitAll
    from fracid_identification.results.result import Result


class Seeded(Protocol):
    @property
    def seed(self) -> int:
        """As stated, or else drawn."""


class Read(NamedTuple):
    """A job from its files."""

    spec: Specification
    account: list[str]
    """Of the data, a line for each table."""


class Sequel(NamedTuple):
    """A job file that follows from a result, which the command's --write saves."""

    metavar: str
    help: str
    prepare: Callable[[Path, Path], Callable[[Result], str]]
    """Takes the job's path and the new one before the run; what it returns gives the text."""


class Flag(NamedTuple):
    """One of a command's own, whose values reach `read_request` under its name."""

    name: str
    metavar: str
    help: str
    types: tuple[type, ...]


class Command(NamedTuple):
    name: str
    help: str
    several_files: bool = False
    sequel: Sequel | None = None
    takes_id: bool = False
    """Whether a finished job may stand in the place of its file."""
    flags: tuple[Flag, ...] = ()


class Markup(NamedTuple):
    """A template, by its path under `fracid/kinds`, and what it finds in the variable `own`."""

    template: str
    own: Mapping[str, Any]


class JobKind(ABC):
    command: Command
    section: str = ""
    """The field of `Specification` that makes a job one of this kind."""
    result_keys: tuple[str, ...] = ()
    """The fields of `Result` that only this kind fills."""
    advice: Mapping[str, Advice] = MappingProxyType({})
    """By the codes of its own warnings, the more pressing first."""

    def claims(self, spec: Specification) -> bool:
        return not self.section or bool(getattr(spec, self.section))

    def has_part_in(self, result: Result) -> bool:
        return any(getattr(result, key) for key in self.result_keys)

    # Stating a job.

    @abstractmethod
    def read_files(self, paths: Sequence[Path]) -> Read:
        """What its command was given. Raises InputError for a job of another kind."""

    def read_request(self, source: Sequence[Path] | FinishedFit, flags: Mapping[str, Any]) -> Read:
        """The same, for a command that has flags of its own or takes an id."""
        assert isinstance(source, Sequence)
        return self.read_files(source)

    def section_keys(self) -> Collection[str]:
        """Those of its section in a job file; none if a file cannot have that section."""
        return ()

    def read_section(self, keys: Mapping[str, Any], model: Mapping[str, Any]) -> object:
        """From that section and [model], the `OwnSection` that a `Job` takes as its model."""
        raise NotImplementedError

    def require_equations(self) -> None:  # noqa: B027 - most kinds have them
        """Raise InputError if a job of this kind has no model to fit or to simulate."""

    # Running it.

    def check_sizes(self, message: JobSpec, limits: Limits) -> None:  # noqa: B027 - optional
        """Refuse its own section by its counts alone, before the message is converted."""

    def jobs_within(self, message: JobSpec) -> Iterable[tuple[str, JobSpec]]:
        """Each with its field. A server's limits apply to these too."""
        return ()

    def completed(self, message: JobSpec, fetch: Callable[[str], FinishedFit]) -> JobSpec:
        """With all that it takes from other jobs of its owner, which `fetch` finds by id."""
        return message

    @abstractmethod
    def resolve(self, spec: Specification, limits: Limits) -> Seeded:
        """Fill in the defaults, or raise InputError."""

    @abstractmethod
    def run(self, resolved: Any, controls: Controls, fit_all: FitAll) -> Result:
        """Report progress, save checkpoints and resume through `controls`, or raise Stopped.

        Jobs that are given to `fit_all` spread over the workers, and are not repeated on resuming.
        """

    # Its result.

    def with_fit(
        self, found: Result, state: State, submitted: Specification | None
    ) -> tuple[Result, Specification | None]:
        """The result, and the plain fit behind it, from which it predicts and reports."""
        return found, submitted

    def repeatable(
        self, spec: Specification, result: Callable[[], FinishedFit | None]
    ) -> dict[str, Specification]:
        """What can be saved or run again, by label. `result` fetches its own, if it has one."""
        return {"job": spec}

    def text_blocks(self, result: Result, width: int) -> list[str]:
        """Its answer, which is printed above the estimates."""
        return []

    def text_details(self, result: Result, width: int) -> list[str]:
        """The rest of its part, which follows the warnings."""
        return []

    def markup(self, result: Result) -> Markup | None:
        """Both for the report and for a notebook. The template is told whether it is `leading`."""
        return None

    def tables(self, result: Result) -> list[Table]:
        """Those of its part that belong in a paper."""
        return []

    def pictures(self, result: Result) -> list[Picture]:
        """Its own, which its markup finds in the variable `own_pictures`."""
        return []
