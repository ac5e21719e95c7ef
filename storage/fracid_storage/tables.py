"""The current schema. Every change to it needs a revision in migrations/versions.

Binary columns hold the service's messages, which the store never looks into. Whatever grows
with the record has a table of its own, so that polling a job does not read it. That table has its
first piece, and a table of pieces has the rest.
"""

import sqlalchemy as sa

from fracid_storage.columns import Instant

metadata = sa.MetaData()


def _job_id() -> sa.Column[str]:
    reference = sa.ForeignKey("jobs.id", ondelete="CASCADE")
    return sa.Column("job_id", sa.Text, reference, primary_key=True)


def _pieces(name: str, first: sa.Table) -> sa.Table:
    reference = sa.ForeignKey(first.c.job_id, ondelete="CASCADE")
    return sa.Table(
        name,
        metadata,
        sa.Column("job_id", sa.Text, reference, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),  # From 1.
        sa.Column("content", sa.LargeBinary, nullable=False),
    )


jobs = sa.Table(
    "jobs",
    metadata,
    # The order of submission, and the cursor for paging.
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.Text, nullable=False),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("request_id", sa.Text),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("queue", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    # Rises with every change that a watcher should see.
    sa.Column("revision", sa.BigInteger, nullable=False),
    # Rises with every start; only the latest attempt may write.
    sa.Column("attempt", sa.Integer, nullable=False),
    # Attempts since the last checkpoint that neither finished the job nor handed it back.
    sa.Column("crashes", sa.Integer, nullable=False),
    sa.Column("worker_id", sa.Text),
    sa.Column("cancel_requested", sa.Boolean, nullable=False),
    sa.Column("created_at", Instant, nullable=False),
    sa.Column("started_at", Instant),
    sa.Column("finished_at", Instant),
    sa.Column("error", sa.Text, nullable=False),
    sa.Column("progress", sa.LargeBinary),
    sa.UniqueConstraint("id", name="jobs_by_id"),
    sa.UniqueConstraint("owner", "request_id", name="jobs_by_request"),
    sa.Index("jobs_by_owner", "owner", "number"),
    sa.Index("jobs_by_state", "state", "owner", "number"),
    sqlite_autoincrement=True,
)

job_data = sa.Table(
    "job_data",
    metadata,
    _job_id(),
    sa.Column("specification", sa.LargeBinary, nullable=False),
)

checkpoints = sa.Table(
    "checkpoints",
    metadata,
    _job_id(),
    # The running time that led to it, over all attempts.
    sa.Column("seconds", sa.Double, nullable=False),
    sa.Column("checkpoint", sa.LargeBinary, nullable=False),
)

results = sa.Table(
    "results",
    metadata,
    _job_id(),
    sa.Column("objective", sa.Text, nullable=False),
    sa.Column("evaluations", sa.BigInteger, nullable=False),
    sa.Column("sum_of_squares", sa.Double),
    sa.Column("summary", sa.LargeBinary, nullable=False),
)

full_results = sa.Table(
    "full_results",
    metadata,
    _job_id(),
    sa.Column("result", sa.LargeBinary, nullable=False),
)

job_data_pieces = _pieces("job_data_pieces", job_data)
checkpoint_pieces = _pieces("checkpoint_pieces", checkpoints)
full_result_pieces = _pieces("full_result_pieces", full_results)

estimates = sa.Table(
    "estimates",
    metadata,
    _job_id(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.Double),
    sa.Column("std_error", sa.Double),
    sa.Column("interval_lower", sa.Double),
    sa.Column("interval_upper", sa.Double),
    sa.Column("identifiable", sa.Boolean),
)

history = sa.Table(
    "history",
    metadata,
    _job_id(),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("generation", sa.BigInteger, nullable=False),
    sa.Column("evaluations", sa.BigInteger, nullable=False),
    sa.Column("best_loss", sa.Double),
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("queue", sa.Text, nullable=False),
    sa.Column("host", sa.Text, nullable=False),
    sa.Column("process_id", sa.Integer, nullable=False),
    sa.Column("slots", sa.Integer, nullable=False),
    sa.Column("heartbeat_at", Instant, nullable=False),
)
