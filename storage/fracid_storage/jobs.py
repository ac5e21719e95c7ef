"""Jobs as their owners see them: add, read, list, cancel and delete."""

from collections.abc import Callable, Collection
from typing import Any
from uuid import uuid4

import sqlalchemy as sa

from fracid_storage.bulky import insert_bulky
from fracid_storage.columns import Now
from fracid_storage.database import Database
from fracid_storage.errors import QueueFullError
from fracid_storage.records import UNFINISHED, JobRecord, State, Submission
from fracid_storage.tables import checkpoints, full_results, job_data, jobs, results

_LISTED = sa.select(
    *jobs.c["number", "id", "name", "state", "revision", "error", "progress"],
    *jobs.c["created_at", "started_at", "finished_at"],
)
_BASIC = _LISTED.add_columns(results.c.summary.label("result")).outerjoin_from(jobs, results)
_FULL = (
    _LISTED.add_columns(full_results.c.result, job_data.c.specification)
    .join_from(jobs, job_data)
    .outerjoin_from(jobs, full_results)
)
# Built once: building a statement costs more than running it, and these run at every poll.
_ONE = (jobs.c.id == sa.bindparam("job_id")) & (jobs.c.owner == sa.bindparam("owner"))
_ONE_BASIC, _ONE_FULL = _BASIC.where(_ONE), _FULL.where(_ONE)


class JobStore:
    """Another owner's job is indistinguishable from one that does not exist."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self,
        submission: Submission,
        enqueue: Callable[[sa.Connection, str], None],
        most_queued: int,
    ) -> JobRecord:
        """Store a job and call `enqueue` with its id, in one transaction.

        A request id that its owner has used before returns the job that it made then.
        """
        insert = self._database.insert(jobs).values(
            id=str(uuid4()),
            owner=submission.owner,
            request_id=submission.request_id,
            name=submission.name,
            queue=submission.queue,
            state=State.QUEUED,
            revision=0,
            attempt=0,
            crashes=0,
            cancel_requested=False,
            created_at=Now(),
            error="",
        )
        unless_repeated = insert.on_conflict_do_nothing(index_elements=["owner", "request_id"])
        repeated = _BASIC.where(
            jobs.c.owner == submission.owner, jobs.c.request_id == submission.request_id
        )
        with self._database.write() as connection:
            row = connection.execute(unless_repeated.returning(*_LISTED.selected_columns)).first()
            if row is None:
                return _record(connection.execute(repeated).one())
            if _count(connection, State.QUEUED) > most_queued:
                raise QueueFullError(f"{most_queued} jobs are already waiting")
            insert_bulky(connection, job_data.c.specification, row.id, submission.specification)
            enqueue(connection, row.id)
            return _record(row)

    def get(self, owner: str, job_id: str, *, full: bool = False) -> JobRecord | None:
        """A job with its result's summary or, if `full`, its whole result and its data."""
        with self._database.read() as connection:
            return _find(connection, owner, job_id, full)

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

    def cancel(self, owner: str, job_id: str) -> JobRecord | None:
        """End a queued job, ask a running one to stop, and leave a finished one alone."""
        job = _owned(owner, job_id)
        with self._database.write() as connection:
            # The flag comes first: it locks the row, so the job cannot start or stop between.
            flag = jobs.update().where(job, jobs.c.state.in_(UNFINISHED))
            connection.execute(flag.values(cancel_requested=True))
            end_jobs(connection, job & (jobs.c.state == State.QUEUED), State.CANCELLED)
            return _find(connection, owner, job_id, full=False)

    def abandon(self, queue: str, state: State, error: str = "") -> None:
        """End the unfinished jobs of a queue that nobody will serve again."""
        with self._database.write() as connection:
            end_jobs(connection, jobs.c.queue == queue, state, error=error)

    def delete(self, owner: str, job_id: str) -> bool:
        """Remove a finished job with all its parts; false if there is no such finished job."""
        delete = jobs.delete().where(_owned(owner, job_id), jobs.c.state.not_in(UNFINISHED))
        with self._database.write() as connection:
            return connection.execute(delete).rowcount > 0


def end_jobs(
    connection: sa.Connection, which: sa.ColumnElement[bool], state: State, **values: Any
) -> bool:
    """The one way into a final state; false if no unfinished job matched."""
    update = jobs.update().where(which, jobs.c.state.in_(UNFINISHED))
    update = update.values(state=state, finished_at=Now(), revision=jobs.c.revision + 1, **values)
    ended = connection.scalars(update.returning(jobs.c.id)).all()
    if ended:
        connection.execute(checkpoints.delete().where(checkpoints.c.job_id.in_(ended)))
        connection.execute(jobs.delete().where(jobs.c.owner.in_(list(map(owner_of_parts, ended)))))
    return bool(ended)


def owner_of_parts(job_id: str) -> str:
    """That of the jobs which a job makes. No caller's name has a colon."""
    return f"job:{job_id}"


def _count(connection: sa.Connection, state: State) -> int:
    return connection.execute(sa.select(sa.func.count()).where(jobs.c.state == state)).scalar_one()


def _owned(owner: str, job_id: str) -> sa.ColumnElement[bool]:
    return (jobs.c.id == job_id) & (jobs.c.owner == owner)


def _find(connection: sa.Connection, owner: str, job_id: str, full: bool) -> JobRecord | None:
    view = _ONE_FULL if full else _ONE_BASIC
    row = connection.execute(view, {"owner": owner, "job_id": job_id}).first()
    return None if row is None else _record(row)


def _record(row: sa.Row[*tuple[Any, ...]]) -> JobRecord:
    return JobRecord(**row._asdict())
