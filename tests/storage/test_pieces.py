"""No stored value is larger than a piece, on SQLite and Postgres alike."""

from random import Random

import sqlalchemy as sa

from fracid_storage import tables
from fracid_storage.attempts import AttemptStore
from fracid_storage.bulky import PIECE_BYTES, RESULT, SPECIFICATION
from fracid_storage.jobs import JobStore
from fracid_storage.schema import migrate
from tests.storage.stored import (
    add_finished_job,
    add_first_schema_job,
    add_job,
    make_first_schema,
    success,
)

EXACT = Random(1).randbytes(2 * PIECE_BYTES)
RAGGED = Random(2).randbytes(2 * PIECE_BYTES + 1)
COMPRESSIBLE = bytes(range(251)) * (PIECE_BYTES // 100)


def lengths(database):
    """Of every binary value."""
    columns = (column for table in tables.metadata.sorted_tables for column in table.columns)
    binary = [column for column in columns if isinstance(column.type, sa.LargeBinary)]
    with database.read() as connection:
        found = [connection.scalars(sa.select(sa.func.length(each))).all() for each in binary]
    return [length for column in found for length in column if length is not None]


def whole(database, job_id):
    job = JobStore(database).get("ann", job_id, full=True)
    return job.specification, job.result


def test_every_large_value_goes_in_as_pieces_and_comes_back_whole(database):
    attempts, job_id = AttemptStore(database), add_job(database, EXACT)
    attempt = attempts.start(job_id, "first")
    for checkpoint in (RAGGED, COMPRESSIBLE[: PIECE_BYTES + 5]):
        attempts.save_checkpoint(attempt, checkpoint, 1.0)
        assert max(lengths(database)) == PIECE_BYTES
        attempt = attempts.start(job_id, "next")
        assert attempt.checkpoint == checkpoint
    assert attempts.specification(job_id) == EXACT
    attempts.finish(attempt, success(RAGGED))
    assert whole(database, job_id) == (EXACT, RAGGED)
    assert sorted(lengths(database)) == [1, len(b"summary"), *[PIECE_BYTES] * 4]
    JobStore(database).delete("ann", job_id)
    assert lengths(database) == []


def test_a_reader_can_take_one_piece_at_a_time(database):
    jobs, job_id = JobStore(database), add_finished_job(database, b"small", RAGGED)
    assert jobs.get("ann", job_id, full=True, most_pieces=4).result == RAGGED
    counted = jobs.get("ann", job_id, full=True, most_pieces=3)
    assert (counted.specification, counted.result) == (None, None)
    assert (counted.specification_pieces, counted.result_pieces) == (1, 3)
    *pieces, beyond = (jobs.piece("ann", job_id, RESULT, position) for position in range(4))
    assert (b"".join(pieces), beyond) == (RAGGED, None)
    assert jobs.piece("ann", job_id, SPECIFICATION, 0) == b"small"
    assert jobs.piece("ann", job_id, RESULT, 2**32 - 1) is None
    assert jobs.piece("bob", job_id, SPECIFICATION, 0) is None


def test_a_job_that_is_deleted_between_two_pieces_is_missing_and_not_cut_short(database):
    job_id = add_finished_job(database, result=RAGGED)

    def delete_meanwhile(_connection, _cursor, statement, *_):
        if statement.startswith("SELECT full_result_pieces.content"):
            JobStore(database).delete("ann", job_id)

    sa.event.listen(database.engine, "before_cursor_execute", delete_meanwhile)
    assert JobStore(database).get("ann", job_id, full=True) is None


def test_the_migration_splits_the_values_of_the_first_schema(empty_database):
    database = empty_database
    make_first_schema(database)
    add_first_schema_job(database, "large", EXACT, result=COMPRESSIBLE)
    add_first_schema_job(database, "small", b"data", result=EXACT[:PIECE_BYTES])
    add_first_schema_job(database, "running", b"", checkpoint=RAGGED)
    migrate(database)
    assert max(lengths(database)) == PIECE_BYTES
    assert whole(database, "large") == (EXACT, COMPRESSIBLE)
    assert whole(database, "small") == (b"data", EXACT[:PIECE_BYTES])
    resumed = AttemptStore(database).start("running", "worker")
    assert (resumed.checkpoint, resumed.seconds) == (RAGGED, 2.5)
