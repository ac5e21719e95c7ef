"""The command that writes a job's result for a paper."""

from pathlib import Path

import click

from fracid_identification.errors import InputError
from fracid_service.cli import options
from fracid_service.cli.files import blaming
from fracid_service.cli.report import find_result
from fracid_service.cli.streams import note


@click.command()
@options.job_id
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FOLDER",
    help="It is made if need be.",
)
@options.job_location
def export(job_id: str, output: Path, **location: str | None) -> None:
    """Write a job's equations and tables as LaTeX, and its figures as SVG, PDF and CSV.

    The job is looked for as `fracid report` looks for it. No file is replaced but those of an
    earlier export.
    """
    result = find_result(job_id, **location)
    try:
        with blaming(output, "--output"):
            files = result.export(output)
    except InputError as error:
        raise InputError("--output", error.reason) from None
    note(f"Wrote {len(files)} files to {output}; {files[0].name} lists them")
