"""A fit's progress, as a line of text and as a bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fracid.display.text import columns, figure, printable, to_the_error
from fracid_identification.results.result import Progress

if TYPE_CHECKING:
    from rich.console import RenderableType

_LOSS_DIGITS = 4
_MOST_ROWS = 20
_MINUTES_FROM = 90


def describe_progress(progress: Progress) -> str:
    left = "" if progress.seconds_left is None else f"{_time_left(progress.seconds_left)}; "
    if progress.best_loss is None and not progress.generation:
        return f"{left}{progress.evaluations:,} evaluations"
    loss = figure(progress.best_loss, _LOSS_DIGITS)
    return (
        f"{left}loss {loss}, generation {progress.generation:,}, "
        f"{progress.evaluations:,} evaluations"
    )


def first_estimates(progress: Progress) -> list[tuple[str, ...]]:
    """Each one's name, value and standard error."""
    estimates = progress.estimates.items()
    return [(name, *to_the_error(each.std_error, each.value)) for name, each in estimates]


def first_estimates_table(progress: Progress) -> str:
    rows = [("quantity", "value", "std error"), *first_estimates(progress)[:_MOST_ROWS]]
    return f"First estimates, not yet checked:\n{columns(rows, right=(1, 2))}"


def _time_left(seconds: float) -> str:
    """To one or two digits, since it is a guess."""
    if seconds < _MINUTES_FROM:
        return f"about {max(round(seconds, -1 if seconds > 20 else 0), 1):.0f} s left"
    return f"about {seconds / 60:,.0f} min left"


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Yield a function that moves a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda progress: None
        return
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column
    from rich.text import Text

    first = ""

    class Display(bars.Progress):
        def get_renderables(self) -> Iterator["RenderableType"]:
            if first:
                yield Text(first)
            yield from super().get_renderables()

    with Display(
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
            nonlocal first
            first = first_estimates_table(progress) if progress.estimates else ""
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
