"""The states that a fit reconstructed, where it also says how well."""

from dataclasses import dataclass

from fracid.finished_fit import FinishedFit
from fracid.report.series import Band, Series, TimeAxis, band_around, finite_series
from fracid.report.tracks import caption_of
from fracid_identification.results.result import Trajectory


@dataclass(frozen=True)
class Reconstruction:
    """One state of one experiment. Its arrays are made only when it is drawn."""

    name: str
    experiment: int
    caption: str
    hidden: bool
    path: Trajectory
    across: TimeAxis

    @property
    def series(self) -> Series:
        return finite_series(self.path.times, self.path.states[self.name])

    @property
    def band(self) -> Band:
        return band_around(self.series, self.path.state_deviations[self.name])


def reconstructions_of(result: FinishedFit) -> list[Reconstruction]:
    """The hidden states first, since nothing else shows them."""
    data, found = result._job_with_samples().data, []
    for index, path in enumerate(result.fitted):
        for name in path.state_deviations:
            hidden = name not in data[index].outputs
            parts = (caption_of(result, index), f"{name}, not measured" if hidden else name)
            caption = " \N{MIDDLE DOT} ".join(filter(None, parts))
            found.append(
                Reconstruction(name, index, caption, hidden, path, TimeAxis.of(data[index]))
            )
    return sorted(found, key=lambda state: not state.hidden)
