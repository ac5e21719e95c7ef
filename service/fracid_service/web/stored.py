"""A job from the job service, in the forms that the page shows."""

from fracid.messages import specification_from_message
from fracid.registry import kind_of
from fracid.report.page import render_page
from fracid.status import JobStatus, status_from_message
from fracid_identification.job.specification import Specification
from fracid_service.api.conversion import job_message
from fracid_service.api.job_service import JobService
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
