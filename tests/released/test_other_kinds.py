"""Discoveries and selections travel to a server and back, and the released client reads them."""

import json

import numpy as np

import fracid
from tests.selection.rivals import rival

READ = """
import json, sys, fracid
with fracid.Client() as client:
    listed = [job.id for job in client.jobs()]
    views = lambda job: (client.get(job).result, client.wait(job))
    read = {job: [(r.to_dict()["estimates"], repr(r)) for r in views(job)] for job in sys.argv[1:]}
print(json.dumps([fracid.__file__, listed, read]))
"""


def test_each_is_the_local_one_and_the_release_sees_its_best_fit(release, service, client):
    t = np.linspace(0, 4, 60)
    record = {"t": t, "x": np.random.default_rng(0).normal(2 * np.exp(-t), 0.003)}
    library = {"degree": 2, "orders": 1, "forbid": {"x": ["1"]}, "seed": 1}
    jobs = [rival("bare"), rival("level")]
    submitted = [client.submit_discovery(record, **library), client.submit_selection(jobs)]
    discovered, selected = served = [client.wait(job) for job in submitted]
    local = [fracid.discover(record, **library), fracid.select(jobs)]
    for there, here in zip(served, local, strict=True):
        assert there.to_dict() | {"id": None} == here.to_dict()
        assert (there.predict().states["x"] == here.predict().states["x"]).all()
    assert (list(discovered.equations), selected.ranking[0].name) == (["x"], "level")

    printed = release.python("-c", READ, *(each.id for each in served), **service.variables)
    package, listed, read = json.loads(printed)
    assert package.startswith(str(release.folder))
    assert listed[:2] == [selected.id, discovered.id]
    for result in served:
        for estimates, table in read[result.id]:
            assert estimates == result.to_dict()["estimates"]
            assert "initial.x" in table
