"""A throwaway nginx in front of a server, from the program that is installed on the machine."""

import shutil
import socket
import subprocess
from contextlib import contextmanager

from tests.requirements import require
from tests.servers import wait_for

_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    {folders}
    {servers}
}}
"""
_FOLDERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextmanager
def running_nginx(folder, servers, address):
    """Serve these `server` blocks, of which one listens on `address`; yield the error log."""
    program = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    require(program, "nginx is not installed")
    folders = "".join(f"{name}_temp_path {name};" for name in _FOLDERS)
    (folder / "nginx.conf").write_text(_CONFIGURATION.format(folders=folders, servers=servers))
    log = folder / "nginx.log"
    host, _, port = address.rpartition(":")

    def listens():
        assert process.poll() is None, log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex((host, int(port))) == 0

    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", log]) as process:
        try:
            wait_for(listens)
            yield log
        finally:
            process.terminate()
