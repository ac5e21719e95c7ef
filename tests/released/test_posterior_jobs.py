"""Priors and a posterior travel to a server and back, and the released client reads the result."""

import json
import subprocess

import numpy as np

import fracid
from tests.attachments import save_attachments
from tests.servers import COMMAND

READ = """
import json, sys, fracid
with fracid.Client() as client:
    assert sys.argv[1] in [job.id for job in client.jobs()]
    print(json.dumps([client.get(sys.argv[1], full=full).to_dict() for full in (False, True)]))
"""


def test_a_served_posterior_is_the_local_one_and_its_report_repeats_it(
    release, service, client, tmp_path
):
    t = np.linspace(0, 4, 21)
    job = fracid.Job(
        {"x": "-k*x"},
        {"t": t, "x": np.random.default_rng(1).normal(2 * np.exp(-0.7 * t), 0.02)},
        parameters={"k": {"bounds": (0, 2), "prior": {"lognormal": (0.5, 0.4)}}},
        initial={"x": {"bounds": (-5, 5), "prior": {"normal": (0, 3)}}},
        intervals="posterior",
        effective_samples=400,
        step=0.05,
        seed=1,
    )
    local, served = fracid.fit(job), client.wait(client.submit(job))
    document = served.to_dict()
    assert document | {"id": None} == local.to_dict() | {"id": None}
    assert document["resolved"]["initial"]["x"]["prior"] == {"normal": [0, 3]}
    assert document["posterior"].keys() == {"effective_samples", "r_hat", "walkers", "steps"}
    assert not client.get(served.id).result.posterior.samples

    table = tmp_path / "samples.csv"
    subprocess.run(
        [COMMAND, "samples", served.id, "--output", table], env=service.variables, check=True
    )
    written = np.genfromtxt(table, delimiter=",", names=True, deletechars="")
    np.testing.assert_equal({n: written[n] for n in written.dtype.names}, local.posterior.samples)

    served.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'alt="The posterior of k, initial.x"' in page
    assert "0 to 2 with a lognormal prior (0.5, 0.4)" in page
    save_attachments(page, tmp_path)
    again = fracid.fit(fracid.Job.load(tmp_path / "job.toml"))
    assert (again.estimates, again.posterior) == (local.estimates, local.posterior)

    for read in json.loads(release.python("-c", READ, served.id, **service.variables)):
        assert read["estimates"] == document["estimates"]
        assert read["resolved"]["fit"]["intervals"] == "covariance"
