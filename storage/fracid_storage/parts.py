"""The jobs that a running job makes. It owns them, so no caller sees them, and they end with it."""

import sys
from collections.abc import Callable, Collection

import sqlalchemy as sa

from fracid_storage.bulky import CHECKPOINT, RESULT
from fracid_storage.columns import in_ascii
from fracid_storage.database import Database
from fracid_storage.errors import EncodingError, SupersededError
from fracid_storage.jobs import IS_UNFINISHED, JobStore, ResultIn, owner_of_parts
from fracid_storage.records import KEPT, Part, Submission
from fracid_storage.tables import jobs


class PartStore:
    """The parts of one job. Every call may be repeated after an error."""

    def __init__(self, database: Database, whole_id: str) -> None:
        self._database = database
        self._jobs = JobStore(database)
        self._whole_id = whole_id
        self._owner = owner_of_parts(whole_id)

    def add(
        self,
        key: str,
        name: str,
        specification: bytes,
        queue: str,
        enqueue: Callable[[sa.Connection, str], None],
    ) -> str:
        """The id of the part with this key, which is stored and queued if it is new.

        Raises SupersededError if the whole has ended, since nothing would remove the part then.
        """
        unfinished = sa.select(jobs.c.id).where(jobs.c.id == self._whole_id, IS_UNFINISHED)

        def enqueue_if_wanted(connection: sa.Connection, part_id: str) -> None:
            if connection.scalar(unfinished.with_for_update()) is None:
                raise SupersededError("the job has ended")
            enqueue(connection, part_id)

        def add(name: str) -> str:
            submission = Submission(self._owner, name, queue, specification, key)
            # The whole was admitted to the queue, and a refusal now would only waste its work.
            return self._jobs.add(submission, enqueue_if_wanted, most_queued=sys.maxsize).id

        try:
            return add(name)
        except EncodingError:
            return add(in_ascii(name))

    def read(self, part_ids: Collection[str]) -> dict[str, Part]:
        """Those that still exist, by id."""
        columns = jobs.c[
            "id", "name", "state", "queue", "attempt", "worker_id", "error", "progress"
        ]
        query = sa.select(*columns).where(jobs.c.owner == self._owner, jobs.c.id.in_(part_ids))
        with self._database.read() as connection:
            return {row.id: Part(**row._asdict()) for row in connection.execute(query)}

    def result(self, part_id: str) -> bytes | None:
        with self._database.read() as connection:
            return RESULT.read(connection, part_id)

    def keep(self, part: Part) -> bool:
        """Take a part out of its queue for the whole to run, unless it was started since."""
        unchanged = (jobs.c.attempt == part.attempt) & IS_UNFINISHED
        update = jobs.update().where(jobs.c.id == part.id, unchanged).values(queue=KEPT)
        with self._database.write() as connection:
            return connection.execute(update).rowcount > 0

    def checkpoint(self, part_id: str) -> bytes:
        with self._database.read() as connection:
            return CHECKPOINT.read(connection, part_id) or b""

    def cancel(self, part_id: str, result_in: ResultIn | None = None) -> None:
        self._jobs.cancel(self._owner, part_id, result_in)
