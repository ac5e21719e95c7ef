"""What goes into the store and comes out of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum


class State(StrEnum):
    """Where a job stands."""

    QUEUED = "QUEUED"
    RUNNING = "RUNNING"
    SUCCEEDED = "SUCCEEDED"
    FAILED = "FAILED"
    CANCELLED = "CANCELLED"


UNFINISHED = (State.QUEUED, State.RUNNING)
KEPT = ""
"""The queue of a part that its whole runs itself, and so no worker may start."""


@dataclass(frozen=True)
class Submission:
    """A job to be stored."""

    owner: str
    name: str
    queue: str
    specification: bytes
    request_id: str | None = None


@dataclass(frozen=True)
class JobRecord:
    """A stored job; its result and specification are filled only by the reads that ask for them."""

    number: int
    id: str
    name: str
    state: str
    revision: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    error: str
    progress: bytes | None
    result: bytes | None = None
    specification: bytes | None = None
    result_pieces: int = 0
    specification_pieces: int = 0
    """These two count the pieces of what a full read has left out for its size."""

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED


@dataclass(frozen=True)
class Attempt:
    """One worker's right to run a job, which lapses when another attempt starts."""

    job_id: str
    number: int
    crashes: int
    """Attempts since the last checkpoint that neither finished the job nor handed it back."""
    cancel_requested: bool
    checkpoint: bytes | None
    seconds: float
    """The running time that led to the checkpoint."""


@dataclass(frozen=True)
class Part:
    """A job that another has made, as that one sees it."""

    id: str
    name: str
    state: str
    queue: str
    attempt: int
    worker_id: str | None
    error: str
    progress: bytes | None

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED


@dataclass(frozen=True)
class EstimateRow:
    """One estimated quantity."""

    name: str
    value: float
    std_error: float | None = None
    interval_lower: float | None = None
    interval_upper: float | None = None
    identifiable: bool | None = None


@dataclass(frozen=True)
class HistoryRow:
    """The best loss at one moment."""

    generation: int
    evaluations: int
    best_loss: float


@dataclass(frozen=True)
class StoredResult:
    """A result in its two views, and the figures that SQL can query."""

    summary: bytes
    full: bytes
    objective: str
    evaluations: int
    sum_of_squares: float | None
    estimates: Sequence[EstimateRow]
    history: Sequence[HistoryRow]


@dataclass(frozen=True)
class Outcome:
    """How a job ended."""

    state: State
    result: StoredResult | None = None
    error: str = ""


@dataclass(frozen=True)
class Worker:
    """A process that serves a queue; a server of the API alone has no slots."""

    id: str
    queue: str
    host: str
    process_id: int
    slots: int
