from contextlib import closing

import pytest

from fracid_storage.database import Database
from fracid_storage.schema import migrate
from tests.disks import small_disk  # noqa: F401
from tests.postgres import database_url, postgres  # noqa: F401


@pytest.fixture
def empty_database(database_url):  # noqa: F811
    with closing(Database(database_url)) as database:
        yield database


@pytest.fixture
def database(empty_database):
    migrate(empty_database)
    return empty_database
