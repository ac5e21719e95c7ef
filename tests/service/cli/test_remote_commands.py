import json
import socket

import pytest

from tests.servers import running_server, wait_for


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('cli')}/jobs.sqlite"
    with running_server(url, forked=True) as server:
        yield server


@pytest.fixture
def environment(environment, server):
    return environment | {"FRACID_SERVER": server.address}


@pytest.fixture
def ask(run):
    return lambda *arguments, **keys: json.loads(run(*arguments, "--json", **keys).stdout)


def test_a_job_is_submitted_watched_listed_and_deleted(run, ask, decay_job):
    job_id = ask("submit", decay_job())["id"]
    watched = ask("watch", job_id)
    assert watched["estimates"]["k"]["value"] == pytest.approx(0.7, rel=1e-3)
    assert ask("status", job_id) == watched
    table = run("status", job_id).stdout
    assert table.startswith(f"Job {job_id} ([bold]decay[/red]): SUCCEEDED")
    assert "initial.x" in table
    for limit in (1, 10**30):
        assert run("jobs", "--limit", limit).stdout.splitlines()[1].startswith(job_id)
    assert ask("delete", job_id) == {"id": job_id, "deleted": True}
    assert job_id in run("status", job_id, status=2).stderr


def test_a_running_job_shows_progress_and_cancel_prints_its_best_point(run, ask, endless_job):
    job_id = ask("submit", endless_job)["id"]
    try:
        wait_for(lambda: "best so far" in run("status", job_id).stdout)
        assert [job["id"] for job in ask("jobs", "--state", "running")] == [job_id]
        run("delete", job_id, status=2)
    finally:
        ask("cancel", job_id)
    cancelled = ask("watch", job_id, status=1)
    assert cancelled["state"] == "CANCELLED"
    assert cancelled["estimates"]["k"]["std_error"] is None


def test_a_failed_job_exits_with_one_and_says_why(run, decay_job):
    path = decay_job('initial.x = 5\nsolver.step = 0.01\nfit.objective = "trajectory"')
    path.write_text(path.read_text().replace("-k*x", "(5 + k)*x^2"))
    done = run("submit", path, "--wait", "--json", status=1)
    job = json.loads(done.stdout)
    assert (job["state"], job["estimates"], job["sum_of_squares"]) == ("FAILED", {}, None)
    assert f"error: {job['error']}" in done.stderr


def test_the_servers_refusal_is_bad_input(run, decay_job):
    assert run("submit", decay_job("orders.x = 3"), status=2).stderr.startswith("error: orders.x: ")


def test_an_unreachable_server_is_one_line(run):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = run("jobs", "--server", f"127.0.0.1:{deaf.getsockname()[1]}", status=1)
    (line,) = done.stderr.splitlines()
    assert "fracid serve" in line
