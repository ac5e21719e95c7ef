"""What instruments call the frequency and the parts of a response, and what those names say."""

import math
import re
from collections.abc import Iterator

from fracid.tables import Table
from fracid.tables.names import fold

FREQUENCIES = (
    "frequency",
    "freq",
    "freq.",
    "f",
    "angular frequency",
    "ang. frequency",
    "omega",
    "ω",
)
UNITS = {
    **{
        f"{prefix}Hz": ("Hz", factor)
        for prefix, factor in {"": 1, "k": 1e3, "M": 1e6, "G": 1e9, "m": 1e-3}.items()
    },
    **dict.fromkeys(("hz", "HZ"), ("Hz", 1)),
    **dict.fromkeys(("rad/s", "rad/sec", "rad s-1", "rad·s⁻¹", "rad_s"), ("rad/s", 1)),
}
"""The unit that each is read in, and the factor to that."""
_UNIT = re.compile(
    r"\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])\s*$|\s*/\s*(\S.*)$|_(\w?hz|rad_s|ohms?|pa|deg|rad|db)$",
    re.I,
)
_BARE_PART = re.compile(r"-?\s*(?:re|im|phase|arg|abs)\s*\((?!rad|deg)\w+\)", re.I)
_PRIMES = str.maketrans(
    {
        '"': "''",
        "\u2032": "'",
        "\u2019": "'",
        "\u201d": "''",
        "\N{MINUS SIGN}": "-",
        "_": "",
        ".": "",
    }
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPELLINGS = {
    "real": ("{}'", "{}real", "{}re", "re({})", "re{}", "real{}", "real"),
    "imag": ("{}''", "{}imag", "{}im", "im({})", "im{}", "imag{}", "imag", "imaginary"),
    "magnitude": ("|{}|", "|{}*|", "{}mod", "{}mag", "abs({})", "magnitude", "gain"),
    "phase": ("phase({})", "{}phz", "{}phase", "arg({})", "phase", "phaseangle"),
}
_OTHER_NAMES = {
    "g": {"real": "storage modulus", "imag": "loss modulus"},
    "e": {"real": "storage modulus", "imag": "loss modulus"},
    "j": {"real": "storage compliance", "minus_imag": "loss compliance"},
}
_ALIASES = {"eps": ("ε", "epsilon")}
_WITH_A_LOSS = ("eps", "epsilon", "ε", "j", "chi", "χ", "mu", "μ", "eta", "η")
"""By convention these are x' - i x'', so that their column of losses is positive."""
_ZPLOT = ("a", "b")
"""It writes Z'(a) and Z''(b), which are no units."""


def usual_headers(response: str) -> Iterator[str]:
    """Enough of them to tell a spectrum's table from others in its file."""
    yield from (*FREQUENCIES, "freq/Hz", *_OTHER_NAMES.get(fold(response), {}).values())
    yield from (form.format(response) for forms in _SPELLINGS.values() for form in forms)


def split_header(header: str) -> tuple[str, str]:
    """Its name, and any unit."""
    header = header.translate(_FULL_WIDTH)
    found = None if _BARE_PART.fullmatch(header.strip()) else _UNIT.search(header)
    if not found or not found.start():
        return header, ""
    unit = next(filter(None, found.groups()), "").strip()
    return header[: found.start()], "" if unit in _ZPLOT else unit


def unit_of(table: Table, column: int) -> str:
    """In its header, or in a row beside that."""
    beside = (row[column].strip("()[] ") for row in table.other_headers if column < len(row))
    return split_header(table.headers[column])[1] or next(filter(None, beside), "")


def are_one_unit(*units: str) -> bool:
    """A prefix keeps its case, which tells milli from mega."""
    return len({re.sub(r"(?i)ohms?|\u2126", "\u03a9", unit) for unit in units}) == 1


def frequency_unit(table: Table, column: int) -> tuple[str, float] | None:
    """None if the table does not say. Gamry's row of units reads as a comment."""
    if table.headers[column] == "Freq" and {"Zsig", "Zphz"} <= set(table.headers):
        return UNITS["Hz"]
    return UNITS.get(unit_of(table, column))


def frequency_columns(table: Table) -> list[int]:
    """Those whose unit is known go first."""
    names = set(map(fold, FREQUENCIES))
    found = [
        at
        for at, h in enumerate(table.headers)
        if fold(split_header(h)[0].replace("_", " ")) in names
    ]
    return sorted(found, key=lambda at: frequency_unit(table, at) is None)


def part_named(header: str, response: str) -> str | None:
    """Which part of the response a header names, with minus_ before one that it negates."""
    name, own = fold(split_header(header)[0]).translate(_PRIMES), fold(response)
    for part, other in _OTHER_NAMES.get(own, {}).items():
        if name == fold(other):
            return part
    negated, name = name.startswith("-"), name.removeprefix("-")
    for part, forms in _SPELLINGS.items():
        for form in forms:
            if any(
                name == form.format(each).translate(_PRIMES)
                for each in (own, *_ALIASES.get(own, ()))
            ):
                negated ^= form == "{}''" and own in _WITH_A_LOSS
                return f"minus_{part}" if negated else part
    return None


def phase_in_radians(table: Table, column: int) -> float:
    """For one of its unit, which is the degree unless the table says otherwise."""
    return 1.0 if fold(unit_of(table, column)).startswith("rad") else math.pi / 180
