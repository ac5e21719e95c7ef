"""Following jobs and printing them."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING

import click

from fracid.display.text import ABSENT, columns, figure, printable
from fracid_service.cli.exits import FAILED
from fracid_service.cli.streams import note, page_width, print_json

if TYPE_CHECKING:
    from fracid import Client, Job, JobStatus

_COLOURS = {"SUCCEEDED": "green", "FAILED": "red", "CANCELLED": "yellow"}


def describe_data(job: Job) -> None:
    for line in job.describe_data():
        note(line)


def follow(client: Client, job_id: str) -> JobStatus:
    """Show a job's progress, and return its final status."""
    from fracid.display.progress import progress_bar

    with progress_bar() as show:
        for status in client.watch(job_id):
            if status.progress is not None:
                show(status.progress)
    return status


def print_job(status: JobStatus, as_json: bool) -> None:
    if as_json:
        print_json(status.to_dict())
    else:
        click.echo("\n\n".join(filter(None, (_heading(status), _body(status)))))
    if status.error:
        note(f"error: {status.error}")


def print_outcome(status: JobStatus, as_json: bool) -> None:
    """Print a job that was waited for; anything short of success is a failure."""
    print_job(status, as_json)
    if status.state != "SUCCEEDED":
        sys.exit(FAILED)


def print_job_list(jobs: Iterable[JobStatus]) -> None:
    rows = [("id", "state", "submitted", "took", "name")]
    rows += [
        (job.id, job.state, _local_time(job.create_time), _duration(job) or ABSENT, job.name)
        for job in jobs
    ]
    print(columns(rows, right=(3,)))


def _heading(status: JobStatus) -> str:
    state = click.style(status.state, fg=_COLOURS.get(status.state), bold=True)
    name = f" ({printable(status.name)})" if status.name else ""
    took = _duration(status)
    return f"Job {printable(status.id)}{name}: {state}" + (f" after {took}" if took else "")


def _body(status: JobStatus) -> str:
    from fracid.display.progress import describe_progress, first_estimates_table
    from fracid.display.standing import so_far
    from fracid.display.summary import summarise

    if status.result is not None:
        stopped = "" if status.state == "SUCCEEDED" else f"{so_far(status.result)}:\n\n"
        return stopped + summarise(status.result, bool(stopped), page_width())
    if status.progress is None or status.finished:
        return ""
    stage = f"{printable(status.progress.stage)}: {describe_progress(status.progress)}"
    if status.progress.estimates:
        return f"{stage}\n\n{first_estimates_table(status.progress)}"
    best = [(name, figure(value)) for name, value in status.progress.best_values.items()]
    return (
        f"{stage}\n\n{columns([('quantity', 'best so far'), *best], right=(1,))}" if best else stage
    )


def _duration(status: JobStatus) -> str | None:
    if status.start_time is None or status.finish_time is None:
        return None
    seconds = (status.finish_time - status.start_time).total_seconds()
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:,.0f} s"


def _local_time(time: datetime | None) -> str:
    return ABSENT if time is None else f"{time.astimezone():%Y-%m-%d %H:%M:%S}"
