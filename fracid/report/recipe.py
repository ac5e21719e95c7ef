"""The files that repeat a job: its job file, and its samples if they are few enough."""

import io
from collections.abc import Mapping
from dataclasses import is_dataclass, replace
from hashlib import sha256
from typing import Any, NamedTuple

import tomlkit

from fracid.display.csv_file import write_csv
from fracid.jobs.data_keys import HEADINGS, SERIES_KEYS
from fracid_identification.arrays import Floats
from fracid_identification.job.declarations import declarations
from fracid_identification.job.specification import (
    OPTION_SECTIONS,
    ExperimentSpec,
    Range,
    Specification,
)
from fracid_identification.models.transfers import PARTS, part_names, responses_in

_LEAST_BYTES_PER_VALUE = 4
_MOST_FILES = 100
"""Each is a link, to be saved by hand."""
_FINGERPRINT_DIGITS = 16
_OF_TIME = ("objective", "holdout", "unknown_past", "instrument")
"""The settings that spectra alone have no use for, besides the solver's."""


class Recipe(NamedTuple):
    job_file: str
    data_files: dict[str, str]
    """By name; empty if the samples are too many."""


def make_recipe(job: Specification, seed: int | None, most_bytes: int) -> Recipe:
    """The job as it was submitted: stating what the fit chose would send it down another path."""
    names = [f"data-{number}.csv" for number in range(1, len(job.data) + 1)]
    document = as_keys(replace(job, search=replace(job.search, seed=seed)))
    del document["data"]
    if job.discover and job.data:  # It knows them from its records, and a file from this key.
        document["discover"]["inputs"] = tuple(job.data[0].inputs)
    options = {name: document.pop(name) for name in OPTION_SECTIONS}
    data = [_section(record, name) for record, name in zip(job.data, names, strict=True)]
    if job.data and all(each.frequency_unit for each in job.data):
        fit = {key: value for key, value in options["fit"].items() if key not in _OF_TIME}
        options = {"fit": fit, "search": options["search"]}
    document = {"name": job.name, **document, "data": data or None, **options}
    files = {}
    values = sum(len(record.times) * (1 + len(_columns(record))) for record in job.data)
    if values * _LEAST_BYTES_PER_VALUE <= most_bytes and len(job.data) <= _MOST_FILES:
        files = {name: _csv(record) for record, name in zip(job.data, names, strict=True)}
    fits = sum(map(len, files.values())) <= most_bytes
    return Recipe(tomlkit.dumps(without_blanks(document)), files if fits else {})


def settings_used(job: Specification) -> list[tuple[str, str]]:
    """Each setting of a resolved job, with its value as a job file would have it."""
    in_time = not all(each.frequency_unit for each in job.data)
    return [
        (
            key,
            tomlkit.item(inline_table(value) if type(value) is dict else value)
            .as_string()
            .strip('"'),
        )
        for name in OPTION_SECTIONS
        for key, value in without_blanks(as_keys(getattr(job, name))).items()
        if in_time or not (name == "solver" or key in (*_OF_TIME, "options"))
    ]


def fingerprint(record: ExperimentSpec) -> str:
    """Equal for equal samples, whatever kind of file they came from."""
    digest = sha256(record.times.astype("<f8").tobytes())
    for name, values in sorted(_columns(record).items()):
        digest.update(name.encode() + values.astype("<f8").tobytes())
    return digest.hexdigest()[:_FINGERPRINT_DIGITS]


def _section(record: ExperimentSpec, file: str) -> dict[str, Any]:
    parts = {
        name: inline_table(dict(zip(PARTS, part_names(name), strict=True)))
        for name in responses_in(record.outputs)
    }
    return {
        "file": file,
        "name": record.name,
        **({"frequency": "frequency"} if record.frequency_unit else {"time": "t"}),
        **{
            key: inline_table(
                {name: _heading(record, role, name) for name in getattr(record, role)}
            )
            for role, key in SERIES_KEYS.items()
        },
        **({"columns": inline_table(parts)} if parts else {}),
        **as_keys(record),
        "at_rest": inline_table(rest) if isinstance(rest := record.at_rest, Mapping) else rest,
    }


def as_keys(value: Any) -> Any:
    """Any part of a job as the job file has it, without its samples."""
    if isinstance(value, Range):
        bounds = [value.lower, value.upper]
        if value == Range(value.lower, value.upper):
            return bounds
        others = {k: entry for k, entry in vars(value).items() if k not in ("lower", "upper")}
        others["per_experiment"] = value.per_experiment or None
        others["prior"] = value.prior and inline_table(value.prior.stated)
        return inline_table(without_blanks({"bounds": bounds, **others}))
    if is_dataclass(value):
        keys = (key.name for key in declarations(type(value)) if not key.holds_arrays)
        return {key: as_keys(getattr(value, key)) for key in keys}
    if isinstance(value, Mapping):
        return {key: as_keys(entry) for key, entry in value.items()}
    if isinstance(value, tuple) and any(map(is_dataclass, value)):
        return list(map(as_keys, value))
    return value


def inline_table(entries: Mapping[str, Any]) -> object:
    table = tomlkit.inline_table()
    table.update(entries)
    return table


def without_blanks(value: Any) -> Any:
    """Without what was left out, for which TOML has no value."""
    if type(value) is list:
        return [without_blanks(entry) for entry in value]
    if type(value) is not dict:
        return value
    entries = {key: without_blanks(entry) for key, entry in value.items()}
    return {key: entry for key, entry in entries.items() if entry not in (None, "", {}, ())}


def _heading(record: ExperimentSpec, role: str, name: str) -> str:
    return name if role == "inputs" and name not in record.outputs else HEADINGS[role].format(name)


def _columns(record: ExperimentSpec) -> dict[str, Floats]:
    return {
        _heading(record, role, name): values
        for role in SERIES_KEYS
        for name, values in getattr(record, role).items()
    }


def _csv(record: ExperimentSpec) -> str:
    file = io.StringIO()
    write_csv(file, record.times, _columns(record), spectrum=bool(record.frequency_unit))
    return file.getvalue()
