"""A real server with its page, and callers who fill in its forms without a browser."""

import math
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count

import httpx
import lxml.html

import fracid
from fracid.messages import specification_from_message, specification_to_message
from fracid.v1 import service_pb2 as api
from fracid_identification.job.resolve import resolve
from tests.servers import Program, running_server
from tests.service.calls import connected

TOKENS = {f"user{number}": f"the-token-of-user-{number:03}" for number in range(200)}
MARKUP = "<img src=x onerror=alert(1)>\"'"
DECAY = "Time (s),Signal (mV)\n" + "".join(
    f"{row / 10},{2 * math.exp(-0.07 * row) + 0.01 * math.sin(row**2):.4f}\n" for row in range(40)
)
"""x' = -0.7 x from 2, with a little noise."""
STUDY = "ID,hours,conc,amt,flow,note\n" + "".join(
    f"{who},{t},{10 * math.exp(-0.1 * who * t):.4f},{'' if t else 10},{1 + t % 2},fine\n"
    for who in (3, 1, 2)
    for t in range(12)
)
SIGNAL = "column.'Signal (mV)'"
MOST_BYTES = 200_000


@dataclass
class Served:
    program: Program
    url: str
    _users: count = field(default_factory=count)

    def new_token(self):
        """That of a user with no jobs, so that tests can share a server."""
        return TOKENS[f"user{next(self._users)}"]


@contextmanager
def serving(folder, *arguments, **variables):
    tokens = ",".join(f"{name}:{token}" for name, token in TOKENS.items())
    with running_server(
        f"sqlite:///{folder / 'jobs.sqlite'}",
        *("--web", "127.0.0.1:0", "--threads", "1", *arguments),
        environment={"FRACID_TOKENS": tokens, **variables},
        forked=True,
    ) as program:
        yield Served(program, program.wait_for_log(r"serving the page at (\S+)")[1])


class Page:
    def __init__(self, response):
        self.response = response
        self.html = lxml.html.fromstring(response.text)
        for area in self.html.iter("textarea"):
            area.text = area.text.removeprefix("\n")  # As a browser does.

    def text(self, id):
        return " ".join(self.html.get_element_by_id(id).text_content().split())

    def link(self, id):
        return self.html.xpath("string(//a[@id=$id]/@href)", id=id)

    @property
    def names(self):
        """Those of the jobs that are listed."""
        return self.html.xpath("//*[@id='jobs']//a/text()")

    @property
    def values(self):
        """What a browser would post."""
        return dict(self.html.get_element_by_id("job").form_values())

    @property
    def errors(self):
        """By the name of the field that each is said to describe."""
        marked = self.html.xpath("//*[@aria-invalid]")
        return {each.get("name"): self.text(each.get("aria-describedby")) for each in marked}


class Visitor:
    """One user, over HTTP and over gRPC."""

    def __init__(self, served):
        self.token, self._address = served.new_token(), served.program.address
        self.authorization = {"authorization": f"Bearer {self.token}"}
        self.http = plain_client(served.url, headers=self.authorization)
        self.client = fracid.Client(self._address, token=self.token)

    def close(self):
        self.http.close()
        self.client.close()

    def open(self, path, **query):
        response = self.http.get(path, params=query or None)
        assert response.status_code == 200, response.text
        return Page(response)

    def change(self, page, changes=(), file=None):
        """`file` is a name and a content."""
        files = {"data.file": file} if file else None
        response = self.http.post("/new", data=page.values | dict(changes), files=files)
        tried = dict(changes).get("action") == "run"
        assert response.status_code == (422 if tried else 200), response.text
        return Page(response)

    def run(self, page, changes=()):
        """The id of the new job."""
        response = self.http.post("/new", data=page.values | dict(changes) | {"action": "run"})
        assert response.status_code == 303, Page(response).errors or response.text
        return response.headers["location"].removeprefix("/jobs/")

    def submit(self, name=""):
        return self.client.submit(halving("-k*x"), name=name).id

    def stored(self, job_id):
        request = api.GetJobRequest(id=job_id, view=api.JOB_VIEW_FULL)
        with connected(self._address) as calls:
            job = calls.stub.GetJob(request, metadata=[*self.authorization.items()]).job
        return specification_from_message(job.spec)


def halving(rate):
    return fracid.Job({"x": rate}, {"t": [0, 1, 2, 3], "x": [8, 4, 2, 1]}, parameters={"k": (0, 2)})


def filled_form(visitor, changes=()):
    """One that is ready to fit the decay."""
    typed = {
        "kind": "equations",
        "model.equations": "x' = -k*x",
        SIGNAL: "outputs.x",
        "parameters.k.lower": "0",
        "parameters.k.upper": "2",
    }
    return visitor.change(visitor.open("/new"), typed | dict(changes), ("decay.csv", DECAY))


def meaning(spec):
    """A job's samples, and all else with its defaults filled in, since a form states those."""
    return specification_to_message(spec).data, specification_to_message(resolve(spec).resolved)


def plain_client(url, **keywords):
    """Without the environment's proxies, and without the cost of loading the public authorities."""
    return httpx.Client(base_url=url, **{"verify": False, "trust_env": False, **keywords})
