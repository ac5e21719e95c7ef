"""The one place that chooses a reader for a kind of file, by what the file holds."""

import io
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

from fracid.tables.array_files import read_matlab, read_numpy
from fracid.tables.delimited import read_delimited
from fracid.tables.errors import TableError
from fracid.tables.reading import Reading
from fracid.tables.table import Table

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SNIFFED_BYTES = 128
"""A MATLAB file's header, which ends in the mark of its byte order."""
_SHEET_KEYS = ("sheet", "header_line", "skip_lines")
_TEXT_KEYS = ("encoding", "delimiter", "header_line", "skip_lines")


def read_table(path: Path, reading: Reading | None = None) -> Table:
    try:
        with path.open("rb") as file:
            seekable = file if file.seekable() else io.BytesIO(file.read())
            return _read(seekable, path, reading or Reading())
    except OSError as error:
        reason = error.strerror or error
        raise TableError(f"cannot read {str(path)!r}: {reason}; check the path") from None


def refuse_other_keys(reading: Reading, kind: str, applicable: Collection[str] = ()) -> None:
    for key in ("variable", *_SHEET_KEYS, *_TEXT_KEYS):
        if key not in applicable and getattr(reading, key) not in (None, ()):
            raise TableError(f"does not apply to {kind}; remove it", key)


def _read(file: BinaryIO, path: Path, reading: Reading) -> Table:
    # A name that is not valid Unicode could be neither printed nor stored.
    name = path.name.encode(errors="replace").decode()
    start = file.read(_SNIFFED_BYTES)
    is_numpy = start.startswith(b"\x93NUMPY") or (start.startswith(_ZIP) and _is_npz(file))
    file.seek(0)
    if is_numpy:
        refuse_other_keys(reading, "a NumPy file", ["variable"])
        return read_numpy(file, name, reading)
    if path.suffix.lower() == ".mat" or (start.startswith(b"MATLAB") and start[-2:] == b"IM"):
        refuse_other_keys(reading, "a MATLAB file", ["variable"])
        return read_matlab(file, name, reading)
    if start.startswith((_ZIP, _OLD_EXCEL)):
        from fracid.tables.workbook import read_workbook

        refuse_other_keys(reading, "a workbook", _SHEET_KEYS)
        return read_workbook(file, name, reading)
    refuse_other_keys(reading, "a text file", _TEXT_KEYS)
    return read_delimited(file, name, reading)


def _is_npz(file: BinaryIO) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return any(member.endswith(".npy") for member in archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        raise TableError("the file is damaged or cut short; save it again") from None
