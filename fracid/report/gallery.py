"""The pictures of a report, as many as its size allows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, combinations, islice

import numpy as np
from matplotlib.axes import Axes

from fracid.exhibits import Numbers, Picture, Size
from fracid.finished_fit import FinishedFit
from fracid.report import panels
from fracid.report.by_experiment import plots_by_experiment
from fracid.report.corner import corner_plots
from fracid.report.instrument import (
    draw_difference,
    draw_readings,
    draw_spectrum,
    readings_of,
    spectrum_of,
)
from fracid.report.pictures import Taken, on_axes, take_picture
from fracid.report.reconstructions import Reconstruction, reconstructions_of
from fracid.report.schematic import schematic
from fracid.report.series import Band, Series
from fracid.report.spectra import pictures_of, sweeps_of
from fracid.report.tracks import Track, tracks_of
from fracid_identification.models.system import circuit_of
from fracid_identification.models.transfers import responses_in

_WIDE, _LOW, _SQUARE = (880, 230), (880, 180), (290, 270)
_MOST_TRACKS, _MOST_SAVED = 12, 40
"""On a page, and as files."""
_MOST_BYTES = 1_000_000
"""No further series is begun beyond this."""
_MOST_STATES, _MOST_STATE_BYTES = 6, 350_000
"""The states' part of that, which leaves most to the measurements."""
_MOST_PORTRAITS = _MOST_SPECTRA = 3


@dataclass
class Gallery:
    fits: list[Taken] = field(default_factory=list)
    residuals: list[Taken] = field(default_factory=list)
    spectra: list[Taken] = field(default_factory=list)
    instrument: list[Taken] = field(default_factory=list)
    states: list[Taken] = field(default_factory=list)
    forecasts: list[Taken] = field(default_factory=list)
    portraits: list[Taken] = field(default_factory=list)
    convergence: list[Taken] = field(default_factory=list)
    corner: list[Taken] = field(default_factory=list)
    circuit: list[Taken] = field(default_factory=list)
    sweeps: list[Taken] = field(default_factory=list)
    by_experiment: list[Taken] = field(default_factory=list)
    sweeps_left_out: int = 0
    tracks_left_out: int = 0
    states_left_out: int = 0
    diverged: bool = False
    """Whether a forecast did."""
    marks: set[str] = field(default_factory=set)
    """The sorts of sample that the pictures mark, such as outliers."""

    @property
    def length(self) -> int:
        groups = (self.fits, self.residuals, self.forecasts, self.portraits, self.convergence)
        others = (self.states, self.corner, self.spectra, self.instrument, self.sweeps)
        return sum(
            picture.length for group in (*groups, *others, self.by_experiment) for picture in group
        )


def make_gallery(result: FinishedFit, save: Callable[[Picture], None] | None = None) -> Gallery:
    """With `save`, each picture is handed to that, and is made to stand on its own."""
    return _Hanging(result, save).gallery()


class _Hanging:
    def __init__(self, result: FinishedFit, save: Callable[[Picture], None] | None) -> None:
        self._result, self._save, self._gallery = result, save, Gallery()

    def gallery(self) -> Gallery:
        result, gallery, data = self._result, self._gallery, self._result.resolved.data
        total = sum(len(record.outputs) for record in data if not record.frequency_unit)
        states = reconstructions_of(result)
        self._add_spectra()
        gallery.tracks_left_out, gallery.states_left_out = total, len(states)
        for state in states[: _MOST_SAVED if self._save else _MOST_STATES]:
            self._add_state(state)
            gallery.states_left_out -= 1
            if gallery.length > _MOST_STATE_BYTES:
                break
        gallery.by_experiment = [self._take(each) for each in plots_by_experiment(result)]
        gallery.corner = [self._take(each) for each in corner_plots(result)]
        if history := result.history:
            draw = partial(panels.draw_convergence, history=history)
            losses: Numbers = [
                ("evaluations", [point.evaluations for point in history]),
                ("best_loss", [point.best_loss for point in history]),
            ]
            description = "The best loss against evaluations"
            gallery.convergence.append(self._panel("convergence", draw, description, losses))
        # However many records are fitted, half the room is kept for those that are only scored.
        most = _MOST_SAVED if self._save else _MOST_TRACKS
        scored = {index for index, record in enumerate(data) if record.role == "validation"}
        room = most - min(sum(len(data[i].outputs) for i in scored), most // 2)
        fitted = islice(tracks_of(result, range(len(data) - len(scored))), room)
        for track in islice(chain(fitted, tracks_of(result, scored)), most):
            if gallery.tracks_left_out == total:
                gallery.portraits = list(self._portraits(track))
            self._add_track(track)
            gallery.tracks_left_out -= 1
            if gallery.length > _MOST_BYTES:
                break
        return gallery

    def _add_spectra(self) -> None:
        result, gallery = self._result, self._gallery
        if circuit := circuit_of(result.resolved.model):
            gallery.circuit.append(self._take(schematic(circuit)))
        gallery.sweeps_left_out = sum(len(responses_in(e.outputs)) for e in result.resolved.data)
        for sweep in islice(sweeps_of(result), _MOST_TRACKS if self._save else _MOST_SPECTRA):
            gallery.sweeps += map(self._take, pictures_of(sweep))
            gallery.sweeps_left_out -= 1

    def _add_track(self, track: Track) -> None:
        result, gallery, name = self._result, self._gallery, track.name
        own = partial(self._panel, of=(name, track.experiment), caption=track.caption)
        whole = (-np.inf, np.inf)
        draw = partial(panels.draw_fit, track=track)
        legend = not gallery.fits or bool(track.marked.keys() - gallery.marks)
        gallery.marks.update(track.marked)
        description = f"{name}, measured and fitted"
        gallery.fits.append(own("fit", draw, description, _fit(track, whole), legend=legend))
        if span := track.close_up():
            draw, caption = partial(draw, span=span), f"{name}, close up"
            numbers = _fit(track, span)
            gallery.fits.append(
                own("close-up", draw, f"Part of {name}", numbers, caption=caption, legend=False)
            )
        if track.residuals:
            draw = partial(panels.draw_residuals, track=track)
            numbers = _columns(residual=track.residuals, outlier=track.outlier_residuals)
            gallery.residuals.append(
                own("residuals", draw, f"The residuals of {name}", numbers, _LOW)
            )
            if len(gallery.spectra) < _MOST_SPECTRA and (spectrum := spectrum_of(track.residuals)):
                draw = partial(draw_spectrum, name=name, spectrum=spectrum)
                description = f"The spectrum of the residuals of {name}"
                powers = zip(("frequency", "power"), spectrum, strict=True)
                gallery.spectra.append(own("spectrum", draw, description, powers, _LOW))
        if readings := readings_of(result, track.experiment, name):
            draw = partial(draw_readings, name=name, readings=readings, span=span or whole)
            description = f"{name}, before and after the instrument"
            numbers = _columns(
                recorded=readings.recorded.between(*span or whole),
                corrected=readings.corrected.between(*span or whole),
            )
            gallery.instrument.append(own("instrument", draw, description, numbers))
            draw = partial(draw_difference, name=name, readings=readings)
            numbers = _columns(added=readings.added)
            gallery.instrument.append(own("added", draw, f"What it added to {name}", numbers, _LOW))
        if (held_out := result.forecast) and track.forecast:
            gallery.diverged |= bool(np.isnan(track.forecast.values).any())
            draw = partial(
                panels.draw_forecast,
                track=track,
                forecast=track.forecast,
                horizon=held_out.horizon,
                useful=held_out.useful_horizon,
            )
            numbers = _columns(
                track.forecast_band, measured=track.measured, forecast=track.forecast
            )
            description, legend = f"The forecast of {name}", not gallery.forecasts
            gallery.forecasts.append(own("forecast", draw, description, numbers, legend=legend))

    def _add_state(self, state: Reconstruction) -> None:
        name, states = state.name, self._gallery.states
        own = partial(self._panel, of=(name, state.experiment), caption=state.caption)
        draw, series, band = partial(panels.draw_state, state=state), state.series, state.band
        numbers = _columns(band, reconstructed=series)
        states.append(own("state", draw, f"{name}, reconstructed", numbers, legend=not states))
        if span := series.close_up():
            draw, description = partial(draw, span=span), f"Part of {name}, reconstructed"
            numbers = _columns(band.between(*span), reconstructed=series.between(*span))
            caption = f"{name}, close up"
            states.append(
                own("state-close-up", draw, description, numbers, caption=caption, legend=False)
            )

    def _portraits(self, track: Track) -> Iterator[Taken]:
        if track.solution is None or len(track.solution.times) < 2:
            return
        states = dict(track.solution.states)
        if len(states) == 1 and np.diff(track.solution.times).all():
            [(name, values)] = states.items()
            states[f"d{name}/dt"] = np.gradient(values, track.solution.times)
        for across, up in combinations(islice(states.items(), _MOST_PORTRAITS), 2):
            draw = partial(panels.draw_portrait, across=across, up=up)
            stem, description = f"portrait-{across[0]}-{up[0]}", f"{up[0]} against {across[0]}"
            yield self._panel(stem, draw, description, [across, up], _SQUARE)

    def _panel(
        self,
        stem: str,
        draw: Callable[[Axes], None],
        description: str,
        numbers: Numbers,
        size: Size = _WIDE,
        *,
        of: tuple[str, int] | None = None,
        caption: str = "",
        legend: bool | None = None,
    ) -> Taken:
        """Of a series of an experiment. One that can have a `legend` always has if it is saved."""

        def explained(axes: Axes) -> None:
            draw(axes)
            if legend or (self._save and legend is not None):
                panels.add_legend(axes)

        if of:
            stem += f"-{of[0]}" + f"-{of[1] + 1}" * (len(self._result.resolved.data) > 1)
        return self._take(
            Picture(
                stem, description, size, on_axes(explained), lambda: numbers, caption, "stacked"
            )
        )

    def _take(self, picture: Picture) -> Taken:
        if self._save is None:
            return take_picture(picture)
        self._save(picture)
        return Taken(picture.name, picture.description, picture.caption, picture.size)


def _fit(track: Track, span: tuple[float, float]) -> Numbers:
    series = {"measured": track.measured, "fitted": track.fit, **track.marked}
    yield from _columns(**{name: each.between(*span) for name, each in series.items() if each})


def _columns(band: Band | None = None, /, **series: Series | None) -> Numbers:
    """A series at other times than the one before has its own column of them."""
    times = None
    for name, each in {**series, **(band._asdict() if band else {})}.items():
        if each is not None:
            if times is None or not np.array_equal(times, each.times):
                yield ("t" if times is None else f"t_{name}"), each.times
            yield name, each.values
            times = each.times
