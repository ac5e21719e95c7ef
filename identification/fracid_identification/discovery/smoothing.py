"""Derivatives of any order of a noisy series, which stand for hidden states in a proposal."""

import numpy as np
from scipy import fft

from fracid_identification.arrays import Floats

_STEEPNESS = 8
"""The filter is 1 / (1 + (rate / cut-off)^this), which leaves the passband almost untouched."""
_CUT_OFFS = np.geomspace(1.5, 12, 25)
"""In radians a timescale. Correlated noise would pass for signal beyond the last."""
_TAPER = 6
"""In timescales: the series goes on for so long past its end, so that it has no jump there."""
_DAMPING = 8.0
"""The transform is Laplace's, so that the memory has faded by so many e-folds when it wraps."""


class Smoothed:
    """The cut-off is chosen by generalised cross-validation (Craven and Wahba, 1979)."""

    def __init__(
        self, times: Floats, series: Floats, timescale: float, like: "Smoothed | None" = None
    ) -> None:
        """It may take the cut-off of another series at the same times."""
        spacing, self._count = float(times[1] - times[0]), len(times)
        more = min(round(_TAPER * timescale / spacing) + 1, len(times) - 1)
        moves = np.pad(series - series[0], (0, more), "reflect", reflect_type="odd")
        moves[-more:] *= np.square(np.cos(np.linspace(0, np.pi / 2, more)))
        self._length = length = fft.next_fast_len(2 * len(moves), real=True)
        rates = 2 * np.pi * fft.rfftfreq(length, spacing)
        power = np.square(np.abs(fft.rfft(moves, length)))

        def passed(cut_off: float) -> Floats:
            return np.asarray(1 / (1 + (rates * timescale / cut_off) ** _STEEPNESS), np.float64)

        def error(cut_off: float) -> float:
            stopped = 1 - passed(cut_off)
            return float(np.square(stopped) @ power / stopped.mean() ** 2)

        self._cut_off: float = like._cut_off if like else min(_CUT_OFFS.tolist(), key=error)
        self._fading = np.exp(-_DAMPING * np.arange(len(moves)) / length)
        self._spectrum = passed(self._cut_off) * fft.rfft(moves * self._fading, length)
        self._rates = _DAMPING / (length * spacing) + 1j * rates

    def derivative(self, order: float) -> Floats:
        """Caputo's, up to order 1; beyond it, that of the series' first derivatives in turn."""
        faded = fft.irfft(self._spectrum * self._rates**order, self._length)[: self._count]
        return np.asarray(faded / self._fading[: self._count], np.float64)
