"""Jobs with values of a chosen size, in today's schema and in the first."""

from datetime import UTC, datetime

from alembic import command
from alembic.config import Config

from fracid_storage import tables
from fracid_storage.attempts import AttemptStore
from fracid_storage.jobs import JobStore
from fracid_storage.records import Outcome, State, StoredResult, Submission
from fracid_storage.schema import MIGRATIONS


def add_job(database, specification=b""):
    submission = Submission("ann", "job", "shared", specification)
    return JobStore(database).add(submission, lambda *_: None, 100).id


def success(full):
    return Outcome(State.SUCCEEDED, StoredResult(b"summary", full, "trajectory", 1, 0.0, [], []))


def add_finished_job(database, specification=b"", result=b""):
    attempts, job_id = AttemptStore(database), add_job(database, specification)
    attempts.finish(attempts.start(job_id, "worker"), success(result))
    return job_id


def make_first_schema(database):
    with database.write() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS))
        command.upgrade(config, "0001")


def add_first_schema_job(database, job_id, specification, *, result=None, checkpoint=None):
    """Each value in one row. With a result the job has finished, and otherwise it is running."""
    job = {"id": job_id, "owner": "ann", "name": "", "queue": "shared", "error": ""}
    job |= {"revision": 1, "attempt": 1, "crashes": 0, "cancel_requested": False}
    job |= {"state": State.RUNNING if result is None else State.SUCCEEDED}
    rows = {tables.job_data: {"specification": specification}}
    if result is None:
        rows[tables.checkpoints] = {"checkpoint": checkpoint, "seconds": 2.5}
    else:
        rows[tables.full_results] = {"result": result}
    with database.write() as connection:
        connection.execute(tables.jobs.insert(), job | {"created_at": datetime.now(UTC)})
        for table, row in rows.items():
            connection.execute(table.insert(), row | {"job_id": job_id})
