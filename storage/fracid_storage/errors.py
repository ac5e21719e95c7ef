"""What can go wrong with a database. No message holds a password."""


class StorageError(Exception):
    """The database cannot be used as it is; the message says why."""


class UnavailableError(StorageError):
    """The database cannot be reached now, and the same call may succeed later."""


class DiskFullError(UnavailableError):
    """The database has no room for a write, which was rolled back."""


class ReadOnlyError(UnavailableError):
    """The database is a standby, or has been set to refuse writes."""


class EncodingError(StorageError):
    """The database's encoding lacks a character of some text."""


class SupersededError(Exception):
    """The job has gone to another worker, has ended or has been deleted."""


class QueueFullError(StorageError):
    """As many jobs are waiting as are allowed."""
