"""Whatever the database makes of an outcome, the job ends, and runs once."""

from contextlib import closing, contextmanager

import pytest
from grpc import StatusCode

from fracid.v1 import service_pb2 as api
from fracid.v1.specification_pb2 import JobSpec
from fracid_service.jobs import persistence, runner
from fracid_service.jobs.queue import JobQueue
from fracid_service.programs import embedded
from fracid_service.settings import Settings
from fracid_storage.database import Database
from fracid_storage.records import Outcome, State
from tests.servers import running_server, wait_for
from tests.service.calls import RATE, connected, decay, estimates, refused

ALPHA = "\N{GREEK SMALL LETTER ALPHA}"
REFUSALS = {
    "past a limit": "RAISE 'too long' USING ERRCODE = 'program_limit_exceeded'",
    "against a rule": "RAISE 'not allowed' USING ERRCODE = 'check_violation'",
    "by hanging up": "PERFORM pg_terminate_backend(pg_backend_pid())",
}
REFUSE = """
CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {}; RETURN NEW; END $$;
CREATE TRIGGER refuse BEFORE INSERT ON full_results EXECUTE FUNCTION refuse()
"""


@contextmanager
def served(url):
    with embedded(Settings(url, threads=1)) as address, connected(address) as calls:
        yield calls


def ended(calls, spec):
    job = calls.submit(spec)
    wait_for(lambda: calls.get(job).HasField("finish_time"), 30)
    return calls.get(job)


def execute(url, statement):
    with closing(Database(url)) as database, database.write() as connection:
        cursor = connection.exec_driver_sql(statement)
        return cursor.all() if cursor.returns_rows else None


def greek(name="decay"):
    spec = decay(name=name)
    spec.model.equations[0].expression = f"-{ALPHA}*x"
    spec.parameters[ALPHA].CopyFrom(spec.parameters["k"])
    del spec.parameters["k"]
    return spec


def test_a_result_that_postgres_keeps_refusing_fails_its_job(postgres, monkeypatch):
    monkeypatch.setattr(persistence, "RETRY_SECONDS", 0.001)
    with served(url := postgres.new_database()) as calls:
        for how, refusal in REFUSALS.items():
            execute(url, REFUSE.format(refusal))
            job = ended(calls, decay())
            assert job.state == api.JOB_STATE_FAILED, how
            assert job.error.startswith("the outcome could not be stored: the database answered")
            execute(url, "DROP FUNCTION refuse CASCADE")
    assert execute(url, "SELECT DISTINCT attempt FROM jobs") == [(1,)]


def test_an_outcome_that_the_driver_cannot_send_fails_its_job(sqlite_url, monkeypatch):
    monkeypatch.setattr(runner, "run_stored", lambda *_: Outcome(State.FAILED, error="\ud800"))
    with served(sqlite_url) as calls:
        assert "could not be stored" in ended(calls, decay()).error


def test_a_sql_ascii_database_holds_any_text(postgres):
    with served(url := postgres.new_database("SQL_ASCII")) as calls:
        job = ended(calls, greek(name=ALPHA))
    assert (job.name, estimates(job)) == (ALPHA, {ALPHA: pytest.approx(RATE, rel=1e-3)})
    assert execute(url, "SELECT name FROM estimates") == [(ALPHA,)]


def test_a_latin1_database_gives_whole_results_and_refuses_a_name_that_it_lacks(postgres):
    with served(url := postgres.new_database("LATIN1")) as calls:
        job = ended(calls, greek(name="Rössler"))
        assert (job.name, estimates(job)) == ("Rössler", {ALPHA: pytest.approx(RATE, rel=1e-3)})
        assert execute(url, "SELECT name FROM estimates") == [("\\u03b1",)]
        selection = ended(calls, JobSpec(candidates=[greek(name=ALPHA), decay()]))
        assert {(each.name, each.error) for each in selection.result.ranking} == {
            (ALPHA, ""),
            ("decay", ""),
        }
        with refused(StatusCode.INVALID_ARGUMENT, "name") as caught:
            calls.submit(decay(name=ALPHA))
        assert "LATIN1" in caught.value.details()
        with refused(StatusCode.INVALID_ARGUMENT, "request_id"):
            calls.submit(decay(), request_id=ALPHA)


def test_an_owner_that_latin1_lacks_is_not_blamed_on_the_job(postgres):
    token = "a-token-of-some-length"
    variables = {"FRACID_TOKENS": f"{ALPHA}:{token}", "FRACID_WORKERS": "0"}
    with (
        running_server(postgres.new_database("LATIN1"), environment=variables, forked=True) as one,
        connected(one.address) as calls,
        refused(StatusCode.FAILED_PRECONDITION) as caught,
    ):
        bearer = [("authorization", f"Bearer {token}")]
        calls.stub.SubmitJob(api.SubmitJobRequest(spec=decay()), metadata=bearer)
    assert "LATIN1" in caught.value.details()


def test_a_url_without_a_name_means_the_default_database_and_makes_no_other(postgres, monkeypatch):
    url, listing = postgres.new_database(), "SELECT datname FROM pg_database ORDER BY 1"
    server, _, name = url.rpartition("/")
    monkeypatch.setenv("PGDATABASE", name)
    before = postgres.execute(listing)
    with closing(Database(server)) as database, JobQueue(database):
        assert postgres.execute(listing) == before
    assert execute(url, "SELECT count(*) FROM dbos.queues") == [(1,)]
