"""A SQLite file on a disk that is really full."""

from contextlib import closing

import pytest

from fracid_storage.database import Database
from fracid_storage.errors import DiskFullError
from fracid_storage.jobs import JobStore
from fracid_storage.schema import migrate
from tests.disks import MEGABYTE
from tests.storage.stored import add_finished_job, add_first_schema_job, add_job, make_first_schema

LARGE = b"\x01" * (12 * MEGABYTE)


@pytest.fixture
def empty_database(small_disk):
    with closing(Database(f"sqlite:///{small_disk.folder}/jobs.sqlite")) as database:
        yield database
        with database.read() as connection:
            assert connection.exec_driver_sql("PRAGMA integrity_check").all() == [("ok",)]


def test_deleting_gives_back_a_disk_that_another_program_has_filled(database, small_disk):
    # The second has to move, since only the end of a file can be given back.
    first, second = (add_finished_job(database, result=LARGE) for _ in range(2))
    small = [add_finished_job(database) for _ in range(2)]
    small_disk.fill()
    database.close()  # Its log goes too, and with it the room that it held.
    small_disk.fill()
    jobs = JobStore(database)
    for job_id in (*small, first):
        assert jobs.delete("ann", job_id)
    assert small_disk.free > 0.9 * len(LARGE)
    assert jobs.get("ann", second, full=True).result == LARGE
    add_job(database)
    # The reserve is there again for the next time.
    small_disk.fill()
    assert jobs.delete("ann", second)
    assert small_disk.free > 0.9 * len(LARGE)


def test_a_job_that_would_fit_only_into_the_log_is_refused(database, small_disk):
    """Once in the log, it could neither reach the file nor leave room to be deleted."""
    with pytest.raises(DiskFullError):
        add_job(database, bytes(small_disk.free * 3 // 4))
    assert JobStore(database).page("ann", 1) == []


def test_a_file_of_the_first_release_shrinks_too(empty_database, small_disk):
    make_first_schema(empty_database)
    add_first_schema_job(empty_database, "large", b"", result=LARGE)
    add_first_schema_job(empty_database, "kept", b"data", result=b"result")
    migrate(empty_database)
    jobs = JobStore(empty_database)
    small_disk.fill()
    assert jobs.delete("ann", "large")
    assert (small_disk.folder / "jobs.sqlite").stat().st_size < MEGABYTE
    assert jobs.get("ann", "kept", full=True).result == b"result"
