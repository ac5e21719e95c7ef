"""What callers can do with jobs, as plain blocking calls."""

import logging
import math
from collections.abc import Callable
from functools import partial

from fracid.registry import kinds
from fracid.result import Result
from fracid.status import status_from_message
from fracid.v1.specification_pb2 import JobSpec
from fracid_identification.errors import InputError
from fracid_identification.job.checking.checks import at_most
from fracid_service.api import conversion
from fracid_service.api.sizes import check_sizes, jobs_within
from fracid_service.errors import UnfinishedJobError, UnknownJobError
from fracid_service.jobs import handover
from fracid_service.jobs.queue import JobQueue
from fracid_service.jobs.running import resolve_job
from fracid_service.settings import Settings
from fracid_storage.bulky import Bulky
from fracid_storage.errors import EncodingError
from fracid_storage.jobs import JobStore
from fracid_storage.records import JobRecord, State, Submission

log = logging.getLogger(__name__)


class JobService:
    """Each call acts for one owner, and sees only that owner's jobs."""

    def __init__(
        self,
        store: JobStore,
        queue: JobQueue,
        settings: Settings,
        on_change: Callable[[str], None],
    ) -> None:
        self._store = store
        self._queue = queue
        self._settings = settings
        self._on_change = on_change

    def validate(self, owner: str, spec: JobSpec) -> JobSpec:
        """Raise InputError unless the job can be run; return it whole, with its seed."""
        check_sizes(spec, self._settings.limits)
        for kind in kinds():
            spec = kind.completed(spec, partial(self._result, owner))
        _, resolved = resolve_job(lambda: spec, self._settings.limits)
        most_seconds = self._settings.max_job_seconds
        at_most(spec.search.max_seconds, most_seconds, "search.max_seconds", "seconds")
        for field, job in jobs_within(spec):
            at_most(job.search.max_seconds, most_seconds, f"{field}.search.max_seconds", "seconds")
        spec.search.seed = resolved.seed
        return spec

    def submit(self, owner: str, spec: JobSpec, request_id: str | None) -> JobRecord:
        """Store and queue a job, with its seed written in so that every attempt is the same."""
        spec = self.validate(owner, spec)
        submission = Submission(
            owner, spec.name, self._queue.name, spec.SerializeToString(), request_id
        )
        try:
            job = self._store.add(submission, self._queue.enqueue, self._settings.max_queued_jobs)
        except EncodingError as error:
            if spec.name.isascii() and (request_id or "").isascii():
                raise  # It is the owner's name, which the caller cannot change.
            raise InputError(
                "request_id" if spec.name.isascii() else "name",
                f"the server's database cannot hold it: {error}; keep the name and the request "
                "id to ASCII, or move the database to UTF8",
            ) from None
        log.info("submitted", extra={"job": job.id, "owner": owner})
        self._queue.wake()
        return job

    def get(
        self, owner: str, job_id: str, full: bool = False, most_pieces: float = math.inf
    ) -> JobRecord:
        return _existing(job_id, self._store.get(owner, job_id, full=full, most_pieces=most_pieces))

    def _result(self, owner: str, job_id: str) -> Result:
        record = self.get(owner, conversion.job_id(job_id), full=True)
        job = status_from_message(conversion.job_message(record))
        if job.state != "SUCCEEDED" or job.result is None:
            raise UnfinishedJobError(f"job {job.id} is {job.state}; name one that has succeeded")
        return job.result

    def piece(self, owner: str, job_id: str, value: Bulky, index: int) -> bytes:
        if (piece := self._store.piece(owner, job_id, value, index)) is None:
            self.get(owner, job_id)
            raise InputError("index", f"there is no piece {index}; GetJob says how many there are")
        return piece

    def page(
        self, owner: str, size: int, state: State | None, before: int | None
    ) -> tuple[list[JobRecord], bool]:
        """One page of jobs, and whether another follows."""
        jobs = self._store.page(owner, size + 1, state=state, before=before)
        return jobs[:size], len(jobs) > size

    def backlog(self) -> dict[State, int]:
        """How many jobs are queued and running. These alone are of all owners."""
        return self._store.count_unfinished()

    def cancel(self, owner: str, job_id: str) -> JobRecord:
        job = _existing(job_id, self._store.cancel(owner, job_id, handover.result_in))
        log.info("asked to stop", extra={"job": job_id, "owner": owner})
        self._on_change(job_id)
        return job

    def delete(self, owner: str, job_id: str) -> None:
        if not self._store.delete(owner, job_id):
            self.get(owner, job_id)
            raise UnfinishedJobError(f"job {job_id} has not finished; cancel it first")
        self._queue.forget_job(job_id)
        log.info("deleted", extra={"job": job_id, "owner": owner})


def _existing(job_id: str, job: JobRecord | None) -> JobRecord:
    if job is None:
        raise UnknownJobError(job_id)
    return job
