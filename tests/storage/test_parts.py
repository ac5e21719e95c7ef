"""The jobs that a job makes, checked alike on SQLite and Postgres."""

import pytest
import sqlalchemy as sa

from fracid_storage import tables
from fracid_storage.attempts import AttemptStore
from fracid_storage.errors import SupersededError
from fracid_storage.jobs import JobStore
from fracid_storage.records import Outcome, State, Submission


def nothing(*_):
    pass


@pytest.fixture
def whole(database):
    job = JobStore(database).add(Submission("ann", "whole", "queue", b""), nothing, 1)
    return AttemptStore(database).start(job.id, "worker")


def test_a_part_is_added_once_unseen_and_ends_with_its_whole(database, whole):
    jobs, attempts, queued = JobStore(database), AttemptStore(database), []
    parts = attempts.parts(whole)
    ids = [parts.add(key, "part", b"", "queue", lambda _, id: queued.append(id)) for key in "aba"]
    assert ids == [*queued, queued[0]]
    assert [job.id for job in jobs.page("ann", 10)] == [whole.job_id]

    running = attempts.start(ids[0], "other")
    assert attempts.finish(whole, Outcome(State.CANCELLED))
    assert attempts.cancel_requested(running) is None
    with pytest.raises(SupersededError):
        parts.add("c", "late", b"", "queue", nothing)
    with database.read() as connection:
        assert connection.scalars(sa.select(tables.job_data.c.job_id)).all() == [whole.job_id]


def test_a_part_goes_either_to_a_worker_or_to_its_whole(database, whole):
    attempts = AttemptStore(database)
    parts = attempts.parts(whole)
    taken, kept = (parts.add(key, "part", b"", "queue", nothing) for key in "ab")
    seen = parts.read([taken, kept])
    assert attempts.start(taken, "other")
    assert [parts.keep(seen[taken]), parts.keep(seen[kept])] == [False, True]
    assert attempts.start(kept, "other") is None
    assert attempts.start(taken, "worker", kept=True) is None
    assert attempts.start(kept, "worker", kept=True).number == 1
