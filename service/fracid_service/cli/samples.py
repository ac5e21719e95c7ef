"""The command that exports the samples of a job's posterior."""

from pathlib import Path

import click

from fracid_identification.errors import InputError
from fracid_service.cli import options
from fracid_service.cli.files import writing
from fracid_service.cli.report import find_job, require_finished
from fracid_service.cli.streams import note


@click.command()
@options.job_id
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE.csv",
    help="The table to write.",
)
@options.job_location
def samples(job_id: str, output: Path, **location: str | None) -> None:
    """Write the samples of a job's posterior as CSV.

    The job is looked for as `fracid report` looks for it.
    """
    job = find_job(job_id, **location)
    require_finished(job)
    if job.result is None or job.result.posterior is None:
        reason = f'job {job.id} has no posterior; let a job with intervals = "posterior" finish'
        raise InputError("ID", reason)
    with writing(output, "--output"):
        job.result.write_samples(output)
    note(f"Wrote {output}")
