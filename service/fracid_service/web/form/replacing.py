"""How a file is read is a matter of that file, and must not pass silently to the next."""

from pathlib import Path
from zlib import crc32

from fracid_service.web.form.fields import Form

_RECORD, _REPLACED, _ASIDE = "record", "replaced", "aside:"
_BY_COLUMN = ("data.time", "data.frequency", "data.group_by")
"""These name a column, so they pass to the next file, and say so if that lacks it."""
_PARTS, _MENDED_PARTS = 8, 0.25


def turn_to(form: Form, file: Path, is_sample: bool) -> None:
    """Set the last record's settings aside, and bring back any that this one had."""
    typed, new = form.typed, _fingerprint(file)
    if (old := typed.get(_RECORD)) and not _are_one(old, new):
        for name in [name for name in typed if name.startswith("data.")]:
            if text := typed[name] if name in _BY_COLUMN and not is_sample else typed.pop(name):
                typed[f"{_ASIDE}{old}:{name}"] = text
        known = {name.split(":")[1] for name in typed if name.startswith(_ASIDE)}
        typed[_REPLACED] = "" if is_sample else old
        if same := next((each for each in sorted(known) if _are_one(each, new)), None):
            del typed[_REPLACED]
            _bring_back(form, same)
    typed[_RECORD] = new


def left_behind(form: Form) -> dict[str, str]:
    """The settings of the file before, by name."""
    settings = _set_aside(form, form.typed.get(_REPLACED, ""))
    return {name: text for name, text in settings.items() if name not in _BY_COLUMN}


def take_over(form: Form) -> None:
    """The user says that those hold for this file too."""
    form.typed |= left_behind(form)
    form.typed.pop(_REPLACED, None)


def _bring_back(form: Form, record: str) -> None:
    for name, text in _set_aside(form, record).items():
        del form.typed[f"{_ASIDE}{record}:{name}"]
        form.typed[name] = text


def _set_aside(form: Form, record: str) -> dict[str, str]:
    prefix = f"{_ASIDE}{record}:"
    return {n.removeprefix(prefix): text for n, text in form.typed.items() if n.startswith(prefix)}


def _fingerprint(file: Path) -> str:
    """Of each stretch of its lines. Its name says nothing: an instrument gives all the same."""
    lines = file.read_bytes().splitlines()
    parts = min(_PARTS, len(lines)) or 1
    stretches = (
        lines[at * len(lines) // parts : (at + 1) * len(lines) // parts] for at in range(parts)
    )
    return "-".join(f"{crc32(b' '.join(each)):x}" for each in stretches)


def _are_one(first: str, second: str) -> bool:
    """Whether they are of one record, in which a few cells may have been mended."""
    ours, theirs = first.split("-"), second.split("-")
    differing = sum(a != b for a, b in zip(ours, theirs, strict=False))
    return len(ours) == len(theirs) and differing <= _MENDED_PARTS * len(ours)
