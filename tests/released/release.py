"""Release 0.1.0: its recorded fixtures, and its packages out of the repository's history."""

import io
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

from tests.servers import PATIENCE_SECONDS, environment_with

COMMIT = "6b23b43"
PACKAGES = ("fracid", "identification", "service", "storage")
ROOT = Path(__file__).parents[2]
FROZEN = Path(__file__).with_name("frozen")
OWNER, TOKEN = "ann", "a-token-of-some-length"
"""Whose the stored job is."""


@dataclass(frozen=True)
class Release:
    """The released packages, in a folder of their own."""

    folder: Path

    @classmethod
    def extract(cls, folder):
        """Raises OSError or CalledProcessError without git or without the history."""
        archive = ["git", "archive", COMMIT, *PACKAGES]
        packed = subprocess.run(archive, cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(packed)) as files:
            files.extractall(folder, filter="data")
        return cls(folder)

    def python(self, *arguments, **variables):
        """The output of `python ARGUMENTS`, in which `import fracid` gives the release.

        Keep to the client: a fit or a prediction would compile the released solver first.
        """
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=self.folder,
            env=environment_with(PYTHONPATH=str(self.folder), **variables),
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout
