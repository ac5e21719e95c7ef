"""Settings of the whole process, which calls in overlapping threads must leave as they found.

Each call would otherwise save and restore them, and the last to end restore another's change.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_WARNINGS = threading.RLock()


@contextmanager
def ignoring_warnings(message: str = "") -> Iterator[None]:
    """Threads take turns, so the block can also change other settings and restore them."""
    with _WARNINGS, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message)
        yield


class _BlasLimit:
    """The limit is the whole process's, so the last to leave restores what the first found."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._limit = ExitStack()

    @contextmanager
    def hold(self) -> Iterator[None]:
        """A pool inside BLAS would compete with a fit's threads, and change the sums' last bits."""
        with self._lock:
            limit = _thread_pools().limit(limits=1, user_api="blas")
            if not self._holders:
                self._limit.enter_context(limit)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limit.close()


one_blas_thread = _BlasLimit().hold


@cache
def _thread_pools() -> Any:
    """Finding the loaded libraries takes a tenth as long as a small fit, so it is done once."""
    import numpy  # noqa: F401 - its BLAS must be loaded before it can be limited
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
