"""The job file of a discovery, rewritten to fit the equations that it found."""

import os
from collections.abc import Collection, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import tomlkit

from fracid.jobs.data_values import file_path
from fracid.kinds.discovery.as_fit import shared_starts
from fracid.report.recipe import as_keys, inline_table, without_blanks
from fracid_identification.results.result import Result

_HEADING = "# The equations that `fracid discover` found. Run this job with `fracid fit`.\n"
_WRITTEN_OUT = ("template", "equations", "outputs")


def found_job_file(tables: dict[str, Any], source: Path, target: Path, result: Result) -> str:
    """The text for `target`: the `tables` of the file `source`, with the equations of `result`."""
    document, found = deepcopy(tables), result.resolved
    records = document.pop("data")
    records = [records] if isinstance(records, dict) else records
    stated = {key: as_keys(getattr(found, key)) for key in ("parameters", "orders")}
    for key in ("discover", "parameters", "orders", "instrument"):
        document.pop(key, None)
    for table in ("initial", "initial_slope"):
        # A file may hold several experiments, so a start is its own only if every file has it.
        own = set.intersection(*(set(record.get(table, ())) for record in records))
        if starts := as_keys(shared_starts(found, table, [own] * len(found.data))):
            stated[table] = {**document.pop(table, {}), **starts}
    if found.instrument:
        stated["instrument"] = without_blanks(as_keys(found.instrument))
    if found.fit.noise_by_output and not isinstance(document.get("fit", {}).get("noise"), dict):
        document.setdefault("fit", {})["noise_by_output"] = inline_table(found.fit.noise_by_output)
    others = {k: v for k, v in document.pop("model", {}).items() if k not in _WRITTEN_OUT}
    model = {"equations": dict(found.model.equations), **others}
    model |= {"outputs": dict(found.model.outputs)} if found.model.outputs else {}
    model |= {"time_scale": found.model.time_scale} if found.model.time_scale else {}
    # A fit refuses an input that its equations do not use, and a slope at order 1.
    for record in records:
        _keep(record, "inputs", found.data[0].inputs)
    for owner in (document, *records):
        _keep(owner, "initial_slope", [state for state, q in found.orders.items() if q != 1])
    for entry in (*records, *model.get("tables", {}).values()):
        if "file" in entry:
            entry["file"] = _relocated(entry["file"], source.parent, target.parent)
    name = {"name": document.pop("name")} if "name" in document else {}
    data = [_with_inline_tables(record) for record in records]
    # The file outlives the warnings on the terminal.
    warnings = "".join(f"# Its result had the warning {each.code}.\n" for each in result.warnings)
    heading = f"{_HEADING}{warnings}\n"
    return heading + tomlkit.dumps({**name, "model": model, **stated, "data": data, **document})


def _keep(record: dict[str, Any], key: str, used: Collection[str]) -> None:
    if kept := {name: entry for name, entry in record.get(key, {}).items() if name in used}:
        record[key] = kept
    else:
        record.pop(key, None)


def _relocated(file: str, old_folder: Path, new_folder: Path) -> str:
    path = file_path(file, "file")
    if path.is_absolute():
        return file
    # Links are followed first, since `..` leaves the folder that a link points to.
    located = (old_folder / path).parent.resolve() / path.name
    try:
        return Path(os.path.relpath(located, new_folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return located.as_posix()


def _with_inline_tables(record: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: inline_table(entry) if isinstance(entry, dict) else entry
        for key, entry in record.items()
    }
