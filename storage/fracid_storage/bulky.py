"""The values that grow with a job's record, which are kept in pieces.

Neither database holds a value of over 1 GB, and Postgres cannot send or dump half of that.
"""

from io import BytesIO

import sqlalchemy as sa

from fracid_storage import tables
from fracid_storage.space import require_room

PIECE_BYTES = 2_000_000
"""Two fit into the 4 MiB that a gRPC client accepts by default."""


class Bulky:
    """A value of each job, whose first piece is in `column` and whose others are in `rest`."""

    def __init__(self, column: sa.Column[bytes], rest: sa.Table) -> None:
        table, job_id = column.table, sa.bindparam("job_id", type_=sa.Text)
        later = sa.select(sa.func.count()).where(rest.c.job_id == table.c.job_id).scalar_subquery()
        self.first = column
        self.count = sa.case((table.c.job_id.is_(None), 0), else_=1 + later)
        """How many pieces there are, for a query that joins the column's table."""
        self._insert_first, self._insert_later = table.insert(), rest.insert()
        self._read_first = sa.select(column, self.count).where(table.c.job_id == job_id)
        at_position = rest.c.position == sa.bindparam("position", type_=sa.BigInteger)
        self._read_later = sa.select(rest.c.content).where(rest.c.job_id == job_id, at_position)

    def insert(
        self, connection: sa.Connection, job_id: str, content: bytes, **beside: object
    ) -> None:
        """Add a job's value, with the other columns of its first piece's row."""
        require_room(connection, len(content))
        first = {"job_id": job_id, self.first.name: content[:PIECE_BYTES], **beside}
        connection.execute(self._insert_first, first)
        for position, start in enumerate(range(PIECE_BYTES, len(content), PIECE_BYTES), 1):
            piece = {"position": position, "content": content[start : start + PIECE_BYTES]}
            connection.execute(self._insert_later, {"job_id": job_id, **piece})

    def read(self, connection: sa.Connection, job_id: str) -> bytes | None:
        """The whole value; None if there is none, or it is deleted meanwhile."""
        row = connection.execute(self._read_first, {"job_id": job_id}).first()
        return None if row is None else self.complete(connection, job_id, *row)

    def complete(
        self, connection: sa.Connection, job_id: str, first: bytes, count: int
    ) -> bytes | None:
        """As `read`, given the first piece and the count."""
        whole = BytesIO()
        whole.write(first)
        for position in range(1, count):
            if (piece := self.piece(connection, job_id, position)) is None:
                return None
            whole.write(piece)
        return whole.getvalue()

    def piece(self, connection: sa.Connection, job_id: str, position: int) -> bytes | None:
        """One piece, counted from 0; None past the last."""
        query = self._read_later if position else self._read_first
        piece: bytes | None = connection.scalar(query, {"job_id": job_id, "position": position})
        return piece


SPECIFICATION = Bulky(tables.job_data.c.specification, tables.job_data_pieces)
CHECKPOINT = Bulky(tables.checkpoints.c.checkpoint, tables.checkpoint_pieces)
RESULT = Bulky(tables.full_results.c.result, tables.full_result_pieces)
