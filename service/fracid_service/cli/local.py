"""The commands that compute on this machine."""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

import click

import fracid
from fracid.kind import JobKind, Read
from fracid_identification.errors import InputError
from fracid_service.cli import options
from fracid_service.cli.exits import FAILED, INTERRUPTED
from fracid_service.cli.files import Output, check_outputs
from fracid_service.cli.job_files import files_read, sequel_writer
from fracid_service.cli.job_output import follow, print_job
from fracid_service.cli.report import find_result, is_an_id, page_at, write_report
from fracid_service.cli.streams import note
from fracid_service.memory import starting_up


def command_for(kind: JobKind) -> click.Command:
    """The command that runs a job of this kind here."""
    name, description, several_files, sequel, takes_id, own_flags = kind.command

    def run(report: Path | None, write: Path | None = None, **flags: Any) -> None:
        paths = flags.pop("job_files") if several_files else [flags.pop("job_file")]
        own = {each.name: flags.pop(each.name) for each in own_flags}
        location = {key: flags.pop(key, None) for key in ("server", "token", "tls_ca")}
        stored = takes_id and is_an_id(paths[0])
        inputs = files_read(paths) if (report or write) and not stored else ()
        written = Output(write, "--write", (".toml",), inputs) if write else None
        page = page_at(report, "--report", inputs) if report else None
        check_outputs(written, page)
        save = sequel_writer(sequel, paths[0], written) if sequel and written else None
        source = paths
        if stored:  # With a server, the database is only where the new job is kept.
            database_url = None if location["server"] else flags["database_url"]
            source = find_result(str(paths[0]), **location, database_url=database_url)
        _run_here(partial(kind.read_request, source, own), **flags, report=page, save=save)

    command = options.job_location(run) if takes_id else options.database_url(run)
    command = options.report(options.threads(command))
    for flag in reversed(own_flags):
        types = [click.Path(path_type=Path) if each is Path else each for each in flag.types]
        kinds = tuple(types) if len(types) > 1 else types[0]
        add = click.option(f"--{flag.name}", type=kinds, metavar=flag.metavar, help=flag.help)
        command = add(command)
    if sequel:
        path = click.Path(path_type=Path)
        command = click.option("--write", type=path, metavar=sequel.metavar, help=sequel.help)(
            command
        )
    files = options.job_file_or_id if takes_id else options.job_file
    files = options.job_files if several_files else files
    return click.command(name, help=description)(files(options.as_json(command)))


def _run_here(
    read: Callable[[], Read],
    as_json: bool,
    report: Output | None,
    threads: int | None,
    database_url: str | None,
    save: "Callable[[fracid.Result], None] | None" = None,
) -> None:
    from fracid_service.settings import Settings

    spec, account = read()
    settings = Settings.from_environment(threads=threads, database_url=database_url, workers=1)
    with starting_up():
        from fracid_service.programs import embedded

    with embedded(settings) as address, fracid.Client(address) as client:
        submitted = client._submit(spec, None)
        try:
            for line in account:
                note(line)
            del spec  # The job has its own copy of the samples.
            final = follow(client, submitted.id)
        except KeyboardInterrupt:
            note("Stopping; press Ctrl-C again to leave at once.")
            client.cancel(submitted)
            print_job(final := follow(client, submitted.id), as_json)
            _write_files(client, final, report, save)
            sys.exit(INTERRUPTED)
        print_job(final, as_json)
        _write_files(client, final, report, save)
        if final.state != "SUCCEEDED":
            sys.exit(FAILED)


def _write_files(
    client: "fracid.Client",
    job: "fracid.JobStatus",
    report: Output | None,
    save: "Callable[[fracid.Result], None] | None",
) -> None:
    """Those of a job that was stopped hold its best point, and say so."""
    if job.result is None:
        if report or save:
            note("No file was written, since the job has no result.")
        return
    if save is not None:
        save(job.result)
    if report is not None:
        write_report(client.get(job, full=True), report)


@click.command()
@options.job_file_or_id
@click.option("--until", type=float, metavar="T", help="The last time. A spectrum needs none.")
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE.csv",
    help="Default: standard output.",
)
@options.job_location
def simulate(
    job_file: Path, until: float | None, output: Path | None, **location: str | None
) -> None:
    """Solve a model whose quantities are all fixed, or that of a finished job, and write CSV.

    The columns are t, then the outputs. A template's usual values fill what the job leaves out.
    """
    result = find_result(str(job_file), **location) if is_an_id(job_file) else None
    table = None
    if output and result:  # A stored job has no paths, so any table might be its data.
        if output.is_file() and output.stat().st_size:
            reason = f"{str(output)!r} exists, and may be the job's data; name a new file"
            raise InputError("--output", reason)
        table = Output(output, "--output")
    elif output:
        table = Output(output, "--output", inputs=files_read([job_file]))
    check_outputs(table)
    with warnings.catch_warnings(record=True) as raised:
        trajectory = fracid.simulate(result or fracid.Job.load(job_file), until=until)
    for each in raised:
        note(f"Warning: {each.message}")
    if table is None:
        _write_csv(trajectory, sys.stdout)
        return
    with table.open() as file:
        _write_csv(trajectory, file)
    note(f"Wrote {len(trajectory.times):,} rows to {output}")


def _write_csv(trajectory: "fracid.Trajectory", file: IO[str]) -> None:
    from fracid.display.csv_file import write_csv

    # Times lose their last two digits, which hold only the step's rounding.
    series = trajectory.outputs or trajectory.states
    spectrum = any(name.endswith(".imag") for name in series)
    write_csv(file, trajectory.times, series, time_format="%.15g", spectrum=spectrum)
