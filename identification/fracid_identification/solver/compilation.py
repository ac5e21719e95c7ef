"""How kernels are compiled, and kept so that each installation compiles them once."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from fracid_identification.solver.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts. There is no fast-math:
# a lane that overflows must carry its infinities and NaNs to the end.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_NOTICE = "Compiling the solver for this machine. This happens once and takes under a minute."


def inlined(function: Function) -> Function:
    """Compile a part of a kernel into its callers."""
    return cast(Function, numba.njit(function, forceinline=True, **_OPTIONS))


def outlined(function: Function) -> Function:
    """Compile a part of a kernel that stays a call, out of the hot loop's way."""
    # Unless it is stated, numba takes the caller's choice.
    return cast(Function, numba.njit(function, forceinline=False, **_OPTIONS))


def kernel(function: Function) -> Function:
    """Compile an entry point, and cache it where a later process will find it."""
    # numba would notice a change in the kernel's own file alone, not in the parts it inlines.
    function.__qualname__ += f"_{_digest_of_sources()}"
    dispatcher = numba.njit(function, **_OPTIONS)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


@contextmanager
def announcing_compilation(notify: Callable[[str], None] | None) -> Iterator[Callable[[], bool]]:
    """Send `notify` a message before the first compilation, and tell whether there has been one."""
    listener = _FirstCompilation(notify)
    with event.install_listener("numba:compile", listener):
        yield lambda: listener.started


@cache
def _digest_of_sources() -> str:
    folder = Path(__file__).parent
    sources = [*sorted(folder.rglob("*.py")), folder.parent / "models" / "tape.py"]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, notify: Callable[[str], None] | None) -> None:
        self._notify, self.started = notify, False

    def on_start(self, _: object) -> None:
        if self._notify and not self.started:
            self._notify(_NOTICE)
        self.started = True

    def on_end(self, _: object) -> None:
        pass
