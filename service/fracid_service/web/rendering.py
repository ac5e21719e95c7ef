"""Fills the page's templates. Every value is escaped, so users' text stays text."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse

from fracid.display.progress import describe_progress, first_estimates
from fracid.display.text import figure, printable
from fracid.report.markup import typeset
from fracid.status import JobStatus


def page(template: str, status: int = 200, *, owner: str = "", **context: Any) -> HTMLResponse:
    return HTMLResponse(_environment().get_template(template).render(context, owner=owner), status)


def refusal(status: int, reason: str) -> HTMLResponse:
    return page("refusal.html", status, reason=reason)


def _took(job: JobStatus) -> str:
    if job.start_time is None or job.finish_time is None:
        return ""
    seconds = (job.finish_time - job.start_time).total_seconds()
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6_000 else f"{seconds / 3_600:.1f} h"


def _sentence(reason: str) -> str:
    """Errors are worded to follow `error: `. A first word that may be a name keeps its case."""
    first = reason.partition(" ")[0]
    is_word = first.isalpha() and first.isascii() and first.islower()
    return (reason[0].upper() + reason[1:] if is_word else reason) + "." * (reason[-1:] not in ".?")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fracid_service.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        figure=figure,
        first_estimates=first_estimates,
        printable=printable,
        typeset=typeset,
        progress=describe_progress,
        took=_took,
        sentence=_sentence,
    )
    return environment
