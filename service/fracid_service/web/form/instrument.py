"""The fields for what stands between each measured output and its samples."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from fracid_identification.job.checking.quantities import check_range
from fracid_identification.job.specification import Instrument, Quantity, Range, Specification
from fracid_service.web.form.fields import Field, Form, Setting, as_text, number, number_or_bounds
from fracid_service.web.form.quantities import with_knowledge


def _limits(text: str) -> tuple[float, float]:
    lower, sign, upper = (each.strip() for each in text.partition(" to "))
    if not sign:
        raise ValueError("give both ends, as -10 to 10; either may be inf")
    least, most = (float(e) if e.lstrip("+-") == "inf" else number(e) for e in (lower, upper))
    return least, most


_EFFECTS = (
    Setting("gain", "Gain", number_or_bounds, hint="As 0.8 to 1.2"),
    Setting("offset", "Offset", number_or_bounds),
    Setting("lag", "Detector's lag", number_or_bounds),
    Setting("skew", "Time skew", number_or_bounds),
    Setting("hum", "Hum's frequency", number_or_bounds),
    Setting("drift", "Drift", choices={"": "none", "linear": "straight", "wander": "wandering"}),
    Setting("limits", "Limits", _limits, hint="As -10 to 10"),
    Setting("resolution", "Resolution", number),
    Setting("wrap", "Period", number, hint="If it is an angle"),
)
_UNSHOWN = ("scale", "guess", "per_experiment", "prior")


def read_instruments(
    form: Form, outputs: Iterable[str], kept: Mapping[str, Instrument]
) -> tuple[dict[str, Instrument], dict[str, list[Field]]]:
    """Those that are stated, and every output's fields."""
    found, fields = {}, {}
    for output in sorted(outputs):
        settings = [
            each._replace(
                name=f"instrument.{output}.{each.name}", label=f"{each.label} of {output}"
            )
            for each in _EFFECTS
        ]
        stated = form.read_settings(settings)
        form.alias(f"instrument.{output}", settings[0].name)
        fields[output] = [form.fields[each.name] for each in settings]
        for key, value in stated.items():
            if isinstance(value, Range):
                with form.checking():
                    check_range(value, f"instrument.{output}.{key}")
                stated[key] = _as_before(value, getattr(kept.get(output), key, None))
        if stated:
            found[output] = Instrument(**stated)
    return found, fields


def instrument_entries(spec: Specification) -> dict[str, str]:
    return {
        path: " to ".join(map(as_text, value)) if isinstance(value, tuple) else as_text(value)
        for path, value in _stated(spec)
    }


def unshown_of_instruments(spec: Specification) -> Iterator[str]:
    for path, value in _stated(spec):
        if isinstance(value, Range):
            plain = Range(value.lower, value.upper)
            yield from (f"{path}.{k}" for k in _UNSHOWN if getattr(value, k) != getattr(plain, k))


def _stated(spec: Specification) -> Iterator[tuple[str, Any]]:
    for output, each in spec.instrument.items():
        stated = ((key, value) for key, value in vars(each).items() if value is not None)
        yield from ((f"instrument.{output}.{key}", value) for key, value in stated)


def _as_before(bounds: Range, earlier: Quantity | None) -> Quantity:
    if isinstance(earlier, Range):
        bounds = replace(bounds, scale=earlier.scale, per_experiment=earlier.per_experiment)
    return with_knowledge(bounds, earlier)
