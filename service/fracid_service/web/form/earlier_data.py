"""The samples of an earlier job, whose series are matched to the model again as columns are."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from fracid.jobs.data_keys import HEADINGS, OWN_QUANTITIES, SERIES_KEYS
from fracid.report.series import Series
from fracid_identification.errors import InputError
from fracid_identification.job.specification import ExperimentSpec
from fracid_service.web.form.plot import MOST_EXPERIMENTS, plot_of
from fracid_service.web.form.source import MOST_PLOTTED, Column, Matches, Preview

_ROLES = [role for role in SERIES_KEYS if role != "censored"]
"""Censoring stays with its output, whose limits would otherwise pass for measurements."""


def series_of(data: Sequence[ExperimentSpec]) -> dict[str, tuple[str, str]]:
    """The role and the name of each, by the header of its column."""
    series: dict[str, tuple[str, str]] = {}
    for role in _ROLES:
        for name in sorted({name for each in data for name in getattr(each, role)}):
            plain = role == "inputs" and name not in series
            series[name if plain else HEADINGS[role].format(name)] = role, name
    return series


class EarlierData:
    """A Source. Each experiment keeps its other keys."""

    def __init__(self, data: Sequence[ExperimentSpec]) -> None:
        self._data = data
        self._series = series_of(data)
        self.own_quantities = set.intersection(
            *({f"{key}.{n}" for key in OWN_QUANTITIES for n in getattr(each, key)} for each in data)
        )
        samples = f"{sum(len(each.times) for each in data):,} samples"
        self.preview = Preview(
            (len(data) == 1 and data[0].name) or "the earlier data",
            f"The earlier job's {samples}" + f" in {len(data):,} experiments" * (len(data) > 1),
            next((f"frequency ({e.frequency_unit})" for e in data[:1] if e.frequency_unit), "t"),
            [self._column(header, at < MOST_PLOTTED) for at, header in enumerate(self._series)],
            len(data),
        )

    def experiments(self, matches: Matches, paths: Collection[str]) -> tuple[ExperimentSpec, ...]:
        return tuple(self._matched(each, matches, paths) for each in self._data)

    def as_they_were(self) -> Matches:
        matches: dict[str, dict[str, Column]] = {role: {} for role in SERIES_KEYS}
        columns = {self._series[column.header]: column for column in self.preview.columns}
        for record, role in product(self._data, _ROLES):
            matches[role] |= {name: columns[role, name] for name in getattr(record, role)}
        return matches

    def _column(self, header: str, plotted: bool) -> Column:
        role, name = self._series[header]
        records = [each for each in self._data if plotted and name in getattr(each, role)]
        series = [Series(each.times, getattr(each, role)[name]) for each in records]
        across = next((each.frequency_unit for each in records), None)
        censored = sum(
            int(np.count_nonzero(np.abs(each.censored[name][~np.isnan(each.outputs[name])]) == 1))
            for each in records
            if role == "outputs" and name in each.censored
        )
        return Column(
            header, header, plot_of(series[:MOST_EXPERIMENTS], bool(across)), censored=censored
        )

    def _matched(
        self, record: ExperimentSpec, matches: Matches, paths: Collection[str]
    ) -> ExperimentSpec:
        changes: dict[str, Any] = {role: {} for role in SERIES_KEYS}
        totals = []
        for role, columns in matches.items():
            for name, column in columns.items():
                old_role, old_name = self._series[column.header]
                if old_name in (series := getattr(record, old_role)):
                    changes[role][name] = series[old_name]
                    if role == old_role == "outputs" and old_name in record.totals:
                        totals.append(name)
                    if old_role == "outputs" and old_name in record.censored:
                        if role != "outputs":
                            reason = "has censored samples, which only a measured output can have"
                            raise InputError(f"data.{role}.{name}", f"{reason}; choose another")
                        changes["censored"][name] = record.censored[old_name]
        for key in OWN_QUANTITIES:
            changes[key] = {n: q for n, q in getattr(record, key).items() if f"{key}.{n}" in paths}
        return replace(record, totals=tuple(totals), **changes)
