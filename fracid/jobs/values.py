"""Strict readers of the values in a job. Each takes the value and its job-file path."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from numbers import Integral, Real
from typing import Any, TypeVar, get_args

from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.job.specification import Prior, Quantity, Range, Scale

_Value = TypeVar("_Value")
Reader = Callable[[Any, str], _Value]

_LONGEST_SHOWN = 60
Quantities = Mapping[str, float | str | Sequence[float] | Mapping[str, Any]]
"""By name: a number, (lower, upper), {"bounds": ..., "guess": ..., "prior": ...} or a formula."""


def wrong_type(value: object, field: str, expected: str) -> InputError:
    shown = repr(value)
    if isinstance(value, str):
        shown = f"the text {quote(value)}"
    elif len(shown) > _LONGEST_SHOWN:
        shown = shown[:_LONGEST_SHOWN] + "..."
    return InputError(field, f"expected {expected}, not {shown}")


def without_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def number(value: Any, field: str) -> float:
    if not is_number(value):
        raise wrong_type(value, field, "a number")
    try:
        return float(value)
    except OverflowError:
        raise wrong_type(value, field, "a number below 1e308") from None


def whole_number(bits: int) -> Reader[int]:
    """A reader of unsigned integers that fit a message's field; 1e5 counts as one."""

    def read(value: Any, field: str) -> int:
        whole = is_number(value) and (isinstance(value, Integral) or float(value).is_integer())
        if not whole or value < 0:
            raise wrong_type(value, field, "a whole number that is not negative")
        if int(value) >= 2**bits:
            raise wrong_type(value, field, f"a whole number below 2^{bits}")
        return int(value)

    return read


def count(value: Any, field: str, *, bits: int) -> int:
    """A whole number of at least 1."""
    read = whole_number(bits)(value, field)
    if read == 0:
        raise InputError(field, "0 is too few; give at least 1")
    return read


def check_progress(progress: object) -> None:
    if not (isinstance(progress, bool) or callable(progress)):
        raise wrong_type(progress, "progress", "True, False or a function")


def flag(value: Any, field: str) -> bool:
    if not isinstance(without_numpy(value), bool):
        raise wrong_type(value, field, "true or false")
    return bool(value)


def text(value: Any, field: str) -> str:
    if not isinstance(value, str):
        raise wrong_type(value, field, "text in quotes")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise wrong_type(value, field, "valid Unicode") from None
    return str(value)


def choice(words: Any) -> Reader[Any]:
    """A reader of one of the words of a Literal type."""

    def read(value: Any, field: str) -> str:
        word = text(value, field)
        if word not in get_args(words):
            raise unknown_name(field, "choice", word, get_args(words))
        return word

    return read


def number_or_text(value: Any, field: str) -> float | str:
    if isinstance(value, str):
        return text(value, field)
    if not is_number(value):
        raise wrong_type(value, field, "a number or text")
    return number(value, field)


def expression(value: Any, field: str) -> str:
    return repr(number(value, field)) if is_number(value) else text(value, field)


def pair(value: Any, field: str, parts: str = "lower, upper") -> tuple[float, float]:
    items = without_numpy(value)
    if not isinstance(items, list | tuple) or len(items) != 2:
        raise wrong_type(value, field, f"a pair [{parts}]")
    return number(items[0], field), number(items[1], field)


def prior(value: Any, field: str) -> Prior:
    if not isinstance(value, Mapping):
        raise wrong_type(value, field, "a table such as { normal = [0.5, 0.1] }")
    forms = {
        "normal": partial(pair, parts="mean, standard deviation"),
        "lognormal": partial(pair, parts="median, standard deviation of the logarithm"),
    }
    return Prior(**read_keys(value, field, forms))


def quantity(value: Any, field: str) -> Quantity:
    if isinstance(value, str) or is_number(value):
        return number_or_text(value, field)
    if isinstance(without_numpy(value), list | tuple):
        return Range(*pair(value, field))
    if not isinstance(value, Mapping):
        raise wrong_type(value, field, "a number, a pair [lower, upper] or a table with bounds")
    stated = read_keys(
        value,
        field,
        {
            "bounds": pair,
            "scale": choice(Scale),
            "guess": number,
            "per_experiment": flag,
            "prior": prior,
        },
    )
    if "bounds" not in stated:
        raise InputError(f"{field}.bounds", "is missing; add bounds = [lower, upper]")
    return Range(*stated.pop("bounds"), **stated)


def table(value: Any, field: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise wrong_type(value, field, "a table of names and values")
    return {text(name, field): entry for name, entry in value.items()}


def table_of(read: Reader[_Value], *, sort: bool = False) -> Reader[dict[str, _Value]]:
    """A reader of tables with free names. Sort those that travel as maps, which keep no order."""

    def read_all(value: Any, field: str) -> dict[str, _Value]:
        entries = table(value, field)
        names = sorted(entries) if sort else entries
        return {name: read(entries[name], path(field, name)) for name in names}

    return read_all


def one_or_more(read: Reader[_Value]) -> Reader[tuple[_Value, ...] | None]:
    """A reader of a value or a list of them. An empty list counts as left out."""

    def read_each(value: Any, field: str) -> tuple[_Value, ...] | None:
        entries = value if isinstance(value, list | tuple) else [value]
        return tuple(read(entry, field) for entry in entries) or None

    return read_each


quantities = table_of(quantity, sort=True)


def check_keys(value: Any, field: str, known: Collection[str]) -> dict[str, Any]:
    entries = table(value, field)
    for key in entries:
        if key not in known:
            raise unknown_name(path(field, key), "key", key, known)
    return entries


def read_keys(value: Any, field: str, readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
    """Read a table with fixed keys. One that is None counts as left out."""
    return {
        key: read
        for key, entry in check_keys(value, field, readers).items()
        if entry is not None and (read := readers[key](entry, path(field, key))) is not None
    }


def path(field: str, key: str) -> str:
    """The path of a key in a table, safe to print whatever the key holds."""
    shown = key if key.isidentifier() and len(key) <= _LONGEST_SHOWN else quote(key)
    return f"{field}.{shown}" if field else shown
