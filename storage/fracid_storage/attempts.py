"""Jobs as workers see them. Only a job's latest attempt can write, and only until it ends."""

import math
from collections.abc import Callable
from typing import Any

import sqlalchemy as sa

from fracid_storage import tables
from fracid_storage.bulky import insert_bulky
from fracid_storage.columns import Now
from fracid_storage.database import Database
from fracid_storage.errors import SupersededError
from fracid_storage.jobs import end_jobs
from fracid_storage.parts import PartStore
from fracid_storage.records import KEPT, UNFINISHED, Attempt, Outcome, State, StoredResult
from fracid_storage.tables import checkpoints, job_data, jobs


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
        state = sa.select(jobs.c.state).where(jobs.c.id == job_id).with_for_update()
        crashed = (jobs.c.state == State.RUNNING) & (jobs.c.worker_id != worker_id)
        offered = jobs.c.queue == KEPT if kept else jobs.c.queue != KEPT
        take = (
            jobs.update()
            .where(jobs.c.id == job_id, jobs.c.state.in_(UNFINISHED), offered)
            .values(
                state=State.RUNNING,
                worker_id=worker_id,
                attempt=jobs.c.attempt + 1,
                crashes=jobs.c.crashes + sa.case((crashed, 1), else_=0),
                revision=jobs.c.revision + 1,
                started_at=sa.func.coalesce(jobs.c.started_at, Now()),
            )
            .returning(jobs.c.attempt.label("number"), jobs.c.crashes, jobs.c.cancel_requested)
        )
        saved = sa.select(*checkpoints.c["checkpoint", "seconds"]).where(
            checkpoints.c.job_id == job_id
        )
        with self._database.write() as connection:
            if connection.scalar(state) == State.RUNNING and not is_entitled():
                raise SupersededError("another worker has the job")
            taken = connection.execute(take).first()
            if taken is None:
                return None
            checkpoint, seconds = connection.execute(saved).first() or (None, 0.0)
            return Attempt(job_id, **taken._asdict(), checkpoint=checkpoint, seconds=seconds)

    def specification(self, job_id: str) -> bytes:
        """What was submitted. It is no part of an attempt, which would hold it through the fit."""
        query = sa.select(job_data.c.specification).where(job_data.c.job_id == job_id)
        with self._database.read() as connection:
            specification: bytes = connection.execute(query).scalar_one()
        return specification

    def parts(self, attempt: Attempt) -> PartStore:
        return PartStore(self._database, attempt.job_id)

    def is_suspect(self, job_id: str) -> bool:
        """Whether a job that is still wanted has been restarted after a crash, to no avail."""
        wanted = jobs.c.state.in_(UNFINISHED) & ~jobs.c.cancel_requested
        query = sa.select(jobs.c.crashes).where(jobs.c.id == job_id, wanted)
        with self._database.read() as connection:
            return bool(connection.scalar(query))

    def cancel_requested(self, attempt: Attempt) -> bool | None:
        """Whether the job's owner wants it stopped; None if the attempt has lapsed."""
        query = sa.select(jobs.c.cancel_requested).where(_held(attempt))
        with self._database.read() as connection:
            requested: bool | None = connection.scalar(query)
        return requested

    def report(self, attempt: Attempt, progress: bytes) -> None:
        """Replace the job's progress."""
        values = {"progress": progress, "revision": jobs.c.revision + 1}
        with self._database.write() as connection:
            connection.execute(jobs.update().where(_held(attempt)).values(values))

    def save_checkpoint(self, attempt: Attempt, checkpoint: bytes, seconds: float) -> None:
        """Replace the point from which the next attempt would resume, reached in `seconds`."""
        insert = self._database.insert(checkpoints).values(
            job_id=attempt.job_id, checkpoint=checkpoint, seconds=seconds
        )
        replace = insert.on_conflict_do_update(
            index_elements=["job_id"],
            set_={"checkpoint": insert.excluded.checkpoint, "seconds": seconds},
        )
        # A job that gets on between crashes is a victim of them, not their cause.
        forgive = jobs.update().where(_held(attempt)).values(crashes=0)
        with self._database.write() as connection:
            if connection.execute(forgive).rowcount:
                connection.execute(replace)

    def hand_back(self, attempt: Attempt) -> None:
        """Return the job to the waiting ones, without counting a crash against it."""
        values = {"state": State.QUEUED, "worker_id": None, "revision": jobs.c.revision + 1}
        with self._database.write() as connection:
            connection.execute(jobs.update().where(_held(attempt)).values(values))

    def finish(self, attempt: Attempt, outcome: Outcome, progress: bytes | None = None) -> bool:
        """Store the outcome with the last progress; false if the attempt has lapsed."""
        last = {} if progress is None else {"progress": progress}
        with self._database.write() as connection:
            if end_jobs(connection, _held(attempt), outcome.state, error=outcome.error, **last):
                if outcome.result is not None:
                    _insert_result(connection, attempt.job_id, outcome.result)
                return True
            # An earlier call may have been committed although its reply was lost.
            stored = connection.scalar(sa.select(jobs.c.state).where(_latest(attempt)))
            return bool(stored == outcome.state)


def _latest(attempt: Attempt) -> sa.ColumnElement[bool]:
    return (jobs.c.id == attempt.job_id) & (jobs.c.attempt == attempt.number)


def _held(attempt: Attempt) -> sa.ColumnElement[bool]:
    return _latest(attempt) & (jobs.c.state == State.RUNNING)


def _insert_result(connection: sa.Connection, job_id: str, result: StoredResult) -> None:
    def insert(table: sa.Table, rows: list[dict[str, Any]]) -> None:
        if rows:
            connection.execute(table.insert(), [{"job_id": job_id, **_finite(r)} for r in rows])

    summary = {
        "objective": result.objective,
        "evaluations": result.evaluations,
        "sum_of_squares": result.sum_of_squares,
        "summary": result.summary,
    }
    insert(tables.results, [summary])
    insert_bulky(connection, tables.full_results.c.result, job_id, result.full)
    insert(tables.estimates, [vars(row) for row in result.estimates])
    insert(tables.history, [{"position": i, **vars(row)} for i, row in enumerate(result.history)])


def _finite(row: dict[str, Any]) -> dict[str, Any]:
    # The two databases disagree on how NaN and infinity are kept and ranked.
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in row.items()
    }
