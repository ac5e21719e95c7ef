"""What the ways to state a model share: lines of assignments, and the named parts."""

import re
from collections.abc import Callable, Iterator, Mapping

from fracid_identification.errors import quote
from fracid_identification.job.specification import Model
from fracid_service.web.form.fields import Form

TIME_SCALE = "time_scale"
"""The parameter that the form's own row for it states."""
_NAME = re.compile(r"(\w+)")


def read_parts(form: Form, kept: Model) -> Model:
    """A model of nothing but its definitions, and the parts of `kept` that have no field."""
    parts = form.add("model.definitions", "Named parts", hint="flow = k*sqrt(max(h, 0))")
    definitions = form.read(parts, assignments) or {}
    scale = None if kept.time_scale == TIME_SCALE else kept.time_scale
    return Model(definitions=definitions, tables=kept.tables, time_scale=scale)


def as_lines(table: Mapping[str, str], line: Callable[[str, str], str]) -> str:
    return "\n".join(line(name, " ".join(text.split())) for name, text in table.items())


def assignments(
    text: str, left: re.Pattern[str] = _NAME, example: str = "name = expression", sign: str = "="
) -> dict[str, str]:
    found: dict[str, str] = {}
    for number, line in lines_of(text):
        before, has_sign, expression = line.partition(sign)
        if not (has_sign and (match := left.fullmatch(before.strip()))):
            raise ValueError(f"line {number}: cannot read {quote(line)}; write it as {example}")
        if (name := match[1]) in found:
            raise ValueError(f"line {number}: {quote(name)} has a line already; keep one")
        found[name] = expression.strip()
    return found


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.splitlines(), start=1):
        if content := line.partition("#")[0].strip():
            yield number, content
