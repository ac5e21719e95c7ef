"""Earlier databases and clients go on working, and jobs in flight survive an upgrade."""

import shutil
import sqlite3
import subprocess
from contextlib import closing
from hashlib import sha256

import pytest

import fracid
from fracid.v1 import service_pb2 as api
from fracid.v1.result_pb2 import Result
from fracid.v1.specification_pb2 import JobSpec
from fracid_storage.schema import MIGRATIONS, known_revisions
from tests.service.calls import RATE, connected, decay, estimates
from tests.service.cluster import lengthy, undisturbed
from tests.service.compatibility.freeze import BUF, DIGESTS, FROZEN, FROZEN_VERSION, ROOT, freeze
from tests.service.compatibility.release import release

# Who wrote each stored database. The release's two are the work of commit 6b23b43 itself.
VERSIONS = {f"schema-{revision}": FROZEN_VERSION for revision in known_revisions()}
VERSIONS["release-0.1.0"] = "0.1.0"
NEXT_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", "{last}"

def upgrade():
    op.add_column("jobs", sa.Column("note", sa.Text))
"""


def restore(request, cluster, name):
    if cluster.database.is_sqlite:
        shutil.copyfile(FROZEN / f"{name}.db", cluster.database.engine.url.database)
        return
    psql = request.getfixturevalue("postgres").client("psql")
    options = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1"]
    dump = FROZEN / f"{name}.sql"
    subprocess.run([psql, *options, f"--file={dump}", cluster.url], check=True)


@pytest.mark.parametrize("name", VERSIONS)
def test_a_stored_database_is_read_and_its_jobs_in_flight_are_finished(request, cluster, name):
    restore(request, cluster, name)
    specifications = dict(cluster.rows("SELECT job_id, specification FROM job_data"))
    [(result,)] = cluster.rows("SELECT result FROM full_results")
    stored = dict(cluster.rows("SELECT name, value FROM estimates"))
    server = cluster.start("serve", FRACID_TAKEOVER_SECONDS="1")
    with connected(server.listening().address) as calls:
        jobs = {job.name: calls.get(job, view=api.JOB_VIEW_FULL) for job in calls.page().jobs}
        finished = jobs["finished"]
        assert estimates(finished) == stored == {"k": pytest.approx(RATE, rel=1e-3)}
        assert finished.result == Result.FromString(result)
        assert finished.result.version == VERSIONS[name]
        assert {job.id: job.spec for job in jobs.values()} == {
            job_id: JobSpec.FromString(spec) for job_id, spec in specifications.items()
        }
        assert finished.result.fitted[0].times == finished.spec.data[0].times
        for job in (jobs["running"], jobs["queued"]):
            cluster.assert_undisturbed(job, job.spec)
        calls.delete(finished)
        cluster.assert_undisturbed(calls.submit(decay(seed=2)), decay(seed=2))


def test_a_newer_release_finishes_the_jobs_and_the_older_then_refuses(cluster, tmp_path):
    migrations = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
    script = NEXT_MIGRATION.format(last=known_revisions()[-1])
    (migrations / "versions" / "9000_note.py").write_text(script)
    old = cluster.start("serve").listening()
    with connected(old.address) as calls:
        jobs = [(calls.submit(spec), spec) for spec in (lengthy(), decay(seed=2))]
    cluster.checkpoint_seconds(jobs[0][0])
    assert old.stop() == 0
    new = cluster.start("serve", command=release("99", migrations))
    new.listening()
    for job, spec in jobs:
        result, expected = cluster.stored_result(job), undisturbed(spec.SerializeToString())
        assert result.version == "99"
        result.version = expected.version
        assert result == expected
    new.kill()

    def contents():
        return [cluster.rows(f"SELECT * FROM {name}") for name in ("jobs", "workers")]

    before = contents()
    refusal = cluster.start("serve")
    assert refusal.process.wait() == 1
    assert "newer fracid" in refusal.log()
    assert contents() == before


def breaking_changes(folder, image):
    command = [BUF, "breaking", "--against", image]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


# The image of 0.1.0 is api.binpb, and those of later versions have the version in their names.
@pytest.mark.parametrize("image", sorted(FROZEN.glob("api*.binpb")), ids=lambda image: image.stem)
def test_the_api_keeps_all_that_a_frozen_image_has(image, tmp_path):
    assert breaking_changes(ROOT, image) == (0, "")
    shutil.copy(ROOT / "buf.yaml", tmp_path)
    proto = shutil.copytree(ROOT / "proto", tmp_path / "proto") / "fracid/v1/service.proto"
    proto.write_text(proto.read_text().replace("string error = 9;", ""))
    assert '"error"' in breaking_changes(tmp_path, image)[1]


def test_freezing_adds_what_is_missing_and_rewrites_nothing(tmp_path):
    folder, digests = tmp_path / FROZEN.relative_to(ROOT), tmp_path / DIGESTS
    folder.mkdir(parents=True)
    digests.parent.mkdir(parents=True)
    schema = folder / f"schema-{known_revisions()[-1]}"
    image = folder / f"api-{fracid.__version__}.binpb"
    earlier = [folder / "api.binpb", schema.with_suffix(".sql"), digests]
    for file in earlier:
        file.write_text("released\n")

    added = freeze(tmp_path)
    assert [tmp_path / path for path in added] == [schema.with_suffix(".db"), image]
    assert breaking_changes(ROOT, image) == (0, "")
    with closing(sqlite3.connect(schema.with_suffix(".db"))) as database:
        states = {state for (state,) in database.execute("SELECT state FROM jobs")}
    assert states == {"SUCCEEDED", "RUNNING", "QUEUED"}
    lines = [f"{sha256((tmp_path / path).read_bytes()).hexdigest()}  {path}" for path in added]
    assert digests.read_text().splitlines() == ["released", *lines]

    for path in added:
        (tmp_path / path).write_text("released\n")
    assert freeze(tmp_path) == []
    assert [file.read_text() for file in folder.iterdir()] == ["released\n"] * 4
    assert digests.read_text().splitlines() == ["released", *lines]
