"""The commands that run until they are stopped: the server and the worker.

Each flag is named after the setting that it overrides.
"""

from typing import Any

import click

from fracid_service.cli import options
from fracid_service.memory import starting_up

_workers = click.option(
    "--workers",
    type=int,
    metavar="N",
    help="How many jobs run at once. Default: FRACID_WORKERS, or 1.",
)
_metrics_listen = click.option(
    "--metrics-listen",
    metavar="HOST:PORT",
    help="Serve Prometheus metrics here. Default: FRACID_METRICS_LISTEN, or nowhere.",
)
_log_format = click.option(
    "--log-format", metavar="text|json", help="Default: FRACID_LOG_FORMAT, or text."
)


@click.command()
@click.option(
    "--listen", metavar="HOST:PORT", help="The address. Default: FRACID_LISTEN, or 127.0.0.1:50051."
)
@click.option(
    "--web", metavar="HOST:PORT", help="Serve the web page here. Default: FRACID_WEB, or nowhere."
)
@_workers
@options.threads
@options.database_url
@click.option(
    "--tokens-file",
    metavar="FILE",
    help="Require one of the NAME:TOKEN lines in it. Default: FRACID_TOKENS_FILE, or the list in "
    "FRACID_TOKENS.",
)
@click.option(
    "--tls-cert", metavar="FILE.pem", help="Serve TLS with this chain. Default: FRACID_TLS_CERT."
)
@click.option("--tls-key", metavar="FILE.pem", help="Its private key. Default: FRACID_TLS_KEY.")
@click.option(
    "--insecure",
    is_flag=True,
    default=None,
    help="Allow an address other than loopback without tokens.",
)
@_metrics_listen
@_log_format
def serve(**flags: Any) -> None:
    """Serve the gRPC API and run jobs.

    With --workers 0 it serves the API only, and leaves the jobs to `fracid worker`.
    """
    with starting_up():
        from fracid_service import programs
        from fracid_service.settings import Settings

    programs.serve(Settings.from_environment(**flags))


@click.command()
@_workers
@options.threads
@options.database_url
@_metrics_listen
@_log_format
def worker(**flags: Any) -> None:
    """Run jobs from a shared Postgres database, with no API."""
    with starting_up():
        from fracid_service import programs
        from fracid_service.settings import Settings

    programs.work(Settings.from_environment(**flags))
