"""Every key of a study travels to a server and back, and the released client reads the result."""

import json

import numpy as np

import fracid
from tests.attachments import save_attachments
from tests.released import reading_script


def test_a_served_study_is_the_local_one_and_its_report_repeats_it(
    release, service, client, tmp_path
):
    t, random = np.repeat(np.arange(10.0), 2), np.random.default_rng(1)

    def record(gain, **keys):
        x = random.normal(gain * -np.expm1(-0.3 * t) + 1, 0.02)
        table = {"t": t, "x": x, "sd": 0.02 + 0 * t, "u": 1 + 0 * t, "n": 0.5 * (1 + x / 1e3)}
        shared = {"sigma": {"x": "sd"}, "totals": "n", "repeated_times": "all", "hold": "cubic"}
        return fracid.Experiment(table, **shared, **keys)

    job = fracid.Job(
        {"x": "k*(level - x)"},
        [
            record(2),
            record(3, parameters={"gain": 3}),
            record(4, role="validation", warmup=8, name="held"),
        ],
        outputs={"n": "half(t)"},
        definitions={"level": "1 + gain*u"},
        tables={"half": {"x": [0, 10], "y": [0, 5]}},
        parameters={"k": (0, 1), "gain": {"bounds": (0, 9), "per_experiment": True}},
        noise={"n": "relative"},
        seed=1,
    )
    local, served = fracid.fit(job), client.wait(client.submit(job))
    assert served.to_dict() | {"id": None} == local.to_dict() | {"id": None}
    assert served.validation[0].rmse["x"] < 0.1

    served.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    save_attachments(page, tmp_path)
    again = fracid.fit(fracid.Job.load(tmp_path / "job.toml"))
    assert (again.estimates, again.validation) == (local.estimates, local.validation)

    printed = release.python(
        reading_script.__file__, tmp_path, served.id, MPLBACKEND="agg", **service.variables
    )
    documents = json.loads(printed)["jobs"][served.id]["documents"]
    assert all(each["estimates"] == served.to_dict()["estimates"] for each in documents)
