"""Every setting of a job: its keyword's type, and from its declaration its section and reader."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypedDict, get_args, get_origin

from fracid.jobs import values
from fracid.jobs.analysis_keys import read_analysis
from fracid.jobs.curves import curve
from fracid.jobs.values import Quantities
from fracid.registry import kinds
from fracid_identification.errors import InputError
from fracid_identification.job.declarations import (
    Bits,
    Declaration,
    alternative_for,
    alternatives,
    declarations,
    is_table,
)
from fracid_identification.job.specification import (
    OPEN_BOUNDS,
    OPTION_SECTIONS,
    Instrument,
    InstrumentMode,
    Intervals,
    Loss,
    Memory,
    Method,
    Model,
    NoiseName,
    ObjectiveName,
    Quantity,
    Range,
    Specification,
)
from fracid_identification.models.catalogue import TEMPLATES
from fracid_identification.models.circuits import looks_like_a_circuit

Instruments = Mapping[str, Mapping[str, Any]]
"""By output: the keys of its [instrument] section."""


class ModelSettings(TypedDict, total=False):
    """The keywords that a simulation and a fit share."""

    outputs: Mapping[str, str] | None
    definitions: Mapping[str, str] | None
    tables: Mapping[str, Mapping[str, Any]] | None
    circuit: str | None
    transfer: Mapping[str, str] | None
    time_scale: Any
    parameters: Quantities | None
    orders: Quantities | None
    initial: Quantities | None
    initial_slope: Quantities | None
    instruments: Instruments | None
    step: float | None
    memory: Memory | None
    method: Method | None
    tolerance: float | None


class JobSettings(ModelSettings, total=False):
    """The keywords of a fit."""

    name: str | None
    objective: ObjectiveName | None
    noise: NoiseName | Mapping[str, NoiseName] | None
    noise_by_output: Mapping[str, NoiseName] | None
    loss: Loss | None
    outliers: Literal["auto"] | bool | None
    instrument: InstrumentMode | Instruments | None
    intervals: Intervals | None
    effective_samples: int | None
    holdout: float | None
    order_test: bool | None
    sigma: float | Mapping[str, float] | None
    noise_correlation: float | Mapping[str, float] | None
    process_noise: float | Mapping[str, float] | None
    unknown_past: bool | None
    time_limit: float | None
    algorithm: str | None
    population: int | None
    generations: int | None
    max_evaluations: int | None
    max_seconds: float | None
    effort: float | None
    seed: int | None
    refine: bool | None
    options: Mapping[str, float | str] | None
    analyze: Mapping[str, Any] | None


_PLAIN: Mapping[Any, tuple[values.Reader[Any], str]] = {
    float: (values.number, "a number"),
    bool: (values.flag, "true or false"),
    str: (values.text, "text"),
}


def readers_of(section: type, *left_out: str) -> dict[str, values.Reader[Any]]:
    """A reader for each key of a dataclass."""
    keys = (key for key in declarations(section) if key.name not in left_out)
    return {key.name: _reader(key.hint, key) for key in keys}


def _reader(hint: Any, key: Declaration) -> values.Reader[Any]:
    if hint == Quantity:
        return values.quantity
    if len(alternatives(hint)) > 1:
        return _reader_of_any(hint, key)
    if is_table(hint):
        return values.table_of(_reader(get_args(hint)[1], key), sort=True)
    if get_origin(hint) is Literal:
        return values.choice(hint)
    if get_origin(hint) is tuple:
        return values.pair
    if hint is int:
        return values.whole_number(bits=next((bits.count for bits in key.marked(Bits)), 64))
    return _PLAIN[hint][0]


def _reader_of_any(union: Any, key: Declaration) -> values.Reader[Any]:
    readers = {member: _reader(member, key) for member in alternatives(union)}
    *others, last = ("a table" if is_table(m) else _PLAIN.get(m, _PLAIN[str])[1] for m in readers)

    def read(value: Any, field: str) -> Any:
        member = alternative_for(value, union)
        if member is float and not (float in readers and values.is_number(value)):
            raise values.wrong_type(value, field, f"{', '.join(others)} or {last}")
        return readers[member](value, field)

    return read


def _instruments(value: Any, keyword: str) -> dict[str, Instrument]:
    def read(keys: Any, field: str) -> Instrument:
        return Instrument(**values.read_keys(keys, field, readers_of(Instrument)))

    return values.table_of(read, sort=True)(values.table(value, keyword), "instrument")


TOP_LEVEL = ""
_TIME_SCALE = "time_scale"
_OWN_SECTIONS = ("model", "data", "instrument", *OPTION_SECTIONS)
SECTIONS: Mapping[str, Mapping[str, values.Reader[Any]]] = {
    TOP_LEVEL: {
        **readers_of(Specification, *_OWN_SECTIONS, *(kind.section for kind in kinds())),
        "instruments": _instruments,
        "analyze": read_analysis,
    },
    "model": {
        "outputs": values.table_of(values.expression),
        "definitions": values.table_of(values.expression),
        "tables": values.table_of(curve, sort=True),
        "circuit": values.text,
        "transfer": values.table_of(values.expression),
        _TIME_SCALE: values.quantity,
    },
    **{name: readers_of(section) for name, section in OPTION_SECTIONS.items()},
}
SECTION_OF = {key: section for section, readers in SECTIONS.items() for key in readers}


def spelt_out(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """`instrument` is a key of [fit], and as a table it is short for `instruments`."""
    if not isinstance(settings.get("instrument"), Mapping):
        return settings
    return {("instruments" if key == "instrument" else key): v for key, v in settings.items()}


def read_settings(model: object, settings: Mapping[str, Any]) -> Specification:
    """The specification that a model and keywords state, as yet without data."""
    settings = values.check_keys(spelt_out(settings), TOP_LEVEL, SECTION_OF)
    if isinstance(by_output := settings.get("noise"), Mapping):
        settings = {**settings, "noise": None, "noise_by_output": by_output}

    def section(name: str) -> dict[str, Any]:
        stated = {key: value for key, value in settings.items() if SECTION_OF[key] == name}
        return values.read_keys(stated, name, SECTIONS[name])

    keys, own = section("model"), {}
    if not isinstance(scale := keys.get(_TIME_SCALE, ""), str):  # It is a parameter of that name.
        if isinstance(scale, Range) and not isinstance(settings[_TIME_SCALE], Mapping):
            scale = replace(scale, scale="log") if scale.lower > 0 else scale
        keys[_TIME_SCALE], own = _TIME_SCALE, {_TIME_SCALE: scale}
    stated = Model(**_read_dynamics(model) | keys)
    if isinstance(given := settings.get("parameters"), Mapping) and _is_a_circuit(stated):
        settings = {**settings, "parameters": {n: _with_bounds(q) for n, q in given.items()}}
    top = section(TOP_LEVEL)
    if own:
        if _TIME_SCALE in (others := top.get("parameters", {})):
            raise InputError(f"model.{_TIME_SCALE}", "is among the parameters too; keep one")
        top["parameters"] = dict(sorted({**others, **own}.items()))
    return Specification(
        model=stated,
        instrument=top.pop("instruments", {}),
        **{name: options(**section(name)) for name, options in OPTION_SECTIONS.items()},
        **top,
    )


def _is_a_circuit(model: Model) -> bool:
    template = TEMPLATES.get(model.template or "")
    return bool(model.circuit or (template and template.circuit))


def _with_bounds(quantity: object) -> object:
    """The value of a circuit need not state any."""
    return {"bounds": OPEN_BOUNDS, **quantity} if isinstance(quantity, Mapping) else quantity


def _read_dynamics(model: object) -> dict[str, Any]:
    if isinstance(model, str) and model:
        if model.endswith(".toml"):
            raise InputError("model", "is a job file's path; pass fracid.Job.load(path) instead")
        key = "circuit" if looks_like_a_circuit(model) else "template"
        return {key: values.text(model, f"model.{key}")}
    if isinstance(model, Mapping):
        return {"equations": values.table_of(values.expression)(model, "model.equations")}
    raise values.wrong_type(
        model, "model", "a template's name, a circuit or a mapping of equations"
    )
