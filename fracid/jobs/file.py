"""A TOML job file as the arguments of a `Job`."""

import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from fracid.jobs import values
from fracid.jobs.analysis_keys import AnalysisKeys
from fracid.jobs.data_keys import EXPERIMENT_KEYS
from fracid.jobs.data_values import BACKSLASHES, file_path
from fracid.jobs.experiment import Experiment
from fracid.jobs.settings import SECTION_OF, SECTIONS, TOP_LEVEL, readers_of
from fracid.kind import JobKind
from fracid.registry import kinds
from fracid.tables.encodings import marked_encoding
from fracid_identification.errors import InputError, experiment_field
from fracid_identification.job.specification import OPTION_SECTIONS, Instrument

_MODEL_KEYS = ("template", "equations", *SECTIONS["model"])
_UNDECODED = re.compile("[\udc80-\udcff]")
_NOT_UTF8 = "line {} of the job file {} is not UTF-8 text; save it as UTF-8"


def read_job_file(path: Path) -> dict[str, Any]:
    """Check the file's keys and flatten its sections; `Job` reads the values."""
    sections = (kind.section for kind in _kinds_with_sections())
    plain = ("instrument" if key == "instruments" else key for key in SECTIONS[TOP_LEVEL])
    known = ("model", *sections, "data", *plain, *OPTION_SECTIONS)
    arguments = _section(parse_job_file(path), TOP_LEVEL, known)
    if isinstance(arguments.get("instrument"), str):
        raise InputError("instrument", "is misplaced; put it under [fit]")
    if "instrument" in arguments:
        arguments["instruments"] = values.table(arguments.pop("instrument"), "instrument")
    for name in OPTION_SECTIONS:
        arguments |= _section(arguments.pop(name, {}), name, SECTIONS[name])
    model = _section(arguments.get("model", {}), "model", _MODEL_KEYS)
    stated = _model(arguments, model)
    return arguments | {
        "model": stated,
        "outputs": model.get("outputs"),
        "definitions": model.get("definitions"),
        "circuit": model.get("circuit"),
        "transfer": model.get("transfer"),
        "time_scale": model.get("time_scale"),
        "tables": _beside(model.get("tables", {}), path.absolute().parent),
        "data": _experiments(arguments.get("data", []), path.absolute().parent),
    }


def parse_job_file(path: Path) -> dict[str, Any]:
    """The file's tables as they stand, unchecked."""
    shown = repr(str(path))
    try:
        content = path.read_bytes()
        text = content.decode(marked_encoding(content) or "utf-8", errors="surrogateescape")
        text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        if (line := _undecoded_line(text)) is None:
            return tomllib.loads(text)
        reason = _NOT_UTF8.format(line, shown)
    except OSError as error:
        reason = f"cannot read the job file {shown}: {error.strerror}; check the path"
    except UnicodeDecodeError as error:
        reason = _NOT_UTF8.format(error.object.count(b"\n", 0, error.start) + 1, shown)
    except (ValueError, RecursionError) as error:
        reason = f"the job file {shown} is not valid TOML: {error}"
        at = re.search(r"at line (\d+)", str(error))
        if at and re.search(r'"[^"]*\\', text.split("\n")[int(at[1]) - 1]):
            reason = f"line {at[1]} of the job file {shown} cannot be read, since {BACKSLASHES}"
    raise InputError("", reason)


def _undecoded_line(text: str) -> int | None:
    """A line with bytes beyond UTF-8 outside a comment, where a guess could alter a name."""
    if not _UNDECODED.search(text):
        return None
    marked = []
    for number, line in enumerate(text.split("\n"), start=1):
        if _UNDECODED.search(line.partition("#")[0]):
            return number
        marked.append(_UNDECODED.sub(f"<undecoded {number}>", line))
    # A # may be in a string, and then the mark after it outlives the parsing.
    found = re.search(r"<undecoded (\d+)>", repr(tomllib.loads("\n".join(marked))))
    return int(found[1]) if found else None


def _section(value: Any, field: str, known: Collection[str]) -> dict[str, Any]:
    for key in values.table(value, field):
        if key not in known and (home := _homes().get(key)):
            raise InputError(values.path(field, key), f"is misplaced; put it {home}")
    return values.check_keys(value, field, known)


def dynamics_in(model: dict[str, Any]) -> str | dict[str, Any]:
    if "template" in model and "equations" in model:
        raise InputError("model", "has both a template and equations; keep one of them")
    if "template" in model:
        return values.text(model["template"], "model.template")
    if model.keys() & {"equations", "outputs", "circuit", "transfer"}:
        return values.table(model.get("equations", {}), "model.equations")
    raise InputError(
        "model",
        "needs a template (see `fracid models`) or [model.equations], "
        "or for a spectrum a circuit or transfer",
    )


def _model(arguments: dict[str, Any], model: dict[str, Any]) -> object:
    """What a `Job` takes as its model. The section of a kind is taken out of `arguments`."""
    stated = [kind for kind in _kinds_with_sections() if kind.section in arguments]
    if not stated:
        return dynamics_in(model)
    kind, *others = stated
    if others:
        raise InputError(others[0].section, f"cannot be given with [{kind.section}]; keep one")
    keys = _section(arguments.pop(kind.section), kind.section, kind.section_keys())
    return kind.read_section(keys, model)


def _kinds_with_sections() -> list[JobKind]:
    return [kind for kind in kinds() if kind.section_keys()]


def _homes() -> dict[str, str]:
    """Where each key belongs."""
    return (
        dict.fromkeys(AnalysisKeys.__annotations__, "under [analyze]")
        | {key: f"under [{kind.section}]" for kind in kinds() for key in kind.section_keys()}
        | dict.fromkeys(readers_of(Instrument), "under [instrument.NAME], by its output's name")
        | dict.fromkeys(EXPERIMENT_KEYS, "under [[data]]")
        | dict.fromkeys(_MODEL_KEYS, "under [model]")
        | {
            key: f"under [{section}]" if section else "at the top level, outside every section"
            for key, section in SECTION_OF.items()
            if key != "instruments"
        }
    )


def _beside(tables: Any, folder: Path) -> dict[str, Any]:
    """The curves, with their files found from the job file's folder."""
    found = values.table_of(values.table)(tables, "model.tables")
    for name, keys in found.items():
        if "file" in keys:
            keys["file"] = folder / file_path(
                keys["file"], f"{values.path('model.tables', name)}.file"
            )
    return found


def _experiments(entries: Any, folder: Path) -> list[Experiment]:
    if isinstance(entries, dict):
        entries = [entries]
    if not isinstance(entries, list):
        raise values.wrong_type(entries, "data", 'a [[data]] section with file = "..."')
    experiments = []
    for index, entry in enumerate(entries):
        field = experiment_field(index)
        keys = _section(entry, field, EXPERIMENT_KEYS)
        if "file" in keys:
            keys["file"] = folder / file_path(keys["file"], f"{field}.file")
        experiments.append(Experiment(**keys))
    return experiments
