"""A fit, stated in full and ready to run here or on a server."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from fracid.jobs.columns import wanted_by
from fracid.jobs.deferred import joined
from fracid.jobs.file import read_job_file
from fracid.jobs.records import LoadedExperiment, read_records
from fracid.jobs.settings import JobSettings, read_settings, spelt_out
from fracid.registry import kind_of
from fracid_identification.job.specification import OPEN_BOUNDS, Range, Specification
from fracid_identification.models.circuits import parameters
from fracid_identification.models.names import LENIENT
from fracid_identification.models.system import circuit_of

ModelSource = str | Mapping[str, str]
"""A template's name, a circuit, or the right-hand side of each state."""


class OwnSection(ABC):
    """The section that makes a job one of another kind than a fit. It stands for the model."""

    @abstractmethod
    def read(
        self, data: Any, settings: Mapping[str, Any]
    ) -> tuple[Specification, tuple[LoadedExperiment, ...]]:
        """The specification, as yet without data, and its records."""


class Job:
    """A model, its data and the settings of a job file, as keywords.

    The data is read and copied at once; a wrong type, key or column raises InputError.
    """

    def __init__(
        self, model: ModelSource | OwnSection, data: Any = None, **settings: Unpack[JobSettings]
    ) -> None:
        self._model = model
        self._data = data
        self._settings = spelt_out(settings)
        if isinstance(model, OwnSection):
            spec, self._records = model.read(data, settings)
        else:
            spec = read_settings(model, settings)
            self._records = () if data is None else read_records(data, wanted_by(spec))
            if any(each.grouped_spectra for each in self._records):
                spec = _with_own_values(spec)
        self._spec = dataclasses.replace(
            spec, data=joined([each.experiments for each in self._records])
        )

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Job:
        """Read a job file, and the data files that it names."""
        return cls(**read_job_file(Path(path)))

    def replace(
        self, *, model: ModelSource | None = None, data: Any = None, **settings: Unpack[JobSettings]
    ) -> Job:
        """A job like this one, with another model, data or settings. The data is read again."""
        changed = {**self._settings, **spelt_out(settings)}
        return Job(
            self._model if model is None else model, self._data if data is None else data, **changed
        )

    def describe_data(self) -> list[str]:
        """One line per table: the rows and columns read, and those left out."""
        return [record.description for record in self._records]

    def __repr__(self) -> str:
        samples = [len(experiment.times) for experiment in self._spec.data]
        return f"<Job {self._spec.name!r}: model {self._model!r}, samples {samples}>"


def _with_own_values(spec: Specification) -> Specification:
    """Each spectrum of a table has its own circuit values, unless the job says which differ."""
    circuit = circuit_of(spec.model, LENIENT)
    if not circuit or any(getattr(q, "per_experiment", False) for q in spec.parameters.values()):
        return spec
    own = dict.fromkeys(parameters(circuit), Range(*OPEN_BOUNDS, per_experiment=True))
    return dataclasses.replace(spec, parameters=dict(sorted({**own, **spec.parameters}.items())))


def specification_to_submit(
    model: ModelSource | Job, data: Any, settings: Mapping[str, Any]
) -> Specification:
    """That of a job of any kind that one file can state."""
    job = _as_job(model, data, settings)
    return job._spec if job._spec.analyze else _measured(job)


def specification_to_fit(
    model: ModelSource | Job, data: Any, settings: Mapping[str, Any]
) -> Specification:
    return with_equations(_measured(_as_job(model, data, settings)))


def specification_to_simulate(
    model: ModelSource | Job, data: Any, settings: Mapping[str, Any]
) -> Specification:
    return with_equations(_as_job(model, data, settings)._spec)


def _measured(job: Job) -> Specification:
    for record in job._records:
        record.require_measurements()
    return job._spec


def with_equations(spec: Specification) -> Specification:
    """`spec` without what only an analysis reads, unless its equations have yet to be found."""
    spec = dataclasses.replace(spec, analyze=None)
    kind_of(spec).require_equations()
    return spec


def _as_job(model: ModelSource | Job, data: Any, settings: Mapping[str, Any]) -> Job:
    if not isinstance(model, Job):
        return Job(model, data, **settings)
    return model.replace(data=data, **settings) if settings or data is not None else model
