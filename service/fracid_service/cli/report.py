"""The command that writes a job's report."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

import click

import fracid
from fracid.errors import JobNotFoundError, ServerError
from fracid_identification.errors import FracidError, InputError
from fracid_service.cli import options
from fracid_service.cli.files import Output, blaming
from fracid_service.cli.streams import note
from fracid_service.memory import return_small_blocks, starting_up

if TYPE_CHECKING:
    from fracid import JobStatus, Result

_AN_ID = re.compile(r"[0-9a-fA-F]{8}(-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}")


@click.command()
@options.job_id
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE.html",
    help="The page to write.",
)
@options.job_location
def report(job_id: str, output: Path, **location: str | None) -> None:
    """Write a job's result as one HTML page.

    The job is looked for on the server, and then among those that `fracid fit` stored here.
    With --server or --database-url, only there.
    """
    page = page_at(output, "--output")
    page.check()
    write_report(find_job(job_id, **location), page)


def find_job(
    job_id: str, server: str | None, token: str | None, tls_ca: str | None, database_url: str | None
) -> JobStatus:
    """In full: from the server, or else from among those that were fitted here."""
    if server and database_url:
        raise InputError("--server", "cannot be given with --database-url; keep one of them")
    if database_url:
        return _fetch_stored(job_id, database_url)
    try:
        with fracid.Client(server, token=token, tls_ca=tls_ca) as client:
            return client.get(job_id, full=True)
    except ServerError as on_server:
        if server:
            raise
        try:
            return _fetch_stored(job_id, None)
        except JobNotFoundError:
            reason = f"the job is not among those fitted here, and {on_server}"
            raise type(on_server)(on_server.code, reason) from None


def is_an_id(argument: Path) -> bool:
    return bool(_AN_ID.fullmatch(str(argument))) and not argument.exists()


def find_result(job_id: str, **location: str | None) -> Result:
    return result_of_job(find_job(job_id, **location))


def result_of_job(job: JobStatus) -> Result:
    require_finished(job)
    if job.result is None:
        why = job.error or "it was cancelled before it had found a point"
        raise FracidError(f"job {job.id} has no result to report: {why}")
    return job.result


def require_finished(job: JobStatus) -> None:
    if not job.finished:
        reason = f"job {job.id} is {job.state}; wait for it with `fracid watch {job.id}`"
        raise InputError("ID", reason)


def page_at(path: Path, flag: str, inputs: Collection[Path] = ()) -> Output:
    return Output(path, flag, (".html", ".htm"), inputs)


def write_report(job: JobStatus, page: Output) -> None:
    result = result_of_job(job)
    return_small_blocks()
    page.check()
    with blaming(page.path, page.flag):
        result.write_report(page.path)
    note(f"Wrote {page.path}")


def _fetch_stored(job_id: str, database_url: str | None) -> JobStatus:
    with starting_up():
        from fracid_service.programs import embedded
        from fracid_service.settings import Settings

    settings = Settings.from_environment(database_url=database_url, workers=1)
    with embedded(settings) as address, fracid.Client(address) as client:
        return client.get(job_id, full=True)
