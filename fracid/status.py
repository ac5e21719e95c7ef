"""A job on a server, at one moment."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from fracid.display.plain_data import plain, result_figures
from fracid.finished_fit import State
from fracid.messages import progress_from_message, result_from_message, specification_from_message
from fracid.outcome import result_of
from fracid.result import Result
from fracid.v1 import service_pb2 as pb
from fracid_identification.results.result import Progress

STATE_NUMBERS: dict[State, pb.JobState.ValueType] = {
    "QUEUED": pb.JOB_STATE_QUEUED,
    "RUNNING": pb.JOB_STATE_RUNNING,
    "SUCCEEDED": pb.JOB_STATE_SUCCEEDED,
    "FAILED": pb.JOB_STATE_FAILED,
    "CANCELLED": pb.JOB_STATE_CANCELLED,
}
_STATES = {number: state for state, number in STATE_NUMBERS.items()}
_TIMES = ("create_time", "start_time", "finish_time")


@dataclass(frozen=True)
class JobStatus:
    """Where a submitted job stands. Times are in UTC."""

    id: str
    name: str
    state: State
    create_time: datetime | None = None
    start_time: datetime | None = None
    finish_time: datetime | None = None
    progress: Progress | None = None
    result: Result | None = field(default=None, repr=False)
    """Set when it succeeded, or was stopped after it had found a point; never in a list."""
    error: str | None = None
    """Why it failed, and what to change."""

    @property
    def finished(self) -> bool:
        """Whether the state is final."""
        return self.state not in ("QUEUED", "RUNNING")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: the result's keys, with the job's own beside them."""
        figures = result_figures(self.result)
        if self.result is None and self.progress is not None:
            figures["evaluations"] = self.progress.evaluations
        times = {name: getattr(self, name) for name in _TIMES}
        progress = plain(self.progress)
        seconds = progress.pop("stage_seconds") if progress else {}
        return {
            "id": self.id,
            "name": self.name,
            "state": self.state,
            **figures,
            "error": self.error,
            "progress": progress,
            **{name: time and time.isoformat() for name, time in times.items()},
            "stage_seconds": seconds,
        }


def status_from_message(message: pb.Job) -> JobStatus:
    state = _STATES[message.state]
    present = {descriptor.name for descriptor, _ in message.ListFields()}
    times = {name: getattr(message, name).ToDatetime(UTC) for name in _TIMES if name in present}
    result = None
    progress = progress_from_message(message.progress) if "progress" in present else None
    if "result" in present:
        submitted = specification_from_message(message.spec) if "spec" in present else None
        seconds = progress.stage_seconds if progress else {}
        found = replace(result_from_message(message.result), stage_seconds=seconds)
        result = result_of(found, state, message.id, submitted)
    return JobStatus(
        id=message.id,
        name=message.name,
        state=state,
        progress=progress,
        result=result,
        error=message.error or None,
        **times,
    )
