"""What the page's handlers share, and what each is given."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.responses import HTMLResponse

from fracid_service.api import conversion
from fracid_service.api.job_service import JobService
from fracid_service.api.tokens import Tokens
from fracid_service.settings import Settings
from fracid_service.web.rendering import page
from fracid_service.web.stored import report_of, standing_of_job
from fracid_service.web.uploads import Uploads

_REPORTS_KEPT, _STANDINGS_KEPT, _DELETIONS_KEPT = 8, 2_000, 100


class Site:
    def __init__(self, jobs: JobService, settings: Settings, tokens: Tokens) -> None:
        self.jobs = jobs
        self.settings = settings
        self.tokens = tokens
        self.uploads = Uploads(settings.max_message_bytes)
        self.report = lru_cache(_REPORTS_KEPT)(partial(report_of, jobs))
        """By owner and id. It takes seconds to draw, and a finished job never changes."""
        self.standing = lru_cache(_STANDINGS_KEPT)(partial(standing_of_job, jobs))
        self.deleted: deque[tuple[str, str]] = deque(maxlen=_DELETIONS_KEPT)
        """The latest, by owner and id, so that a second click is no error."""

    def close(self) -> None:
        self.uploads.close()


@dataclass(frozen=True)
class Call:
    """One request, from a caller who has been admitted."""

    site: Site
    request: Request
    owner: str
    posted: Mapping[str, str]
    file: UploadFile | None

    @property
    def job_id(self) -> str:
        return conversion.job_id(self.request.path_params["id"])

    def page(self, template: str, status: int = 200, **context: Any) -> HTMLResponse:
        return page(template, status, owner=self.owner, **context)
