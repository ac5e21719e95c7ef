"""How large a compressed data file is once it is read: a small upload could fill the memory."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

_MATLAB_HEADER_BYTES = 128
_MATLAB_ORDERS = {b"IM": "<", b"MI": ">"}
_MATLAB_COMPRESSED = 15
_TAG_BYTES = 8
_BLOCK_BYTES = 16_384
"""Unpacks to 17 MB at most."""


def unpacks_past(file: BinaryIO, most_bytes: int) -> bool:
    """Damage is left to the readers, which explain it."""
    for sizes in (_archive_members(file), _matlab_blocks(file)):
        total = 0
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError, OSError, zlib.error):
            for size in sizes:
                if (total := total + size) > most_bytes:
                    return True
    return False


def _archive_members(file: BinaryIO) -> Iterator[int]:
    with zipfile.ZipFile(file) as archive:
        yield from (member.file_size for member in archive.infolist())


def _matlab_blocks(file: BinaryIO) -> Iterator[int]:
    """The format does not record a variable's unpacked size."""
    file.seek(0)
    order = _MATLAB_ORDERS.get(file.read(_MATLAB_HEADER_BYTES)[-2:])
    while order and len(tag := file.read(_TAG_BYTES)) == _TAG_BYTES:
        kind, size = struct.unpack(f"{order}II", tag)
        end, stream = file.tell() + size, zlib.decompressobj()
        while kind == _MATLAB_COMPRESSED and not stream.eof:
            if not (block := file.read(min(_BLOCK_BYTES, end - file.tell()))):
                break
            yield len(stream.decompress(block))
        file.seek(end)
