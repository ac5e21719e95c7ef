"""An error speaks of a job file's keys. On the page it must speak of the form's fields."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from fracid.jobs.data_keys import EXPERIMENT_KEYS, SERIES_KEYS
from fracid.jobs.settings import SECTION_OF

_SECTION_OF = {**SECTION_OF, **dict.fromkeys(EXPERIMENT_KEYS, "data")}
_SECTIONS = "fit|search|solver|model|discover|analyze|parameters|orders|initial|initial_slope"
_KEY = re.compile(
    r"""(?<!\w)'[^']*'|(?<![\w.])(?P<verb>set |give |in place of )?"""
    rf"(?P<key>(?:{_SECTIONS}|instrument|data\[\d+\])(?:\.\w+)+|[a-z]+(?:_[a-z]+)*)(?![\w(]|\.\w)"
    r"""(?: = (?P<value>"[^"]*"|\[.*?\]+|true|false))?"""
)
"""Users' own text is in single quotes, and is passed over."""


class _Labelled(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def choices(self) -> Mapping[str, str] | None: ...


class Reworded(NamedTuple):
    text: str
    fields: list[str]
    """Those that it mentions, by name."""


def in_the_forms_words(reason: str, field_for: Callable[[str], _Labelled | None]) -> Reworded:
    mentioned = []

    def reworded(match: re.Match[str]) -> str:
        verb, key, value = match["verb"] or "", match["key"] or "", match["value"]
        is_marked = bool(
            verb
            or value
            or "_" in key
            or key == "delimiter"
            or match.string.endswith("group_by or ", 0, match.start())
        )
        if not ("." in key or (key in _SECTION_OF and is_marked)):
            return match[0]
        field = field_for(key if "." in key else f"{_SECTION_OF[key]}.{key}")
        stated = value and (value.strip('"') if value != '""' else value)
        if field and field.choices and stated:
            choice = field.choices.get(stated)
            field, stated = (field, _quoted(choice)) if choice else (None, "")
        if field is None and (role := key.partition("].")[2].partition(".")[0]) in SERIES_KEYS:
            return f"{verb}the {role}"
        if field is None:
            return f"{verb}a job file's {match[0].removeprefix(verb)}"
        mentioned.append(field.name)
        joint = " to " if verb else " set to "
        return verb + _quoted(field.label) + (f"{joint}{stated}" if stated else "")

    return Reworded(_KEY.sub(reworded, reason), mentioned)


def _quoted(label: str) -> str:
    return f"\N{LEFT DOUBLE QUOTATION MARK}{label}\N{RIGHT DOUBLE QUOTATION MARK}"
