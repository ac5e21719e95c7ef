"""Which encoding a text file is in."""

import codecs
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_CODE_PAGES = (
    *(_WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gbk", "cp949", "cp950", "euc_jp", "koi8_r", "cp850", "cp866", "mac_roman"),
)
_SNIFFED_BYTES = 4096
_SAMPLE_LINES = 200
_CHUNK_BYTES = 1 << 20


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark declares."""
    return next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)


def detect_encoding(file: BinaryIO, names: frozenset[str]) -> tuple[str, bool]:
    """The encoding, and whether it is a guess. A wrong guess garbles words but no digits."""
    start = file.read(_SNIFFED_BYTES)
    if marked := marked_encoding(start):
        return marked, False
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes) > 0 and b"\0\0\0" not in start:
            return encoding, False
    file.seek(0)
    sample = b"".join(islice(_lines_beyond_utf8(file), _SAMPLE_LINES))
    return (_code_page(sample, names), True) if sample else ("utf-8", False)


def _lines_beyond_utf8(file: BinaryIO) -> Iterator[bytes]:
    while lines := file.readlines(_CHUNK_BYTES):
        if not b"".join(lines).isascii():
            yield from (
                line[:_SNIFFED_BYTES]
                for line in lines
                if line.decode(errors="ignore").encode() != line
            )


def _code_page(sample: bytes, names: frozenset[str]) -> str:
    words = [name.casefold() for name in names if not name.isascii()]

    def words_found(encoding: str) -> int:
        text = sample.decode(encoding, errors="replace").casefold()
        return sum(word in text for word in words)

    best = max(("utf-8", *_CODE_PAGES), key=words_found)
    if words_found(best):
        return best
    # Statistics make little of a lone degree sign or accent, so they judge only whole words.
    if b"\xff" * 3 not in bytes(0xFF if byte > 0x7F else 0 for byte in sample):
        return _WESTERN
    from charset_normalizer import from_bytes

    found = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return found.encoding if found else _WESTERN
