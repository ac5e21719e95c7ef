"""What a small job costs, in statements, which are most of the service's share of its time."""

from contextlib import closing
from queue import SimpleQueue

import sqlalchemy as sa

from fracid_service.jobs import relay
from fracid_service.jobs.queue import JobQueue
from fracid_service.jobs.runner import Runner
from fracid_service.settings import Settings
from fracid_storage.attempts import AttemptStore
from fracid_storage.database import Database
from fracid_storage.jobs import JobStore
from fracid_storage.records import State, Submission
from fracid_storage.schema import migrate
from tests.servers import PATIENCE_SECONDS
from tests.service.calls import decay

JOBS = 10
STATEMENTS = {"claim": 3, "start": 2, "finish": 7, "release": 1}


def test_a_slot_sends_no_needless_statement_between_two_jobs(postgres, monkeypatch):
    monkeypatch.setattr(relay, "_SECONDS", PATIENCE_SECONDS)
    sent, between = [], SimpleQueue()

    def note(_connection, _cursor, statement, *_):
        sent.append(statement)

    def run(job_id):
        runner.run(job_id)
        between.put(set(sent))
        sent.clear()

    with closing(Database(postgres.new_database())) as database:
        migrate(database)
        with JobQueue(database) as queue:
            jobs, spec = JobStore(database), decay(seed=1).SerializeToString()
            for _ in range(JOBS):
                jobs.add(Submission("", "", queue.name, spec), queue.enqueue, JOBS)
            runner = Runner(AttemptStore(database), queue, Settings(threads=1), "w", lambda _: None)
            sa.event.listen(sa.Engine, "before_cursor_execute", note)
            try:
                with queue.consume("w", 1, run):
                    rounds = [between.get(timeout=PATIENCE_SECONDS) for _ in range(JOBS)]
            finally:
                sa.event.remove(sa.Engine, "before_cursor_execute", note)
        assert len(jobs.page("", JOBS, state=State.SUCCEEDED)) == JOBS
    # What goes by the clock misses some round.
    every_time = set.intersection(*rounds[1:])
    assert len(every_time) == sum(STATEMENTS.values()), every_time
