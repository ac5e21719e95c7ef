"""The page's HTTP server, on a thread of its own."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace

import uvicorn

from fracid_identification.errors import InputError
from fracid_service.addresses import listening
from fracid_service.api.access import Access
from fracid_service.api.job_service import JobService
from fracid_service.settings import Settings
from fracid_service.web.app import make_app
from fracid_service.web.site import Site

_GRACE_SECONDS = 1
log = logging.getLogger(__name__)


class WebServer:
    """Raises InputError for an address that the API would refuse to leave open."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        as_api = replace(settings, listen=settings.web)
        try:
            self._access = Access.of(as_api)
        except InputError as error:
            field = "web" if error.field == "listen" else error.field
            raise InputError(field, error.reason) from None
        self._on_loopback = as_api.listens_on_loopback

    @contextmanager
    def serving(self, jobs: JobService) -> Iterator[None]:
        settings, access = self._settings, self._access
        with (
            listening(settings.web, "--web") as sockets,
            closing(Site(jobs, settings, access.tokens)) as site,
            ThreadPoolExecutor(1, "web") as thread,
        ):
            config = uvicorn.Config(
                make_app(site),
                ssl_certfile=settings.tls_cert or None,
                ssl_keyfile=settings.tls_key or None,
                lifespan="off",
                ws="none",
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=_GRACE_SECONDS,
            )
            config.load()
            if access.tokens and not (access.tls or self._on_loopback):
                log.warning("the page's tokens travel in the clear; give --tls-cert, or a proxy")
            host, port = settings.web.rpartition(":")[0], sockets[0].getsockname()[1]
            log.info(
                "serving the page at %s://%s:%d", "https" if access.tls else "http", host, port
            )
            server = uvicorn.Server(config)
            served = thread.submit(server.run, sockets)
            try:
                yield
            finally:
                server.should_exit = True
                served.result()
