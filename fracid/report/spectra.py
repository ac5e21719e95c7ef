"""The pictures of a spectrum: Nyquist's and Bode's or the moduli, and the residuals."""

from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.gridspec import SubplotSpec

from fracid.exhibits import Numbers, Picture, Size
from fracid.finished_fit import FinishedFit
from fracid.report import panels
from fracid.report.fonts import as_text
from fracid.report.marks import marks_of
from fracid.report.pictures import on_axes
from fracid.report.series import Series
from fracid.report.tracks import caption_of
from fracid_identification.arrays import Complexes, Flags, Floats
from fracid_identification.errors import FracidError
from fracid_identification.models.transfers import part_names, responses_in
from fracid_identification.results.result import Trajectory

_WIDE, _LOW, _NYQUIST = (880, 240), (880, 200), (640, 400)
_CURVE_POINTS = 600
_LOSSES = {"G": 1, "E": 1, "M": 1, "J": -1, "eps": -1}
"""The responses of materials, with the sign that makes the imaginary part a loss."""
_PRIME, _DOUBLE_PRIME, _MINUS = "\N{PRIME}", "\N{DOUBLE PRIME}", "\N{MINUS SIGN}"
_OUTLIER = "#cf222e"


@dataclass(frozen=True)
class Sweep:
    """One response of one spectrum."""

    name: str
    suffix: str
    """Of its files."""
    caption: str
    unit: str
    frequencies: Floats
    measured: Complexes
    outliers: Flags
    fitted: Complexes
    """At those frequencies; NaN if the fit was stopped before that."""
    curve: tuple[Floats, Complexes]

    @property
    def loss_sign(self) -> int:
        """0 unless it is a material's, with two parts that suit a logarithmic axis."""
        sign = _LOSSES.get(self.name, 0)
        usual = np.nanmedian(self.measured.real) > 0 and np.nanmedian(sign * self.measured.imag) > 0
        return sign if usual else 0

    def numbers(self) -> Numbers:
        yield f"frequency ({self.unit})", self.frequencies
        yield from _parts("measured", self.measured)
        yield from _parts("fitted", self.fitted)
        yield f"frequency of the curve ({self.unit})", self.curve[0]
        yield from _parts("curve", self.curve[1])


def sweeps_of(result: FinishedFit, experiments: Container[int] | None = None) -> Iterator[Sweep]:
    """Each is prepared only when it is reached."""
    data = result._job_with_samples().data
    for index, record in enumerate(data):
        if not record.frequency_unit or (experiments is not None and index not in experiments):
            continue
        fitted = result.fitted[index] if index < len(result.fitted) else None
        curve = fitted and _smooth(result, index, fitted)
        for name in responses_in(record.outputs):
            real, imaginary = part_names(name)
            yield Sweep(
                name=name,
                suffix=name + f"-{index + 1}" * (len(data) > 1),
                caption=caption_of(result, index),
                unit=record.frequency_unit,
                frequencies=record.times,
                measured=record.outputs[real] + 1j * record.outputs[imaginary],
                outliers=np.any(
                    [marks_of(result, index, p).outliers for p in (real, imaginary)], 0
                ),
                fitted=_complex(fitted, name)
                if fitted
                else np.full(len(record.times), np.nan + 0j),
                curve=(curve.times, _complex(curve, name))
                if curve
                else (np.empty(0), np.empty(0, complex)),
            )


def pictures_of(sweep: Sweep) -> list[Picture]:
    """The last is that of the residuals."""

    def picture(stem: str, what: str, draw: Callable[..., None], size: Size = _WIDE) -> Picture:
        on, name = on_axes(partial(draw, sweep=sweep)), f"{stem}-{sweep.suffix}"
        return Picture(
            name, f"{what} of {sweep.name}", size, on, sweep.numbers, sweep.caption, "stacked"
        )

    residuals = picture("residuals", "The residuals", _draw_residuals, _LOW)
    if sweep.loss_sign:
        return [picture("moduli", "The storage and the loss", _draw_moduli, (880, 340)), residuals]
    return [
        picture("nyquist", "The Nyquist plot", _draw_nyquist, _NYQUIST)._replace(
            layout="constrained"
        ),
        picture("bode-modulus", "The modulus", _draw_modulus),
        picture("bode-phase", "The phase", _draw_phase, _LOW),
        residuals,
    ]


def draw_row(figure: FigureBase, place: SubplotSpec, sweep: Sweep) -> None:
    """Its pictures side by side."""
    draws = [_draw_moduli] if sweep.loss_sign else [_draw_nyquist, _draw_modulus]
    grid = place.subgridspec(1, len(draws) + 1)
    for column, draw in enumerate([*draws, _draw_residuals]):
        draw(axes := figure.add_subplot(grid[column]), sweep)
        if not column and sweep.caption:
            axes.set_title(
                sweep.caption,
                loc="left",
                pad=22,
                color=panels.INK,
                size=10,
                **as_text(sweep.caption),
            )


def _draw_nyquist(axes: Axes, sweep: Sweep) -> None:
    """An impedance is drawn with its capacitive side up, as is the custom."""
    sign = -1 if sweep.name.startswith("Z") else 1
    up = f"{_MINUS * (sign < 0)}{sweep.name}{_DOUBLE_PRIME}"
    panels.style_axes(axes, sweep.name + _PRIME, up)
    _compare(axes, sweep, lambda _, z: Series(z.real, sign * z.imag))
    axes.margins(0.05)
    axes.set_aspect("equal", adjustable="datalim")
    panels.add_legend(axes)


def _draw_modulus(axes: Axes, sweep: Sweep) -> None:
    _style(axes, sweep, f"|{sweep.name}|")
    _compare(axes, sweep, lambda f, z: Series(f, np.abs(z)))
    if np.nanmax(np.abs(sweep.measured)) > 30 * np.nanmin(np.abs(sweep.measured)):
        axes.set_yscale("log", nonpositive="mask")
        axes.tick_params(axis="y", which="minor", labelleft=False)
    panels.add_legend(axes)


def _draw_phase(axes: Axes, sweep: Sweep) -> None:
    def phase(frequencies: Floats, response: Complexes) -> Series:
        known = np.isfinite(response)
        return Series(frequencies[known], np.degrees(np.unwrap(np.angle(response[known]))))

    _style(axes, sweep, "phase (degrees)")
    _compare(axes, sweep, phase)


def _draw_moduli(axes: Axes, sweep: Sweep) -> None:
    names = sweep.name + _PRIME, sweep.name + _DOUBLE_PRIME
    _style(axes, sweep, ", ".join(names))
    parts = (lambda f, z: Series(f, z.real), lambda f, z: Series(f, sweep.loss_sign * z.imag))
    for name, part, colour in zip(names, parts, (panels.FIT, panels.ACCENT), strict=True):
        _compare(axes, sweep, part, colour, name)
    axes.set_yscale("log", nonpositive="mask")
    panels.add_legend(axes)


@np.errstate(all="ignore")
def _draw_residuals(axes: Axes, sweep: Sweep) -> None:
    _style(axes, sweep, f"% of |{sweep.name}|")
    axes.axhline(0, color=panels.INK, linewidth=0.7)
    shares = 100 * (sweep.measured - sweep.fitted) / np.abs(sweep.measured)
    shares[sweep.outliers] = np.nan + np.nan * 1j
    panels.dots(axes, Series(sweep.frequencies, shares.real), panels.FIT, "real")
    panels.dots(axes, Series(sweep.frequencies, shares.imag), panels.ACCENT, "imaginary")
    panels.add_legend(axes)


def _compare(
    axes: Axes,
    sweep: Sweep,
    shown: Callable[[Floats, Complexes], Series],
    colour: str | None = None,
    label: str = "measured",
) -> None:
    plain, odd = (
        shown(sweep.frequencies[at], sweep.measured[at]) for at in (~sweep.outliers, sweep.outliers)
    )
    panels.dots(axes, plain, colour or panels.MEASURED, label)
    if len(odd.times):
        axes.plot(*odd, "x", color=_OUTLIER, markersize=5, label="" if colour else "outlier")
    if len(sweep.curve[0]):
        panels.line(
            axes, shown(*sweep.curve), colour or panels.FIT, "" if colour else "fitted model"
        )


def _style(axes: Axes, sweep: Sweep, up: str) -> None:
    across = "frequency" if sweep.unit == "Hz" else "angular frequency"
    panels.style_axes(axes, f"{across} ({sweep.unit})", up)
    axes.set_xscale("log")


def _smooth(result: FinishedFit, index: int, fitted: Trajectory) -> Trajectory:
    from fracid.prediction import predict  # It loads the solver.

    evenly = np.geomspace(fitted.times[0], fitted.times[-1], _CURVE_POINTS)
    with suppress(FracidError):
        return predict(result, np.unique(evenly), None, index, None, None)
    return fitted


def _complex(path: Trajectory, name: str) -> Complexes:
    real, imaginary = (path.outputs[part] for part in part_names(name))
    return real + 1j * imaginary


def _parts(name: str, values: Complexes) -> Numbers:
    return (f"{name} real", values.real), (f"{name} imaginary", values.imag)
