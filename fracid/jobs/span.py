"""The times that a simulation covers."""

from typing import Any

from fracid.jobs import values
from fracid.tables import TableError, table_from_object
from fracid_identification.arrays import Floats
from fracid_identification.errors import InputError
from fracid_identification.job.specification import Specification


def read_span(until: Any, times: Any, spec: Specification) -> tuple[float | None, Floats | None]:
    """A spectrum needs neither, as it has its frequencies."""
    if until is None and times is None and spec.data and spec.data[0].frequency_unit:
        return None, None
    if (until is None) == (times is None):
        raise InputError("until", "give either until, the last time, or times, but not both")
    if times is None:
        return values.number(until, "until"), None
    try:
        column = table_from_object({"times": times}).numbers(0)
    except TableError as error:
        raise InputError("times", str(error)) from None
    if not column.size:
        raise InputError("times", "is empty; give at least one time")
    return None, column
