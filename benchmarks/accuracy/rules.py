"""Switches a special rule of the estimation off, by replacing the code of one function."""

import inspect
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import CodeType
from typing import NamedTuple


class Rule(NamedTuple):
    function: str
    on: str
    off: str
    trials: str = "estimates"

    @contextmanager
    def switched_off(self) -> Iterator[None]:
        path, name = self.function.split(":")
        module = import_module(f"fracid_identification.estimation.{path}")
        function = reduce(getattr, name.split("."), module)
        source = inspect.getsource(function)
        if source.count(self.on) != 1:
            raise ValueError(f"{self.function} must hold {self.on!r} exactly once")
        changed = inspect.getsource(module).replace(source, source.replace(self.on, self.off))
        codes = _nested(compile(changed, inspect.getfile(module), "exec"))
        original = function.__code__
        function.__code__ = next(code for code in codes if code.co_qualname == name)
        try:
            yield
        finally:
            function.__code__ = original


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


RULES = {
    name: Rule(**entry)
    for name, entry in tomllib.loads(Path(__file__).with_suffix(".toml").read_text()).items()
}
