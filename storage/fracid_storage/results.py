"""Writes a job's result, in its two views and as rows that SQL can query."""

import math
from typing import Any

import sqlalchemy as sa

from fracid_storage import tables
from fracid_storage.bulky import RESULT
from fracid_storage.records import StoredResult


def insert_result(connection: sa.Connection, job_id: str, result: StoredResult) -> None:
    def insert(table: sa.Table, rows: list[dict[str, Any]]) -> None:
        if rows:
            connection.execute(table.insert(), [{"job_id": job_id, **_finite(r)} for r in rows])

    summary = {
        "objective": result.objective,
        "evaluations": result.evaluations,
        "sum_of_squares": result.sum_of_squares,
        "summary": result.summary,
    }
    insert(tables.results, [summary])
    RESULT.insert(connection, job_id, result.full)
    insert(tables.estimates, [vars(row) for row in result.estimates])
    insert(tables.history, [{"position": i, **vars(row)} for i, row in enumerate(result.history)])


def _finite(row: dict[str, Any]) -> dict[str, Any]:
    # The two databases disagree on how NaN and infinity are kept and ranked.
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in row.items()
    }
