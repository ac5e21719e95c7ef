from contextlib import closing

import pytest

from tests.web.visitors import MOST_BYTES, Visitor, serving


@pytest.fixture(scope="session")
def uploads(tmp_path_factory):
    return tmp_path_factory.mktemp("uploads")


@pytest.fixture(scope="session")
def idle(tmp_path_factory, uploads):
    """A server with no workers, whose jobs stay in the queue."""
    with serving(
        tmp_path_factory.mktemp("idle"),
        *("--workers", "0"),
        FRACID_MAX_MESSAGE_BYTES=str(MOST_BYTES),
        FRACID_MAX_SAMPLES="5000",
        FRACID_WEB_HOSTS="fracid.example, Other.Example:8443",
        TMPDIR=str(uploads),
    ) as served:
        yield served


@pytest.fixture(scope="session")
def working(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("working")) as served:
        yield served


@pytest.fixture
def ann(idle):
    with closing(Visitor(idle)) as visitor:
        yield visitor


@pytest.fixture
def bob(idle):
    with closing(Visitor(idle)) as visitor:
        yield visitor
