import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from fracid_storage import mounts
from fracid_storage.database import Database
from fracid_storage.errors import DiskFullError, StorageError, UnavailableError
from fracid_storage.jobs import JobStore
from fracid_storage.records import Submission
from fracid_storage.schema import migrate


@pytest.mark.parametrize(
    ("url", "reason"),
    [
        ("secret", "not a database URL"),
        ("mysql://ann:secret@127.0.0.1/jobs", "mysql is not supported"),
        ("postgresql://ann:top@secret@127.0.0.1/jobs", "%40"),
        ("postgresql://ann:top@secret?x@127.0.0.1/jobs", "%40"),
        ("postgresql://ann:secret/jobs", "not a database URL"),
        ("sqlite://", "needs a file"),
    ],
)
def test_an_unusable_url_is_explained_without_being_shown(url, reason):
    with pytest.raises(StorageError, match=reason) as caught:
        Database(url)
    assert "secret" not in str(caught.value)


def test_a_wrong_password_appears_in_no_message(postgres):
    url = postgres.url("postgres").replace(postgres.password, "secret") + "?password=secret"
    with closing(Database(url)) as database, pytest.raises(UnavailableError) as caught:
        database.ping()
    assert "authentication failed" in str(caught.value)
    assert "secret" not in f"{caught.value} {database.label}"


def test_a_file_that_is_no_database_is_left_as_it_is(tmp_path):
    file = tmp_path / "pelts.csv"
    file.write_text("year,hare\n" * 100)
    with closing(Database(f"sqlite:///{file}")) as database:  # noqa: SIM117
        with pytest.raises(StorageError, match="not a database"):
            migrate(database)
    assert file.read_text() == "year,hare\n" * 100


def test_a_full_disk_refuses_the_job_and_leaves_the_store_usable(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/new folder/jobs.sqlite")) as database:
        migrate(database)
        sa.event.listen(
            database.engine, "checkout", lambda raw, *_: raw.execute("PRAGMA max_page_count = 100")
        )
        jobs = JobStore(database)
        with pytest.raises(DiskFullError):
            jobs.add(Submission("", "large", "shared", bytes(10**6)), lambda *_: None, 10)
        small = jobs.add(Submission("", "small", "shared", b""), lambda *_: None, 10)
        assert jobs.page("", 10) == [small]


def test_an_old_sqlite_is_refused_before_a_file_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(StorageError, match=r"SQLite 3\.34\.1, and fracid needs 3\.35"):
        Database(f"sqlite:///{tmp_path}/new/jobs.sqlite")
    assert list(tmp_path.iterdir()) == []


def test_a_file_on_a_network_has_no_write_ahead_log(small_disk, tmp_path, monkeypatch):
    def journal_of(file):
        with closing(Database(f"sqlite:///{file}")) as database:
            migrate(database)
            with database.read() as connection:
                return connection.exec_driver_sql("PRAGMA journal_mode").scalar()

    (tmp_path / "home").symlink_to(small_disk.folder)
    shared = tmp_path / "home" / "share" / "jobs.sqlite"
    assert journal_of(shared) == "wal"
    # The one kind that a test can mount anywhere.
    monkeypatch.setattr(mounts, "NETWORK_FILE_SYSTEMS", {"tmpfs"})
    assert journal_of(shared) == "delete"
    assert not mounts.is_on_network(Path("/proc/jobs.sqlite"))
