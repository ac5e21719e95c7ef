"""The page's routes, and what every request goes through: its token, its form and its errors."""

from collections.abc import Callable
from importlib.resources import files

from anyio import CapacityLimiter, to_thread
from starlette.applications import Starlette
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from fracid_service.api.status import Code, status_of
from fracid_service.api.tokens import ANONYMOUS
from fracid_service.errors import UnauthenticatedError
from fracid_service.web import analysis_form, downloads, job_pages, new_job, selection_form, sign_in
from fracid_service.web.guards import Guards
from fracid_service.web.rendering import refusal
from fracid_service.web.site import Call, Site

_ASSETS = {
    "page.css": "text/css",
    "page.js": "text/javascript",
    "morph.js": "text/javascript",
    "form.js": "text/javascript",
    "convergence.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}
_HTTP_STATUSES = {
    Code.INVALID_ARGUMENT: 400,
    Code.NOT_FOUND: 404,
    Code.FAILED_PRECONDITION: 409,
    Code.RESOURCE_EXHAUSTED: 429,
    Code.UNAVAILABLE: 503,
}
_POLL_THREADS = 4
_RECORD_THREADS = 2
_MOST_FIELDS = 10_000
_SMALL_FORM_BYTES, _TYPED_FORM_BYTES = 16_384, 1_048_576


def make_app(site: Site) -> ASGIApp:
    # Work that grows with the record has threads of its own, so that it holds up no poll.
    polls, records = CapacityLimiter(_POLL_THREADS), CapacityLimiter(_RECORD_THREADS)

    def route(
        method_and_path: str,
        handler: Callable[[Call], Response],
        threads: CapacityLimiter = polls,
        *,
        public: bool = False,
        most_bytes: int = _SMALL_FORM_BYTES,
    ) -> Route:
        async def endpoint(request: Request) -> Response:
            try:
                owner = ANONYMOUS if public else sign_in.owner_of(request, site.tokens)
                async with request.form(max_files=1, max_fields=_MOST_FIELDS) as form:
                    posted = {name: text for name, text in form.items() if isinstance(text, str)}
                    file = form.get("data.file")
                    chosen = file if isinstance(file, UploadFile) and file.filename else None
                    call = Call(site, request, owner, posted, chosen)
                    return await to_thread.run_sync(handler, call, limiter=threads)
            except Exception as error:
                return _failure(request, error)

        method, path = method_and_path.split()
        return Route(path, endpoint, methods=[method], max_body_size=most_bytes)

    routes = [
        route("GET /", job_pages.job_list),
        route("GET /new", new_job.blank_form, records),
        route(
            "POST /new", new_job.posted_form, records, most_bytes=site.settings.max_message_bytes
        ),
        route("GET /analyze", analysis_form.blank_form, records),
        route("POST /analyze", analysis_form.posted_form, records, most_bytes=_TYPED_FORM_BYTES),
        route("GET /select", selection_form.blank_form),
        route("POST /select", selection_form.posted_form, records),
        route("GET /jobs/{id}", job_pages.job_page),
        route("POST /jobs/{id}/cancel", job_pages.cancel),
        route("POST /jobs/{id}/complete", job_pages.complete, records),
        route("POST /jobs/{id}/adopt", job_pages.adopt, records),
        route("POST /jobs/{id}/delete", job_pages.delete, records),
        route("GET /jobs/{id}/report.html", downloads.report, records),
        route("GET /jobs/{id}/result.json", downloads.result),
        route("GET /jobs/{id}/estimates.csv", downloads.estimates),
        route("GET /jobs/{id}/samples.csv", downloads.samples, records),
        route("GET /jobs/{id}/job.zip", downloads.job_files, records),
        route("GET /jobs/{id}/export.zip", downloads.export, records),
        route("GET /sign-in", sign_in.sign_in_page, public=True),
        route("POST /sign-in", sign_in.sign_in, public=True),
        route("POST /sign-out", sign_in.sign_out, public=True),
        *(_asset(name, media_type) for name, media_type in _ASSETS.items()),
    ]
    app = Starlette(routes=routes, exception_handlers={HTTPException: _failure})
    return Guards(app, site.settings)


def _asset(name: str, media_type: str) -> Route:
    """Read once, so that no request leads to a file."""
    content = files("fracid_service.web").joinpath("static", name).read_bytes()

    async def endpoint(_: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route(f"/static/{name}", endpoint)


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, UnauthenticatedError):
        here = f"{request.url.path}?{request.url.query}".removesuffix("?")
        return sign_in.ask_for_token(here if request.method == "GET" else "/")
    if isinstance(error, HTTPException):
        if error.status_code == 405 and request.method == "GET":
            return refusal(405, "this address is that of a button, and opening it changes nothing")
        return refusal(error.status_code, error.detail)
    if isinstance(error, ClientDisconnect):
        return refusal(400, "the request was cut short")
    code, reason, _ = status_of(error)
    return refusal(_HTTP_STATUSES.get(code, 500), reason)
