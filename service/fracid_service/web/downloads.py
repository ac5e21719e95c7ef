"""What can be saved of a job: its report, its result, its figures, and the files that repeat it."""

import io
import json
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from starlette.exceptions import HTTPException
from starlette.responses import HTMLResponse, Response

from fracid.display.experiments import estimates_as_csv
from fracid.report.recipe import make_recipe
from fracid_identification.job.specification import Specification
from fracid_service.web.guards import POLICY
from fracid_service.web.site import Call
from fracid_service.web.stored import specifications_of, status_of_job

_LONGEST_FOLDER = 60
_REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'; "
    "base-uri 'none'; frame-ancestors 'self'"
)


def report(call: Call) -> Response:
    if status_of_job(call.site.jobs.get(call.owner, call.job_id)).result is None:
        raise HTTPException(409, "this job has no result to report")
    page = call.site.report(call.owner, call.job_id)
    return HTMLResponse(page, headers={POLICY: _REPORT_POLICY})


def result(call: Call) -> Response:
    """What `fracid status --json` prints."""
    job = status_of_job(call.site.jobs.get(call.owner, call.job_id))
    text = json.dumps(job.to_dict(), indent=2, allow_nan=False)
    return _attachment(call, "json", "application/json", text.encode())


def estimates(call: Call) -> Response:
    found = status_of_job(call.site.jobs.get(call.owner, call.job_id)).result
    if found is None:
        raise HTTPException(409, "this job has no estimates")
    return _attachment(call, "estimates.csv", "text/csv", estimates_as_csv(found).encode())


def samples(call: Call) -> Response:
    """What `fracid samples` writes."""
    found = status_of_job(call.site.jobs.get(call.owner, call.job_id, full=True)).result
    if found is None or found.posterior is None:
        raise HTTPException(409, "this job has no posterior")
    with TemporaryDirectory() as folder:
        found.write_samples(path := Path(folder, "samples.csv"))
        return _attachment(call, path.name, "text/csv", path.read_bytes())


def export(call: Call) -> Response:
    """What `fracid export` writes."""
    found = status_of_job(call.site.jobs.get(call.owner, call.job_id, full=True)).result
    if found is None:
        raise HTTPException(409, "this job has no result to export")
    content = io.BytesIO()
    with TemporaryDirectory() as folder, ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for path in found.export(folder):
            archive.write(path, path.name)
    return _attachment(call, "export.zip", "application/zip", content.getvalue())


def job_files(call: Call) -> Response:
    specs = specifications_of(call.site.jobs, call.owner, call.job_id)
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for folder, spec in zip(_folders(specs), specs.values(), strict=True):
            _add_job(archive, f"{folder}/" if len(specs) > 1 else "", spec)
    return _attachment(call, "zip", "application/zip", content.getvalue())


def _folders(labels: Iterable[str]) -> Iterator[str]:
    """Names that lead nowhere else, and that differ even where capitals do not count."""
    taken: set[str] = set()
    for label in labels:
        stem = re.sub(r"\W+", "-", label).strip("-")[:_LONGEST_FOLDER] or "job"
        spellings = (f"{stem}-{n}" if n > 1 else stem for n in count(1))
        yield (folder := next(each for each in spellings if each.casefold() not in taken))
        taken.add(folder.casefold())


def _add_job(archive: ZipFile, folder: str, spec: Specification) -> None:
    archive.writestr(f"{folder}job.toml", make_recipe(spec, spec.search.seed, 0).job_file)
    # One record at a time, since a recipe holds only as many as suit a report.
    for number, record in enumerate(spec.data, start=1):
        (text,) = make_recipe(replace(spec, data=(record,)), None, sys.maxsize).data_files.values()
        archive.writestr(f"{folder}data-{number}.csv", text)


def _attachment(call: Call, suffix: str, media_type: str, content: bytes) -> Response:
    disposition = f'attachment; filename="fracid-{call.job_id[:8]}.{suffix}"'
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
