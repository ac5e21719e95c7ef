"""What the store promises, checked alike on SQLite and Postgres."""

import math
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from fracid_storage import tables
from fracid_storage.attempts import AttemptStore
from fracid_storage.errors import QueueFullError, SupersededError
from fracid_storage.jobs import JobStore
from fracid_storage.records import (
    EstimateRow,
    HistoryRow,
    Outcome,
    State,
    StoredResult,
    Submission,
    Worker,
)
from fracid_storage.workers import WorkerStore

SUCCESS = Outcome(
    State.SUCCEEDED,
    StoredResult(
        summary=b"summary",
        full=b"full\x00",
        objective="trajectory",
        evaluations=2**40,
        sum_of_squares=0.1,
        estimates=[EstimateRow("a", 1 / 3, 0.1, 0.2, 0.5, True), EstimateRow("b", 2.0, math.nan)],
        history=[HistoryRow(0, 40, math.inf), HistoryRow(1, 80, 3.0)],
    ),
)
FAILURE = Outcome(State.FAILED, error="diverged")


@pytest.fixture
def jobs(database):
    return JobStore(database)


@pytest.fixture
def attempts(database):
    return AttemptStore(database)


def add(jobs, owner="ann", *, enqueue=lambda *_: None, most_queued=100, **fields):
    fields = {"name": "job", "queue": "shared", "specification": b"\x00data"} | fields
    return jobs.add(Submission(owner, **fields), enqueue, most_queued)


def rows(database, query):
    with database.read() as connection:
        return [tuple(row) for row in connection.execute(sa.text(query))]


def stored_rows(database):
    return sum(len(rows(database, f"SELECT 1 FROM {name}")) for name in tables.metadata.tables)


def test_a_job_reads_back_as_it_was_added(jobs):
    name = "Rössler'); DROP TABLE jobs; -- 🦊 %s :x"
    job = add(jobs, name=name)
    assert jobs.get("ann", job.id) == job
    assert (job.name, job.state, job.started_at) == (name, State.QUEUED, None)
    assert abs(job.created_at - datetime.now(UTC)) < timedelta(minutes=5)
    assert jobs.get("ann", job.id, full=True).specification == b"\x00data"


def test_a_job_is_not_stored_unless_it_is_queued(jobs, database):
    with pytest.raises(ZeroDivisionError):
        add(jobs, enqueue=lambda *_: 1 / 0)
    assert stored_rows(database) == 0


def test_racing_repeats_of_a_request_make_one_job_per_owner(jobs):
    queued = []

    def submit(owner):
        return add(jobs, owner, request_id="r", enqueue=lambda _, job: queued.append(job)).id

    with ThreadPoolExecutor(8) as pool:
        ids = list(pool.map(submit, ["ann", "bob"] * 8))
    assert ids == ids[:2] * 8
    assert sorted(queued) == sorted(set(ids))
    assert len(queued) == 2


def test_a_full_queue_refuses_new_jobs_but_not_repeats(jobs, attempts):
    first = add(jobs, request_id="r", most_queued=1)
    with pytest.raises(QueueFullError):
        add(jobs, most_queued=1)
    assert add(jobs, request_id="r", most_queued=1) == first
    attempts.start(first.id, "worker")
    assert add(jobs, most_queued=1).id != first.id


def test_an_owner_cannot_touch_the_jobs_of_another(jobs):
    job = add(jobs)
    assert jobs.get("bob", job.id) is jobs.cancel("bob", job.id) is None
    assert jobs.page("bob", 10) == []
    assert jobs.get("ann", job.id) == job
    jobs.cancel("ann", job.id)
    assert not jobs.delete("bob", job.id)


def test_pages_run_newest_first_and_are_undisturbed_by_new_jobs(jobs):
    added = [add(jobs) for _ in range(5)]
    first = jobs.page("ann", 2)
    add(jobs)
    assert first + jobs.page("ann", 10, before=first[-1].number) == added[::-1]
    cancelled = jobs.cancel("ann", added[1].id)
    assert jobs.page("ann", 10, state=State.CANCELLED) == [cancelled]


def test_a_result_is_stored_in_two_views_and_as_rows(jobs, attempts, database):
    job = add(jobs)
    assert attempts.finish(attempts.start(job.id, "worker"), SUCCESS, b"last")
    basic = jobs.get("ann", job.id)
    assert (basic.result, basic.progress, basic.specification) == (b"summary", b"last", None)
    assert basic.created_at <= basic.started_at <= basic.finished_at
    assert jobs.get("ann", job.id, full=True).result == b"full\x00"
    assert rows(database, "SELECT name, value, std_error FROM estimates ORDER BY name") == [
        ("a", 1 / 3, 0.1),
        ("b", 2.0, None),
    ]
    losses = "SELECT evaluations, best_loss FROM history ORDER BY position"
    assert rows(database, losses) == [(40, None), (80, 3.0)]


def test_polls_and_pages_read_nothing_that_grows_with_the_record(jobs, attempts, database):
    job = add(jobs)
    attempts.finish(attempts.start(job.id, "worker"), SUCCESS)
    with database.write() as connection:
        pieces = (tables.job_data_pieces, tables.full_result_pieces)
        for table in (*pieces, tables.job_data, tables.full_results, tables.history):
            table.drop(connection)
    assert jobs.get("ann", job.id).result == b"summary"
    assert jobs.page("ann", 1)[0].result is None


def test_every_visible_change_raises_the_revision(jobs, attempts):
    job = add(jobs)
    seen = [job.revision]
    attempt = attempts.start(job.id, "worker")
    seen += jobs.revisions([job.id, "missing"]).values()
    attempts.report(attempt, b"progress")
    seen += jobs.revisions([job.id]).values()
    attempts.finish(attempt, FAILURE)
    seen.append(jobs.get("ann", job.id).revision)
    assert jobs.revisions([job.id]) == {}
    assert seen == [0, 1, 2, 3]


def test_only_the_latest_attempt_can_write(jobs, attempts):
    job = add(jobs)
    frozen = attempts.start(job.id, "frozen")
    attempts.save_checkpoint(frozen, b"early", 1.0)
    attempts.save_checkpoint(frozen, b"kept", 2.5)
    attempts.start(job.id, "second")
    before = jobs.get("ann", job.id)
    attempts.report(frozen, b"late")
    attempts.save_checkpoint(frozen, b"late", 9.0)
    attempts.hand_back(frozen)
    assert attempts.cancel_requested(frozen) is None
    assert not attempts.finish(frozen, SUCCESS)
    assert jobs.get("ann", job.id) == before
    third = attempts.start(job.id, "third")
    assert (third.checkpoint, third.seconds) == (b"kept", 2.5)


def test_a_worker_that_has_lost_its_claim_cannot_displace_its_successor(jobs, attempts):
    job = add(jobs)
    successor = attempts.start(job.id, "successor")
    with pytest.raises(SupersededError):
        attempts.start(job.id, "frozen", is_entitled=lambda: False)
    assert attempts.finish(successor, SUCCESS)


def test_crashes_are_counted_but_orderly_stops_and_repeated_starts_are_not(jobs, attempts):
    job = add(jobs)
    attempts.hand_back(attempts.start(job.id, "stopped"))
    assert jobs.get("ann", job.id).state == State.QUEUED
    workers = ["killed", "killed", "next", "last"]
    assert [attempts.start(job.id, worker).crashes for worker in workers] == [0, 0, 1, 2]
    assert attempts.is_suspect(job.id)


def test_a_checkpoint_clears_a_job_of_earlier_crashes(jobs, attempts):
    job = add(jobs)
    for worker in ("first", "second", "third"):
        attempt = attempts.start(job.id, worker)
    attempts.save_checkpoint(attempt, b"further", 1.0)
    assert not attempts.is_suspect(job.id)
    assert attempts.start(job.id, "fourth").crashes == 1


def test_a_finished_job_never_changes(jobs, attempts, database):
    job = add(jobs)
    attempt = attempts.start(job.id, "worker")
    attempts.save_checkpoint(attempt, b"spent", 1.0)
    attempts.finish(attempt, SUCCESS)
    finished = jobs.get("ann", job.id)
    assert attempts.finish(attempt, SUCCESS)
    assert not attempts.finish(attempt, FAILURE)
    assert attempts.start(job.id, "late") is None
    attempts.report(attempt, b"late")
    jobs.abandon("shared", State.FAILED)
    assert jobs.cancel("ann", job.id) == finished
    assert rows(database, "SELECT 1 FROM checkpoints") == []


def test_cancelling_ends_a_queued_job_and_flags_a_running_one(jobs, attempts):
    queued, running = add(jobs), add(jobs)
    attempt = attempts.start(running.id, "worker")
    assert attempts.cancel_requested(attempt) is False
    assert jobs.cancel("ann", queued.id).state == State.CANCELLED
    assert attempts.start(queued.id, "worker") is None
    assert jobs.cancel("ann", running.id).state == State.RUNNING
    assert attempts.cancel_requested(attempt) is True
    assert attempts.start(running.id, "successor").cancel_requested


def test_abandoning_a_queue_leaves_the_others_alone(jobs):
    private, shared = add(jobs, queue="private"), add(jobs)
    jobs.abandon("private", State.FAILED, "killed")
    assert jobs.get("ann", private.id).error == "killed"
    assert jobs.get("ann", shared.id) == shared


def test_only_a_finished_job_is_deleted_and_nothing_of_it_remains(jobs, attempts, database):
    job = add(jobs)
    attempt = attempts.start(job.id, "worker")
    assert not jobs.delete("ann", job.id)
    attempts.finish(attempt, SUCCESS)
    assert jobs.delete("ann", job.id)
    assert not attempts.finish(attempt, SUCCESS)
    assert stored_rows(database) == 0


def test_a_workers_silence_is_measured_until_it_is_forgotten(database):
    workers, worker = WorkerStore(database), Worker("id", "shared", "host", 7, 1)
    last = workers.beat(worker)
    with database.write() as connection:
        connection.execute(tables.workers.update().values(heartbeat_at=last - timedelta(hours=1)))
    assert 3600 <= workers.silences()[worker] < 3900
    workers.beat(worker)
    assert 0 <= workers.silences()[worker] < 300
    workers.forget(worker)
    assert workers.silences() == {}
