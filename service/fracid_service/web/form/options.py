"""The fields of [fit], [search] and [solver], and the settings that have none."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

from fracid.jobs.settings import SECTION_OF, read_settings
from fracid_identification.job.checking.options import check_section
from fracid_identification.job.specification import (
    OPTION_SECTIONS,
    Loss,
    Method,
    Model,
    Specification,
)
from fracid_identification.search.registry import ALGORITHMS
from fracid_service.web.form.fields import Form, Setting, as_text, number, whole_number

DEFAULTS = Specification(Model())
OPTIONS = (
    Setting(
        "fit.objective",
        "Objective",
        choices={
            "auto": "automatic",
            "trajectory": "trajectory: one free-running solution",
            "synchronized": "synchronized: coupled to the record",
            "filter": "filter: allows for disturbances",
        },
    ),
    Setting(
        "fit.noise",
        "Measurement noise",
        choices={
            "per_output": "its own level in each output",
            "constant": "one level in all outputs",
            "relative": "proportional to the value",
            "lognormal": "lognormal",
            "modulus": "a spectrum's: proportional to the modulus",
            "proportional": "a spectrum's: proportional to each part",
            "poisson": "counts: Poisson",
            "negative-binomial": "counts that scatter more: negative binomial",
        },
    ),
    Setting("fit.sigma", "Standard deviation of the noise", number, hint="Estimated"),
    Setting(
        "fit.outliers",
        "Outliers",
        lambda text: {"true": True, "false": False}.get(text, text),
        {"auto": "allowed for if they show", "true": "always allowed for", "false": "never"},
    ),
    Setting(
        "fit.instrument",
        "Effects of the instrument",
        choices={"check": "tested for", "adopt": "tested for, and fitted", "off": "not tested for"},
    ),
    Setting("fit.loss", "Loss", choices={name: name for name in get_args(Loss)}),
    Setting(
        "fit.intervals",
        "Intervals",
        choices={
            "covariance": "from the covariance",
            "profile": "from the profile likelihood (slower)",
            "posterior": "from the posterior (slowest)",
        },
    ),
    Setting(
        "fit.order_test",
        "Test an estimated order",
        "true".__eq__,
        {"true": "against ordinary rivals", "false": "not at all"},
    ),
    Setting("fit.holdout", "Share held out for a forecast", number, hint=str(DEFAULTS.fit.holdout)),
    Setting("fit.time_limit", "Seconds for the whole job", number, hint="No limit"),
    Setting("search.algorithm", "Search", choices={name: name for name in ("auto", *ALGORITHMS)}),
    Setting("search.max_seconds", "Seconds to search for", number, hint="Until converged"),
    Setting("search.effort", "Effort of a deep search", number, hint="1 is the usual length"),
    Setting("search.seed", "Seed", whole_number, hint="Drawn"),
    Setting("solver.method", "Solver", choices={name: name for name in get_args(Method)}),
    Setting("solver.step", "Step of the solver", number, hint="Chosen"),
)
_SHOWN = {each.name for each in OPTIONS}


def read_options(form: Form, kept: Specification) -> Specification:
    """A specification with nothing but options: the form's, and the others of `kept`."""
    stated = {}
    for key, value in form.read_settings(OPTIONS).items():
        with form.checking():  # One at a time, so that each that is wrong is marked.
            section = SECTION_OF[key]
            check_section(getattr(read_settings({}, {key: value}), section), section)
            stated[key] = value
    spec = read_settings({}, stated)
    for section, key, value in unshown_options(kept):
        if not (key == "sigma" and spec.fit.sigma):
            changed: Any = replace(getattr(spec, section), **{key: value})
            spec = replace(spec, **{section: changed})
    return spec


def option_entries(spec: Specification) -> dict[str, str]:
    return {f"{s}.{key}": as_text(value) for s, key, value in _stated(spec) if _fits(s, key, value)}


def unshown_options(spec: Specification) -> list[tuple[str, str, Any]]:
    """The section, key and value of each that is stated, and that no field can hold."""
    return [entry for entry in _stated(spec) if not _fits(*entry)]


def _fits(section: str, key: str, value: object) -> bool:
    return f"{section}.{key}" in _SHOWN and not isinstance(value, Mapping)


def _stated(spec: Specification) -> Iterator[tuple[str, str, Any]]:
    for section in OPTION_SECTIONS:
        for key, value in vars(getattr(spec, section)).items():
            if value != getattr(getattr(DEFAULTS, section), key):
                yield section, key, value
