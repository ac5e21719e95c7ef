"""A job from the job service, in the forms that the page shows."""

from contextlib import suppress
from dataclasses import replace

from fracid.display.standing import Standing, standing_of
from fracid.fitted_job import has_fit
from fracid.messages import specification_from_message
from fracid.registry import kind_of
from fracid.report.page import render_page
from fracid.status import JobStatus, status_from_message
from fracid_identification.errors import InputError, quote
from fracid_identification.job.specification import Specification
from fracid_service.api.conversion import job_message
from fracid_service.api.job_service import JobService
from fracid_service.errors import UnknownJobError
from fracid_storage.records import JobRecord


def status_of_job(record: JobRecord) -> JobStatus:
    return status_from_message(job_message(record))


def report_of(jobs: JobService, owner: str, job_id: str) -> str:
    """Of a job that has a result."""
    result = status_of_job(jobs.get(owner, job_id, full=True)).result
    assert result is not None
    return render_page(result)


def specifications_of(jobs: JobService, owner: str, job_id: str) -> dict[str, Specification]:
    """What can be saved or run again, by label."""
    message = job_message(jobs.get(owner, job_id, full=True))
    spec = specification_from_message(message.spec)
    return kind_of(spec).repeatable(spec, lambda: status_from_message(message).result)


def fit_behind(jobs: JobService, owner: str, job_id: str) -> Specification:
    """A fit's own job, a discovery's equations, or a selection's best candidate."""
    job = status_of_job(jobs.get(owner, job_id, full=True))
    if not (job.result and has_fit(job.result)):
        raise InputError("", f"{quote(job.name or job.id)} has no fit")
    return replace(job.result._job_with_samples(), name=job.name)


def standing_of_job(jobs: JobService, owner: str, job_id: str) -> Standing | None:
    """Of a job that has succeeded; None if it has just been deleted."""
    with suppress(UnknownJobError):
        if result := status_of_job(jobs.get(owner, job_id)).result:
            return standing_of(result)
    return None
