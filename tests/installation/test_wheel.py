"""The names in the wheel. `make check-wheel` checks the same in a new environment."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.installation.claimed_names import generic
from tests.servers import PATIENCE_SECONDS, environment_with, free_address

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    builder = WheelBuilder(str(HERE.parents[1]))
    [path] = builder.build(directory=str(tmp_path_factory.mktemp("wheel")), versions=["standard"])
    with ZipFile(path) as wheel:
        yield wheel


def python(*arguments, folder, **variables):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment_with(**variables),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


def test_the_wheel_claims_no_generic_name_but_that_of_the_probe(wheel):
    assert generic(wheel.namelist()) == ["service/probe.py"]


def test_the_probe_runs_from_the_wheel(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    folders = [str(tmp_path / "site"), *map(sysconfig.get_path, ("purelib", "platlib"))]
    variables = {"PYTHONPATH": os.pathsep.join(folders), "FRACID_LISTEN": free_address()}
    # Without the site module, the editable installation of this checkout is out of reach.
    done = python("-S", "-m", "service.probe", "api", folder=tmp_path, **variables)
    assert done.returncode == 1
    assert done.stderr.startswith("not healthy"), done.stderr


def test_a_fit_runs_among_a_users_modules_with_the_names_of_our_folders():
    done = python("identification.py", folder=HERE / "project")
    assert (done.returncode, done.stdout) == (0, "fitted\n"), done.stderr
