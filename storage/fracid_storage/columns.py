"""Times and text that mean the same on SQLite and Postgres."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.expression import FunctionElement


class Instant(sa.TypeDecorator[datetime]):
    """A time in UTC, which SQLite keeps without its zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class Now(FunctionElement[datetime]):
    """The database's clock: the only one that all processes share."""

    type = Instant()
    inherit_cache = True


@compiles(Now, "postgresql")
def _now_on_postgres(*_: Any, **__: Any) -> str:
    return "clock_timestamp()"


@compiles(Now, "sqlite")
def _now_on_sqlite(*_: Any, **__: Any) -> str:
    return "strftime('%Y-%m-%d %H:%M:%f000', 'now')"


def in_ascii(text: str) -> str:
    """With Python's escapes for all that some database cannot hold."""
    return text.encode("ascii", "backslashreplace").decode().replace("\0", "\\x00")
