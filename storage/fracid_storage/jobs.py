"""Jobs as their owners see them: add, read, list, cancel and delete."""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any
from uuid import uuid4

import sqlalchemy as sa

from fracid_storage.bulky import CHECKPOINT, RESULT, SPECIFICATION, Bulky
from fracid_storage.columns import Now
from fracid_storage.database import Database
from fracid_storage.errors import DiskFullError, EncodingError, QueueFullError
from fracid_storage.records import UNFINISHED, JobRecord, State, StoredResult, Submission
from fracid_storage.results import insert_result
from fracid_storage.space import shrink, using_reserve
from fracid_storage.tables import checkpoints, full_results, job_data, jobs, results

ResultIn = Callable[[bytes], StoredResult | None]
"""Finds a result in a checkpoint."""

IS_UNFINISHED = sa.or_(*(jobs.c.state == state for state in UNFINISHED))
_LISTED = sa.select(
    *jobs.c["number", "id", "name", "state", "revision", "error", "progress"],
    *jobs.c["created_at", "started_at", "finished_at"],
)
_BASIC = _LISTED.add_columns(results.c.summary.label("result")).outerjoin_from(jobs, results)
_FULL = (
    _LISTED.add_columns(RESULT.first, RESULT.count.label("result_pieces"))
    .add_columns(SPECIFICATION.first, SPECIFICATION.count.label("specification_pieces"))
    .join_from(jobs, job_data)
    .outerjoin_from(jobs, full_results)
)
# Built once: building a statement costs more than running it, and these run for every job.
_ONE = (jobs.c.id == sa.bindparam("job_id")) & (jobs.c.owner == sa.bindparam("owner"))
_ONE_BASIC, _ONE_FULL = _BASIC.where(_ONE), _FULL.where(_ONE)
_COUNT = sa.select(sa.func.count()).where(jobs.c.state == sa.bindparam("state"))
_FORGET_CHECKPOINTS = checkpoints.delete().where(checkpoints.c.job_id == sa.bindparam("ended"))
_FORGET_PARTS = jobs.delete().where(jobs.c.owner == sa.bindparam("whole"))


class JobStore:
    """Another owner's job is indistinguishable from one that does not exist."""

    def __init__(self, database: Database) -> None:
        self._database = database
        new = database.insert(jobs).values(
            state=State.QUEUED,
            revision=0,
            attempt=0,
            crashes=0,
            cancel_requested=False,
            created_at=Now(),
            error="",
        )
        unless_repeated = new.on_conflict_do_nothing(index_elements=["owner", "request_id"])
        self._insert = unless_repeated.returning(*_LISTED.selected_columns)

    def add(
        self,
        submission: Submission,
        enqueue: Callable[[sa.Connection, str], None],
        most_queued: int,
    ) -> JobRecord:
        """Store a job and call `enqueue` with its id, in one transaction.

        A request id that its owner has used before returns the job that it made then.
        """
        owner, request_id = submission.owner, submission.request_id
        job = {"id": str(uuid4()), "name": submission.name, "queue": submission.queue}
        with self._database.write() as connection:
            stated = job | {"owner": owner, "request_id": request_id}
            if (row := connection.execute(self._insert, stated).first()) is None:
                repeated = _BASIC.where(jobs.c.owner == owner, jobs.c.request_id == request_id)
                return _record(connection.execute(repeated).one())
            if _count(connection, State.QUEUED) > most_queued:
                raise QueueFullError(f"{most_queued} jobs are already waiting")
            SPECIFICATION.insert(connection, row.id, submission.specification)
            enqueue(connection, row.id)
            return _record(row)

    def get(
        self, owner: str, job_id: str, *, full: bool = False, most_pieces: float = math.inf
    ) -> JobRecord | None:
        """A job with its result's summary or, if `full`, its whole result and its data.

        If those two have more than `most_pieces` between them, they are only counted.
        """
        with self._database.read() as connection:
            job = _find(connection, owner, job_id, full)
            if job is None or not full:
                return job
            if job.result_pieces + job.specification_pieces > most_pieces:
                return replace(job, result=None, specification=None)
            return _completed(connection, job)

    def piece(self, owner: str, job_id: str, value: Bulky, position: int) -> bytes | None:
        """One piece of a job's SPECIFICATION or RESULT; None if there is no such job or piece."""
        with self._database.read() as connection:
            if connection.scalar(sa.select(jobs.c.id).where(_owned(owner, job_id))) is None:
                return None
            return value.piece(connection, job_id, position)

    def page(
        self, owner: str, size: int, *, state: State | None = None, before: int | None = None
    ) -> list[JobRecord]:
        """The newest jobs whose number is below `before`, without their results."""
        query = _LISTED.where(jobs.c.owner == owner).order_by(jobs.c.number.desc()).limit(size)
        if state is not None:
            query = query.where(jobs.c.state == state)
        if before is not None:
            query = query.where(jobs.c.number < before)
        with self._database.read() as connection:
            return [_record(row) for row in connection.execute(query)]

    def revisions(self, job_ids: Collection[str]) -> dict[str, int]:
        """The revision of each of these jobs that is unfinished."""
        query = sa.select(*jobs.c["id", "revision", "state"]).where(jobs.c.id.in_(job_ids))
        with self._database.read() as connection:
            rows = connection.execute(query)
            return {row.id: row.revision for row in rows if row.state in UNFINISHED}

    def count_unfinished(self) -> dict[State, int]:
        """The jobs of all owners that are queued, and that are running."""
        with self._database.read() as connection:
            return {state: _count(connection, state) for state in UNFINISHED}

    def cancel(
        self, owner: str, job_id: str, result_in: ResultIn | None = None
    ) -> JobRecord | None:
        """End a queued job, ask a running one to stop, and leave a finished one alone.

        A queued one gets any result that is in its checkpoint, if the database can hold that.
        """
        if result_in:
            with suppress(DiskFullError, EncodingError):
                return self._cancel(owner, job_id, result_in)
        return self._cancel(owner, job_id, lambda _: None)

    def _cancel(self, owner: str, job_id: str, result_in: ResultIn) -> JobRecord | None:
        job = _owned(owner, job_id)
        with using_reserve(self._database.engine), self._database.write() as connection:
            # The flag comes first: it locks the row, so the job cannot start or stop between.
            flag = jobs.update().where(job, IS_UNFINISHED).values(cancel_requested=True)
            if connection.scalar(flag.returning(jobs.c.state)) == State.QUEUED:
                result = result_in(CHECKPOINT.read(connection, job_id) or b"")
                end_jobs(connection, ending(job), state=State.CANCELLED)
                if result:
                    insert_result(connection, job_id, result)
            return _find(connection, owner, job_id, full=False)

    def abandon(self, queue: str, state: State, error: str = "") -> None:
        """End the unfinished jobs of a queue that nobody will serve again."""
        with self._database.write() as connection:
            end_jobs(connection, ending(jobs.c.queue == queue), state=state, error=error)

    def delete(self, owner: str, job_id: str) -> bool:
        """Remove a finished job with all its parts; false if there is no such finished job."""
        delete = jobs.delete().where(_owned(owner, job_id), ~IS_UNFINISHED)
        with using_reserve(self._database.engine):
            with self._database.write() as connection:
                deleted = connection.execute(delete).rowcount > 0
            with self._database.read() as connection:
                shrink(connection)
        return deleted


def ending(which: sa.ColumnElement[bool]) -> sa.Executable:
    """The statement with which `end_jobs` ends these jobs."""
    update = jobs.update().where(which, IS_UNFINISHED)
    return update.values(finished_at=Now(), revision=jobs.c.revision + 1).returning(jobs.c.id)


def end_jobs(connection: sa.Connection, end: sa.Executable, **values: Any) -> bool:
    """The one way into a final state, which is among `values`; false if no job matched."""
    ended = connection.scalars(end, values).all()
    for job_id in ended:
        connection.execute(_FORGET_CHECKPOINTS, {"ended": job_id})
        connection.execute(_FORGET_PARTS, {"whole": owner_of_parts(job_id)})
    return bool(ended)


def owner_of_parts(job_id: str) -> str:
    """That of the jobs which a job makes. No caller's name has a colon."""
    return f"job:{job_id}"


def _count(connection: sa.Connection, state: State) -> int:
    return int(connection.execute(_COUNT, {"state": state}).scalar_one())


def _owned(owner: str, job_id: str) -> sa.ColumnElement[bool]:
    return (jobs.c.id == job_id) & (jobs.c.owner == owner)


def _find(connection: sa.Connection, owner: str, job_id: str, full: bool) -> JobRecord | None:
    view = _ONE_FULL if full else _ONE_BASIC
    row = connection.execute(view, {"owner": owner, "job_id": job_id}).first()
    return None if row is None else _record(row)


def _completed(connection: sa.Connection, job: JobRecord) -> JobRecord | None:
    """With whole values for its first pieces; None if it is deleted meanwhile."""
    whole: dict[str, Any] = {}
    for value, first, count in (
        (RESULT, job.result, job.result_pieces),
        (SPECIFICATION, job.specification, job.specification_pieces),
    ):
        if first is not None:
            whole[value.first.name] = value.complete(connection, job.id, first, count)
    if None in whole.values():
        return None
    return replace(job, **whole, result_pieces=0, specification_pieces=0)


def _record(row: sa.Row[*tuple[Any, ...]]) -> JobRecord:
    return JobRecord(**row._asdict())
