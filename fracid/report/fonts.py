"""Finds fonts for the names in scripts that Matplotlib's own lacks, such as Chinese."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

_OWN = "DejaVu Sans"


def as_text(text: str) -> dict[str, Any]:
    """The keywords with which Matplotlib draws users' text as it is, whatever it holds."""
    further = dict.fromkeys(filter(None, map(_family_with, _foreign(text))))
    fonts = {"fontfamily": [*rcParams["font.family"], *further]} if further else {}
    return {"parse_math": False, "usetex": False, **fonts}


def drawable(text: str) -> str:
    """With its code point for each character that no font here has."""
    lacking = (mark for mark in _foreign(text) if not _family_with(mark))
    return text.translate({ord(mark): f"<U+{ord(mark):04X}>" for mark in lacking})


def _foreign(text: str) -> Iterator[str]:
    return (mark for mark in text if not mark.isascii() and ord(mark) not in _own_characters())


@cache
def _own_characters() -> frozenset[int]:
    return frozenset(FT2Font(font_manager.findfont(_OWN)).get_charmap())


@cache
def _family_with(mark: str) -> str | None:
    for path, font in _installed():
        if font.get_char_index(ord(mark)):
            _register(path)
            return font.family_name
    return None


@cache
def _register(path: str) -> None:
    """Matplotlib's list of fonts may be older than this one."""
    font_manager.fontManager.addfont(path)


@cache
def _installed() -> list[tuple[str, FT2Font]]:
    """Plain sans-serif ones first. A font of coloured bitmaps cannot be drawn."""
    fonts = []
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError):
            if (font := FT2Font(path)).scalable and "last" not in font.family_name.lower():
                fonts.append((path, font))
    return sorted(fonts, key=lambda f: (f[1].style_name != "Regular", "Serif" in f[1].family_name))
