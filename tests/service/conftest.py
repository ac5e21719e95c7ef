import pytest

from tests.disks import small_disk  # noqa: F401
from tests.postgres import database_url, postgres  # noqa: F401
from tests.service.cluster import cluster_on


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'jobs.sqlite'}"


@pytest.fixture
def cluster(database_url):  # noqa: F811
    with cluster_on(database_url) as cluster:
        yield cluster


@pytest.fixture
def sqlite_cluster(sqlite_url):
    with cluster_on(sqlite_url) as cluster:
        yield cluster


@pytest.fixture
def postgres_cluster(postgres):  # noqa: F811
    with cluster_on(postgres.new_database()) as cluster:
        yield cluster
