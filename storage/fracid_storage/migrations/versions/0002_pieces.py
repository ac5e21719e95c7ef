"""Large values continue in tables of pieces. Rows with small ones are not touched."""

import sqlite3
from functools import partial

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_PIECE_BYTES = 2_000_000
_VALUES = (
    ("job_data", "specification", "job_data_pieces"),
    ("checkpoints", "checkpoint", "checkpoint_pieces"),
    ("full_results", "result", "full_result_pieces"),
)


def upgrade() -> None:
    connection = op.get_bind()
    split = _split_on_sqlite if connection.dialect.name == "sqlite" else _split_on_postgres
    for table, column, pieces in _VALUES:
        first = sa.ForeignKey(f"{table}.job_id", ondelete="CASCADE")
        op.create_table(
            pieces,
            sa.Column("job_id", sa.Text, first, primary_key=True),
            sa.Column("position", sa.Integer, primary_key=True),
            sa.Column("content", sa.LargeBinary, nullable=False),
        )
        split(connection, table, column, pieces)


def _split_on_postgres(connection: sa.Connection, table: str, column: str, pieces: str) -> None:
    # On the server, which cannot send such a value. `||` unpacks it, and OFFSET has that done
    # once and not for every piece.
    large = f"length({column}) > {_PIECE_BYTES}"
    connection.exec_driver_sql(f"""
        INSERT INTO {pieces} (job_id, position, content)
        SELECT job_id, n, substr(whole, n * {_PIECE_BYTES} + 1, {_PIECE_BYTES})
        FROM (SELECT job_id, {column} || ''::bytea AS whole FROM {table} WHERE {large} OFFSET 0) v,
            generate_series(1, (length(whole) - 1) / {_PIECE_BYTES}) AS n
    """)
    connection.exec_driver_sql(
        f"UPDATE {table} SET {column} = substr({column}, 1, {_PIECE_BYTES}) WHERE {large}"
    )


def _split_on_sqlite(connection: sa.Connection, table: str, column: str, pieces: str) -> None:
    # Through a handle, since substr would load the whole value for every piece.
    driver = connection.connection.driver_connection
    assert isinstance(driver, sqlite3.Connection)
    large = f"SELECT rowid, job_id FROM {table} WHERE length({column}) > {_PIECE_BYTES}"
    add = f"INSERT INTO {pieces} (job_id, position, content) VALUES (?, ?, ?)"
    for row, job_id in connection.exec_driver_sql(large).all():
        with driver.blobopen(table, column, row, readonly=True) as value:
            first = value.read(_PIECE_BYTES)
            for position, piece in enumerate(iter(partial(value.read, _PIECE_BYTES), b""), 1):
                connection.exec_driver_sql(add, (job_id, position, piece))
        connection.exec_driver_sql(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (first, row))
