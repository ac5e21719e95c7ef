"""The fields of a form: what was typed in each, what is suggested for it, and what is wrong."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote as escape

from fracid_identification.errors import InputError, quote
from fracid_identification.job.specification import Range
from fracid_service.web.form.rewording import Reworded, in_the_forms_words

_Value = TypeVar("_Value")

_SUGGESTED = "suggested:"
_EXPERIMENT = re.compile(r"^data\[\d+\]")


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    value: str
    choices: Mapping[str, str] | None
    """The label of each value."""
    hint: str
    chosen: str = ""
    """What the user chose, if that is impossible now. It is still shown, and `value` stands in."""

    @property
    def id(self) -> str:
        return escape(self.name, safe="")


class Setting(NamedTuple):
    """A key that has one field, which is blank or at its first choice unless it is stated."""

    name: str
    label: str
    read: Callable[[str], Any] = str
    choices: Mapping[str, str] | None = None
    hint: str = ""

    @property
    def key(self) -> str:
        return self.name.rpartition(".")[2]


class Form:
    """A suggestion that comes back unchanged was not typed, so it follows the file and the model.

    What was typed is never dropped. It comes back hidden if its field is not shown now, and as an
    error if its field has lost that choice.
    """

    def __init__(self, posted: Mapping[str, str]) -> None:
        posted = {name: text.replace("\r\n", "\n") for name, text in posted.items()}
        self.typed = {
            name: text
            for name, text in posted.items()
            if not name.startswith(_SUGGESTED) and posted.get(_SUGGESTED + name) != text
        }
        self.fields: dict[str, Field] = {}
        self.proposed: dict[str, str] = {}
        """Suggestions that take the place of the fields' own."""
        self.hints: dict[str, str] = {}
        """Doubts about fields, which stop nothing."""
        self._suggestions: dict[str, str] = {}
        self._aliases = {"data": "data.file", "data.file": "data.file", "parameters": ""}
        self._wrong: dict[str, str] = {}
        self._missing: dict[str, str] = {}

    def add(
        self,
        name: str,
        label: str,
        suggestion: str = "",
        choices: Mapping[str, str] | None = None,
        hint: str = "",
        label_of: Callable[[str], str] = str,
    ) -> Field:
        """`label_of` names a choice that is no longer among the `choices`."""
        if (proposed := self.proposed.get(name)) and (choices is None or proposed in choices):
            suggestion = proposed
        value, chosen = self.typed.get(name), ""
        if value and choices is not None and value not in choices:
            value, chosen, choices = suggestion, value, {**choices, value: label_of(value)}
            self.refuse(
                name, "this no longer suits the data and the model; mend those, or choose again"
            )
        elif value is None or (choices is not None and value not in choices):
            value = self._suggestions[name] = suggestion
        self.fields[name] = Field(name, label, value, choices, hint, chosen)
        return self.fields[name]

    def has_typed(self, path: str) -> bool:
        """In any of the fields of this quantity."""
        return any(name.startswith(f"{path}.") for name in self.typed)

    def entry(self, name: str) -> str:
        """What a field holds, or would hold if it were shown."""
        return self.typed.get(name, self.proposed.get(name, ""))

    def read(self, field: Field, read: Callable[[str], _Value], need: str = "") -> _Value | None:
        """None if it is blank or wrong. A field with a `need` must not be blank."""
        if not (text := field.value.strip()):
            if need:
                self.lacks(field.name, need)
            return None
        try:
            return read(text)
        except ValueError as error:
            self.refuse(field.name, str(error))
            return None

    def read_settings(self, settings: Iterable[Setting]) -> dict[str, Any]:
        """Add their fields, and return those that are stated, by key."""
        found = {}
        for each in settings:
            first = next(iter(each.choices or [""]))
            field = self.add(each.name, each.label, first, each.choices, each.hint)
            found[each.key] = self.read(field, each.read)
        return {key: value for key, value in found.items() if value is not None}

    def refuse(self, name: str, reason: str) -> None:
        self._wrong.setdefault(name, reason)

    def lacks(self, name: str, reason: str) -> None:
        """Said only once the user has tried to run the job."""
        self._missing.setdefault(name, reason)

    def alias(self, path: str, name: str) -> None:
        """Show the errors of a job's key at this field."""
        self._aliases[path] = name

    def blame(self, error: InputError) -> None:
        """At the nearest field that holds the culprit, or else above the form."""
        path = _EXPERIMENT.sub("data", error.field)
        rest = path.removeprefix(place := self._place_of(path)).lstrip(".")
        self.refuse(self._aliases.get(place, place), str(InputError(rest, error.reason)))

    def _place_of(self, path: str) -> str:
        while path and path not in self.fields and path not in self._aliases:
            path = path.rpartition(".")[0]
        return path

    def _field_for(self, path: str) -> Field | None:
        """A section alone stands for none of its keys, nor does one column for all the data."""
        place = self._place_of(_EXPERIMENT.sub("data", path))
        if place in self.fields or "." not in place or place.startswith("data."):
            return self.fields.get(place)
        return self.fields.get(self._aliases[place])

    @contextmanager
    def checking(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.blame(error)

    @property
    def is_sound(self) -> bool:
        return not (self._wrong or self._missing)

    @property
    def request_id(self) -> str | None:
        """The same for a form that is sent twice, so that it makes one job."""
        if "nonce" not in self.typed:
            return None
        entries = sorted(entry for entry in self.typed.items() if entry[0] != "tried")
        return sha256(ascii(entries).encode()).hexdigest()

    @property
    def errors(self) -> dict[str, str]:
        return {name: each.text for name, each in self._reworded().items()}

    def _reworded(self) -> dict[str, Reworded]:
        found = (self._missing if "tried" in self.typed else {}) | self._wrong
        return {name: in_the_forms_words(text, self._field_for) for name, text in found.items()}

    @property
    def hidden(self) -> dict[str, str]:
        """What must come back beside the fields that are shown."""
        unseen = {name: text for name, text in self.typed.items() if name not in self.fields}
        return unseen | {_SUGGESTED + name: text for name, text in self._suggestions.items()}

    def is_touched(self, fields: Iterable[Field]) -> bool:
        """Whether a closed group of these would hide something that the user must see."""
        errors = self._reworded()
        named = {*errors, *(name for each in errors.values() for name in each.fields)}
        return any(each.name in named or each.name not in self._suggestions for each in fields)


def number(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text.replace("\N{MINUS SIGN}", "-"))):
            return value
    raise ValueError(f"{quote(text)} is not a number; write one as 0.5 or 1e-3")


def whole_number(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise ValueError(f"{quote(text)} is not a whole number; write its digits alone")
    return int(text)


def number_or_bounds(text: str) -> float | Range:
    first, *rest = (number(each.strip()) for each in text.split(" to ", 1))
    return Range(first, rest[0]) if rest else first


def number_or_text(text: str) -> float | str:
    try:
        return number(text)
    except ValueError:
        return text


def as_text(value: object) -> str:
    """What a field holds for a value, with every digit."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Range):
        return f"{as_text(value.lower)} to {as_text(value.upper)}"
    if isinstance(value, float):
        return f"{value:g}" if float(f"{value:g}") == value else repr(value)
    return "" if value is None else str(value)
