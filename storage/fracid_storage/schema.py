"""Brings a database to the current schema, however many processes try at once."""

import time
from pathlib import Path

import sqlalchemy as sa

from fracid_storage.database import Database
from fracid_storage.errors import DiskFullError, StorageError, UnavailableError
from fracid_storage.mounts import is_on_network
from fracid_storage.space import using_reserve

MIGRATIONS = Path(__file__).with_name("migrations")
_MIGRATION_LOCK = int.from_bytes(b"fracid")
_JOURNAL_SECONDS = 30
_RETRY_SECONDS = 0.02


def known_revisions() -> list[str]:
    """Oldest first: each revision's file is named after its number."""
    return sorted(path.name.partition("_")[0] for path in MIGRATIONS.glob("versions/[0-9]*.py"))


def migrate(database: Database) -> None:
    """Create or upgrade the tables. A database from a newer version is refused, untouched."""
    # On a full disk the reserve is what lets a server start, and so delete jobs.
    with using_reserve(database.engine):
        _migrate(database)


def _migrate(database: Database) -> None:
    known = known_revisions()
    with database.read() as connection:
        revision = _revision(connection)
    if revision is not None and revision not in known:
        raise StorageError(
            f"its schema ({revision}) is from a newer fracid, and this one knows up to "
            f"{known[-1]}; upgrade fracid or use another database"
        )
    if database.is_sqlite:
        _choose_journal(database, is_new=revision is None)
    if revision != known[-1]:
        _upgrade(database)


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return revision


def _choose_journal(database: Database, *, is_new: bool) -> None:
    # A write-ahead log is indexed in shared memory, which two machines would corrupt.
    mode = "DELETE" if is_on_network(Path(str(database.engine.url.database))) else "WAL"
    # Unlike other statements, this one fails at once if another process is doing the same.
    deadline = time.monotonic() + _JOURNAL_SECONDS
    while True:
        try:
            with database.read() as connection:
                if is_new:  # Only a file with no page yet takes this.
                    connection.exec_driver_sql("PRAGMA auto_vacuum = INCREMENTAL")
                connection.exec_driver_sql(f"PRAGMA journal_mode = {mode}")
            return
        except DiskFullError:
            raise
        except UnavailableError:
            if time.monotonic() > deadline:
                raise
            time.sleep(_RETRY_SECONDS)


def _upgrade(database: Database) -> None:
    # Alembic is slow to import, and most starts have nothing to migrate.
    from alembic import command
    from alembic.config import Config

    with database.write() as connection:
        if not database.is_sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        command.upgrade(config, "head")
