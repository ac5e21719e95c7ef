"""The compose file and the Node client, with the tools that `.ci/run` installs."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from grpc import StatusCode

import fracid
from fracid_service.api.access import Access
from fracid_service.settings import Settings
from tests.requirements import require
from tests.servers import PATIENCE_SECONDS, free_address, running_server, wait_for
from tests.service.calls import connected, refused

ROOT = Path(__file__).parents[2]
NODE_EXAMPLE = ROOT / "examples" / "node"
TOKEN = "a-token-for-the-tests"


def compose_services(**variables):
    """The services as Compose reads them, with anchors and variables filled in."""
    require(shutil.which("docker-compose"), "docker-compose is not installed")
    variables["PATH"] = os.environ["PATH"]
    text = subprocess.check_output(["docker-compose", "config"], cwd=ROOT, env=variables)
    return yaml.safe_load(text)["services"]


def image_settings():
    return dict(re.findall(r"(FRACID_\w+)=(\S+)", (ROOT / "Dockerfile").read_text()))


def image_health_check():
    command = re.search(r"HEALTHCHECK.*?CMD (\[.*?\])", (ROOT / "Dockerfile").read_text(), re.S)
    return ["CMD", *json.loads(command[1])]


def test_only_the_api_is_published_on_loopback_and_it_may_listen_where_it_does():
    services = compose_services()
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert published.keys() == {"api"}
    assert all("127.0.0.1" in str(port) for port in published["api"])
    api = services["api"]
    insecure = "--insecure" in api["command"]
    assert not Access.of(
        Settings(listen=api["environment"]["FRACID_LISTEN"], insecure=insecure)
    ).tokens


def test_the_compose_files_commands_run_a_job_and_pass_their_health_checks(
    postgres, postgres_cluster
):
    cluster = postgres_cluster
    services = compose_services(POSTGRES_PASSWORD=postgres.password, FRACID_TOKENS=f"ann:{TOKEN}")
    database = services["postgres"]["environment"]
    assert (database["POSTGRES_USER"], database["POSTGRES_PASSWORD"]) == (
        "fracid",
        postgres.password,
    )
    # Only addresses change: those of the containers' network become free ones on loopback.
    address = free_address()
    moves = {
        f"@postgres:5432/{database['POSTGRES_DB']}": "@" + cluster.url.partition("@")[2],
        "0.0.0.0:50051": address,
        "0.0.0.0:8080": free_address(),
    }
    health = {name: {"127.0.0.1:50052": free_address()} for name in services}

    def environment(name):
        variables = image_settings() | services[name]["environment"]
        for there, here in (moves | health[name]).items():
            variables = {key: str(value).replace(there, here) for key, value in variables.items()}
        assert variables["FRACID_DATABASE_URL"] == cluster.url
        return variables

    def is_healthy(name, check=None):
        form, program, *arguments = check or services[name]["healthcheck"]["test"]
        assert form == "CMD"
        if name == "postgres":
            command, variables = postgres.client(program), {"PGPORT": str(postgres.port)}
        else:
            command, variables = Path(sys.executable).with_name(program), environment(name)
        return subprocess.run([command, *arguments], env=variables).returncode == 0

    def start(name):
        return cluster.start(*services[name]["command"], forked=False, **environment(name))

    assert not is_healthy("api")
    start("api").listening()
    assert not is_healthy("worker")
    assert not is_healthy("worker", image_health_check())
    start("worker").ready()
    for name in services:
        wait_for(lambda name=name: is_healthy(name))
    for name in ("api", "worker"):
        wait_for(lambda name=name: is_healthy(name, image_health_check()), 20)
    with connected(address) as calls, refused(StatusCode.UNAUTHENTICATED):
        calls.page()
    with fracid.Client(address, token=TOKEN) as client:
        halving = {"t": [0, 1, 2, 3], "x": [8, 4, 2, 1]}
        result = client.wait(client.submit({"x": "-k*x"}, halving, parameters={"k": (0, 2)}))
    assert result.values["k"] == pytest.approx(math.log(2), rel=1e-3)


def test_the_node_client_submits_a_job_and_polls_it_to_the_end(sqlite_url):
    require(
        shutil.which("node") and (NODE_EXAMPLE / "node_modules").is_dir(),
        "the Node client needs Node, and `npm install` in examples/node",
    )
    with running_server(
        sqlite_url, environment={"FRACID_TOKENS": f"ann:{TOKEN}"}, forked=True
    ) as server:
        printed = subprocess.check_output(
            ["node", NODE_EXAMPLE / "fit.js", server.address],
            env={"PATH": os.environ["PATH"], "FRACID_TOKEN": TOKEN},
            text=True,
            timeout=PATIENCE_SECONDS,
        )
    values = {name: float(value) for name, value in re.findall(r"(\S+) = (\S+)", printed)}
    assert values == pytest.approx({"k": 0.7, "initial.x": 2}, rel=1e-3)
