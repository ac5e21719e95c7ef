"""A real file system that is small enough to fill."""

import errno
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.requirements import require

MEGABYTE = 10**6


class Disk:
    def __init__(self, folder):
        self.folder = folder

    @property
    def free(self):
        return shutil.disk_usage(self.folder).free

    def fill(self):
        """As another program would, to the last byte; returns that program's file."""
        file = self.folder / "filler"
        with file.open("ab", buffering=0) as filler:
            try:
                while True:
                    filler.write(bytes(MEGABYTE))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise
        return file


@pytest.fixture
def small_disk():
    """Of 60 MB, at a path with a space in it."""
    with TemporaryDirectory(prefix="fracid disk ") as folder:
        mount = ["mount", "-t", "tmpfs", "-o", f"size={60 * MEGABYTE}", "tmpfs", folder]
        mounted = shutil.which("mount") and subprocess.run(mount).returncode == 0
        require(mounted, "a small disk needs Linux, and the right to mount one")
        try:
            yield Disk(Path(folder))
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)
