"""A fit's progress, as a line of text and as a bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fracid.display.text import figure, printable
from fracid_identification.results.result import Progress

_LOSS_DIGITS = 4


def describe_progress(progress: Progress) -> str:
    if progress.best_loss is None and not progress.generation:
        return f"{progress.evaluations:,} evaluations"
    loss = figure(progress.best_loss, _LOSS_DIGITS)
    return f"loss {loss}, generation {progress.generation:,}, {progress.evaluations:,} evaluations"


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Yield a function that moves a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda progress: None
        return
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=12),
        bars.TimeElapsedColumn(),
        bars.TextColumn(
            "{task.fields[figures]}", markup=False, table_column=Column(ratio=1, no_wrap=True)
        ),
        console=Console(stderr=True),
        expand=True,
        transient=True,
        redirect_stdout=False,
    ) as display:
        task_id = display.add_task("waiting", total=None, figures="")

        def show(progress: Progress) -> None:
            # With no total the bar pulses, and a full one would stop the clock before the end.
            fraction = progress.fraction
            display.tasks[0].total = 1.0 if fraction is not None and fraction < 1 else None
            display.update(
                task_id,
                description=printable(progress.stage),
                completed=fraction or 0.0,
                figures=describe_progress(progress),
            )

        yield show
