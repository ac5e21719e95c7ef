"""When two spellings name the same column."""

import re
import unicodedata

TIME_NAMES = ("t", "time", "timestamp", "datetime")
PERIOD_NAMES = ("year", "month", "week", "day", "hour", "minute", "second")
"""A column that is named after one of these, or after several, counts it."""
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])\s*$|\s+/\s+\S+$|(?<=time)[/_][mµun]?s$", re.I)


def fold(name: str) -> str:
    """A name without regard to case, spaces and the way its accents are stored."""
    return "".join(unicodedata.normalize("NFKC", name).split()).casefold()


def without_unit(name: str) -> str:
    """`Time` from `Time (s)`, `Time [s]`, `Time / s` or `Time_s`."""
    return _UNIT.sub("", name)


def is_time_name(name: str) -> bool:
    return fold(without_unit(name)) in TIME_NAMES


def period_of(name: str) -> str:
    """`years` from `Year`; empty for a name that is no unit of time."""
    period = fold(without_unit(name)).removesuffix("s")
    return f"{period}s" if period in PERIOD_NAMES else ""


def unit_of_time(name: str) -> str:
    """`ms` from `Time (ms)`, and `days` from `Day`; empty if the name has none."""
    unit = name.removeprefix(without_unit(name)).strip(" ()[]/_")
    return period_of(name) or (unit if re.fullmatch(r"[^\W\d]{1,12}", unit) else "")
