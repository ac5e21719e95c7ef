"""A job as far as its form has been filled in. Each step adds the fields that the last allows."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fracid.registry import kind_of
from fracid_identification.job.specification import Specification
from fracid_identification.limits import Limits
from fracid_identification.models.catalogue import TEMPLATES
from fracid_service.web.form import options
from fracid_service.web.form.data_file import READING, read_data_file
from fracid_service.web.form.discovery import DiscoveryPanel
from fracid_service.web.form.earlier_data import EarlierData
from fracid_service.web.form.fields import Form
from fracid_service.web.form.fitting import FitPanel
from fracid_service.web.form.instrument import (
    instrument_entries,
    read_instruments,
    unshown_of_instruments,
)
from fracid_service.web.form.library import has_model
from fracid_service.web.form.model import TIME_SCALE
from fracid_service.web.form.panel import Steps
from fracid_service.web.form.sample import SAMPLE
from fracid_service.web.form.source import Source
from fracid_service.web.form.spectrum import SPECTRUM, SpectrumPanel, is_of_spectra
from fracid_service.web.form.spectrum_file import looks_like_a_spectrum, read_spectrum_file

_PANELS = (FitPanel(), DiscoveryPanel(), SpectrumPanel())
"""A kind of job that has none needs a job file, and the page still shows and saves its jobs."""
_CHOICES = {choice: label for panel in _PANELS for choice, label in panel.choices.items()}
_LONGEST_NAME = 200


class Draft:
    """Adds its fields and their errors to `form`. A `file` takes the place of the earlier data."""

    def __init__(
        self, form: Form, file: Path | None, earlier: Specification | None, limits: Limits
    ) -> None:
        self._form, self._earlier = form, earlier or options.DEFAULTS
        self.unshown = list(_unshown(self._earlier))
        """The paths of the earlier job's keys that no field holds."""
        keep = self.unshown and form.add("keep", "Keep the earlier job's", "on").value
        kept = self._earlier if keep else options.DEFAULTS
        self.file_name = file and file.name
        likely = SPECTRUM if file and looks_like_a_spectrum(file) else next(iter(_CHOICES))
        self.kind = form.add("kind", "Model", likely, _CHOICES).value
        self.source = self._read_source(file)
        self.reading = [form.fields[each.name] for each in READING if each.name in form.fields]
        self.panel = next(panel for panel in _PANELS if self.kind in panel.choices)
        stated = self.panel.read_model(form, self.kind, kept.model)
        self.template = TEMPLATES.get(stated.template or "") if stated else None
        spec = options.read_options(form, kept)
        self.options = [form.fields[each.name] for each in options.OPTIONS]
        self.steps = Steps(form, self.source, limits, self._earlier, kept, spec)
        name = ""
        if stated:
            self.steps.spec = replace(spec, model=stated)
            with form.checking():
                self.panel.read_job(self.steps)
            if self.source:
                data = "sample data" if SAMPLE in form.typed else self.source.preview.name
                name = f"{self.panel.subject(stated)} on {data}"
        in_time = (each for each in self.steps.matches.get("outputs", ()) if "." not in each)
        instrument, self.instrument = read_instruments(form, in_time, kept.instrument)
        self.steps.spec = replace(self.steps.spec, instrument=instrument)
        self._name = form.add("name", "Name", name[:_LONGEST_NAME]).value.strip()

    def specification(self) -> Specification | None:
        """None if the form knows of something wrong or missing. Raises InputError."""
        if not (self.source and self._form.is_sound):
            return None
        data = self.source.experiments(self.steps.matches, self.steps.paths)
        return replace(self.steps.spec, name=self._name, data=data)

    def _read_source(self, file: Path | None) -> Source | None:
        if file:
            with self._form.checking():
                read = read_spectrum_file if self.kind == SPECTRUM else read_data_file
                return read(self._form, file)
        elif self._earlier.data and not self._form.typed.get("upload"):
            return EarlierData(self._earlier.data)
        else:
            self._form.lacks("data.file", "choose a data file")
        return None


def entries_of(spec: Specification) -> dict[str, str]:
    """What a user would type to state this job again."""
    stated = {name: text for panel in _PANELS for name, text in panel.entries(spec).items()}
    return {"name": spec.name, **stated, **options.option_entries(spec), **instrument_entries(spec)}


def _unshown(spec: Specification) -> Iterator[str]:
    yield from (f"model.tables.{name}" for name in spec.model.tables)
    if spec.model.time_scale and (spec.model.time_scale != TIME_SCALE or is_of_spectra(spec)):
        yield "model.time_scale"
    yield from unshown_of_instruments(spec)
    own = "" if has_model(spec) else kind_of(spec).section
    panel = next((panel for panel in _PANELS if panel.section == own), _PANELS[0])
    yield from (_PANELS[-1] if is_of_spectra(spec) else panel).unshown(spec)
    yield from (f"{section}.{key}" for section, key, _ in options.unshown_options(spec))
