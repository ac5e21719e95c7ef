"""Jobs as workers see them. Only a job's latest attempt can write, and only until it ends."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from fracid_storage.bulky import CHECKPOINT, SPECIFICATION
from fracid_storage.columns import Now, in_ascii
from fracid_storage.database import Database
from fracid_storage.errors import EncodingError, SupersededError
from fracid_storage.jobs import IS_UNFINISHED, end_jobs, ending
from fracid_storage.parts import PartStore
from fracid_storage.records import KEPT, Attempt, Outcome, State
from fracid_storage.results import insert_result
from fracid_storage.tables import checkpoints, jobs

# Built once: building a statement costs more than running it, and these run for every job.
_JOB = jobs.c.id == sa.bindparam("job_id")
_RUNNING = jobs.c.state == State.RUNNING
_LATEST = _JOB & (jobs.c.attempt == sa.bindparam("latest"))
_HELD = _LATEST & _RUNNING
_TAKE = (
    jobs.update()
    .where(_JOB, IS_UNFINISHED, (jobs.c.queue == KEPT) == sa.bindparam("kept", type_=sa.Boolean))
    .values(
        state=State.RUNNING,
        worker_id=sa.bindparam("taker"),
        attempt=jobs.c.attempt + 1,
        crashes=jobs.c.crashes
        + sa.case((_RUNNING & (jobs.c.worker_id != sa.bindparam("taker")), 1), else_=0),
        revision=jobs.c.revision + 1,
        started_at=sa.func.coalesce(jobs.c.started_at, Now()),
    )
    .returning(jobs.c.attempt.label("number"), jobs.c.crashes, jobs.c.cancel_requested)
)
_TAKE_NEW = _TAKE.where(jobs.c.attempt == 0)
_SUSPECT = sa.select(jobs.c.crashes).where(_JOB, IS_UNFINISHED, ~jobs.c.cancel_requested)
_CANCEL_REQUESTED = sa.select(jobs.c.cancel_requested).where(_HELD)
_CHANGE = jobs.update().where(_HELD).values(revision=jobs.c.revision + 1)
_END = ending(_HELD)


class AttemptStore:
    """Every call may be repeated after an error, whether or not it took effect."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def start(
        self,
        job_id: str,
        worker_id: str,
        is_entitled: Callable[[], bool] = lambda: True,
        *,
        kept: bool = False,
    ) -> Attempt | None:
        """Take a job from whichever attempt had it; None if it has finished or is gone.

        Before a running attempt is displaced, `is_entitled` is asked with the job locked. If it
        says no, this raises SupersededError and changes nothing. A part that its whole has `kept`
        is gone for everyone else.
        """
        job = {"job_id": job_id}
        taking = job | {"taker": worker_id, "kept": kept}
        # Most jobs start once, with nobody to displace and no checkpoint.
        with self._database.statement() as connection:
            if taken := connection.execute(_TAKE_NEW, taking).first():
                return Attempt(job_id, **taken._asdict(), checkpoint=None, seconds=0.0)
        state = sa.select(jobs.c.state).where(_JOB).with_for_update()
        saved = sa.select(checkpoints.c.seconds).where(checkpoints.c.job_id == job_id)
        with self._database.write() as connection:
            if connection.scalar(state, job) == State.RUNNING and not is_entitled():
                raise SupersededError("another worker has the job")
            if (taken := connection.execute(_TAKE, taking).first()) is None:
                return None
            checkpoint, seconds = CHECKPOINT.read(connection, job_id), connection.scalar(saved)
            return Attempt(job_id, **taken._asdict(), checkpoint=checkpoint, seconds=seconds or 0.0)

    def specification(self, job_id: str) -> bytes:
        """What was submitted. It is no part of an attempt, which would hold it through the fit.

        Raises SupersededError if the job is gone, as a part is once its whole has ended.
        """
        with self._database.read() as connection:
            specification = SPECIFICATION.read(connection, job_id)
        if specification is None:
            raise SupersededError("the job is gone")
        return specification

    def parts(self, attempt: Attempt) -> PartStore:
        return PartStore(self._database, attempt.job_id)

    def takes_writes(self) -> bool:
        """Tells an outage from a fault in one write."""
        return self._database.takes_writes()

    def is_suspect(self, job_id: str) -> bool:
        """Whether a job that is still wanted has been restarted after a crash, to no avail."""
        with self._database.read() as connection:
            return bool(connection.scalar(_SUSPECT, {"job_id": job_id}))

    def cancel_requested(self, attempt: Attempt) -> bool | None:
        """Whether the job's owner wants it stopped; None if the attempt has lapsed."""
        with self._database.read() as connection:
            requested: bool | None = connection.scalar(_CANCEL_REQUESTED, _key(attempt))
        return requested

    def report(self, attempt: Attempt, progress: bytes) -> None:
        """Replace the job's progress."""
        with self._database.statement() as connection:
            connection.execute(_CHANGE, _key(attempt) | {"progress": progress})

    def save_checkpoint(self, attempt: Attempt, checkpoint: bytes, seconds: float) -> None:
        """Replace the point from which the next attempt would resume, reached in `seconds`."""
        # A job that makes progress between crashes is not their cause.
        reset_crashes = jobs.update().where(_HELD).values(crashes=0)
        drop = checkpoints.delete().where(checkpoints.c.job_id == attempt.job_id)
        with self._database.write() as connection:
            if connection.execute(reset_crashes, _key(attempt)).rowcount:
                connection.execute(drop)
                CHECKPOINT.insert(connection, attempt.job_id, checkpoint, seconds=seconds)

    def amend_checkpoint(self, attempt: Attempt, amend: Callable[[bytes], bytes]) -> None:
        """Replace it by what `amend` makes of it, or of no bytes. Its running time stays."""
        own = checkpoints.c.job_id == attempt.job_id
        with self._database.write() as connection:
            if connection.execute(_CHANGE, _key(attempt)).rowcount:
                seconds = connection.scalar(sa.select(checkpoints.c.seconds).where(own)) or 0.0
                amended = amend(CHECKPOINT.read(connection, attempt.job_id) or b"")
                connection.execute(checkpoints.delete().where(own))
                CHECKPOINT.insert(connection, attempt.job_id, amended, seconds=seconds)

    def hand_back(self, attempt: Attempt) -> None:
        """Return the job to the waiting ones, without counting a crash against it."""
        with self._database.statement() as connection:
            connection.execute(_CHANGE, _key(attempt) | {"state": State.QUEUED, "worker_id": None})

    def finish(self, attempt: Attempt, outcome: Outcome, progress: bytes | None = None) -> bool:
        """Store the outcome with the last progress; false if the attempt has lapsed.

        The result itself is bytes, so an encoding such as LATIN1 costs only the spelling of the
        error and of the names in the table of estimates.
        """
        try:
            return self._finish(attempt, outcome, progress)
        except EncodingError:
            return self._finish(attempt, _in_ascii(outcome), progress)

    def _finish(self, attempt: Attempt, outcome: Outcome, progress: bytes | None) -> bool:
        key, last = _key(attempt), {} if progress is None else {"progress": progress}
        with self._database.write() as connection:
            if end_jobs(connection, _END, **key, state=outcome.state, error=outcome.error, **last):
                if outcome.result is not None:
                    insert_result(connection, attempt.job_id, outcome.result)
                return True
            # An earlier call may have been committed although its reply was lost.
            stored = connection.scalar(sa.select(jobs.c.state).where(_LATEST), key)
            return bool(stored == outcome.state)


def _key(attempt: Attempt) -> dict[str, Any]:
    return {"job_id": attempt.job_id, "latest": attempt.number}


def _in_ascii(outcome: Outcome) -> Outcome:
    if result := outcome.result:
        estimates = [replace(row, name=in_ascii(row.name)) for row in result.estimates]
        result = replace(result, estimates=estimates)
    return replace(outcome, result=result, error=in_ascii(outcome.error))
