"""The arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path

import click

job_file = click.argument("job_file", metavar="JOB.toml", type=click.Path(path_type=Path))
job_file_or_id = click.argument("job_file", metavar="JOB.toml|ID", type=click.Path(path_type=Path))
job_files = click.argument(
    "job_files", metavar="JOB.toml...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
report = click.option(
    "--report", type=click.Path(path_type=Path), metavar="FILE.html", help="Write a report too."
)
job_id = click.argument("job_id", metavar="ID")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
server = click.option(
    "--server", metavar="HOST:PORT", help="The server. Default: FRACID_SERVER, or 127.0.0.1:50051."
)
token = click.option("--token", help="A bearer token for the server. Default: FRACID_TOKEN.")
tls_ca = click.option(
    "--tls-ca",
    metavar="FILE.pem",
    help="Use TLS, and trust this certificate authority. Default: FRACID_TLS_CA.",
)
database_url = click.option(
    "--database-url",
    metavar="URL",
    help="Where jobs are stored. Default: FRACID_DATABASE_URL, or a SQLite file in your data "
    "directory.",
)
threads = click.option(
    "--threads",
    type=int,
    metavar="N",
    help="Threads for fitting. Default: FRACID_THREADS, or one per core.",
)


def job_location(command: Callable[..., None]) -> Callable[..., None]:
    """The flags that say where `find_job` looks."""
    return server(token(tls_ca(database_url(command))))
