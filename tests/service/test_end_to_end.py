import json
import subprocess
from contextlib import closing

import pytest
import sqlalchemy as sa

from fracid_storage.database import Database
from tests.servers import COMMAND, PATIENCE_SECONDS, environment_with, running_server

JOB = """
name = "lynx and hare"
model.template = "lotka-volterra"
orders = {{ x = 1, y = 1 }}
fit.noise = "constant"
search.seed = 1

[[data]]
file = '{file}'
time = "Year"
columns = {{ x = "Hare", y = "Lynx" }}
"""
# An ordinary least-squares fit of the same equations, made without fracid.
REFIT = {"alpha": 0.4812, "beta": 0.02483, "gamma": 0.9260, "delta": 0.02753}
REFIT_SUM_OF_SQUARES = 594.745


def command(server, *arguments):
    done = subprocess.run(
        [COMMAND, *arguments, "--json", "--server", server.address],
        env=environment_with(),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_lynx_and_hare_record_is_fitted_and_outlives_the_server(
    database_url, measured_data, tmp_path
):
    job_file = tmp_path / "job.toml"
    job_file.write_text(JOB.format(file=measured_data / "hudson_bay_lynx_hare.csv"))
    with running_server(database_url) as server:
        job = command(server, "submit", job_file, "--wait")
        assert server.stop() == 0
    values = {name: estimate["value"] for name, estimate in job["estimates"].items()}
    assert {name: values[name] for name in REFIT} == pytest.approx(REFIT, rel=0.005)
    assert job["sum_of_squares"] == pytest.approx(REFIT_SUM_OF_SQUARES, rel=0.005)

    with running_server(database_url, "--workers", "0", forked=True) as server:
        assert command(server, "status", job["id"]) == job
    with closing(Database(database_url)) as database, database.read() as connection:
        rows = connection.execute(sa.text("SELECT name, value FROM estimates"))
        assert {row.name: row.value for row in rows} == values
