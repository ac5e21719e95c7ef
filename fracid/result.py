"""The result that users hold."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fracid.display.plain_data import result_figures
from fracid.display.standing import so_far
from fracid.display.summary import summarise
from fracid.finished_fit import FinishedFit, Prediction
from fracid.writing import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike


@dataclass(frozen=True, repr=False)
class Result(FinishedFit):
    """The estimates of a fit, and what is known of their worth."""

    @property
    def values(self) -> dict[str, float]:
        """The value of each estimate, by name."""
        return {name: estimate.value for name, estimate in self.estimates.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints of a result: no arrays, and None for a figure that is absent."""
        return {"id": self.id, "state": self.state, **result_figures(self)}

    def predict(
        self,
        times: ArrayLike | None = None,
        *,
        until: float | None = None,
        experiment: int = 0,
        initial: Mapping[str, float] | None = None,
        inputs: Any = None,
        interval: bool | float = False,
        parameters: Mapping[str, float] | None = None,
        orders: Mapping[str, float] | None = None,
    ) -> Prediction:
        """Solve the fitted model from the start of an experiment, at the fit's own step.

        A synchronized or filtered fit follows its record while that lasts, and then runs free.
        With other `initial` values, `inputs`, `parameters` or `orders`, nothing is coupled.

        Args:
            times: Increasing times. Default: those of the samples. For a spectrum they are
                frequencies, in its unit, and the outputs are parts such as "Z.real".
            until: In place of `times`: every step up to this time.
            experiment: Whose start, initial state and inputs to use, counted from 0.
            initial: Initial values in place of the fitted ones, by state.
            inputs: A table of times and inputs in place of the record's, as `data` is for `fit`.
                The solution then starts at the table's first time.
            interval: True for 95%, or a probability. The ends are then in `state_intervals` and
                `output_intervals`: from the posterior's samples, or else from the covariance.
                They hold the model's solution, without measurement noise. A filtered fit's
                hold its disturbances too, and those of its outputs the measurements.
            parameters: Values in place of the fitted or given ones, by name.
            orders: Likewise, by state.

        Raises:
            InputError: An argument is wrong, or the inputs end before the times do.
            FitError: The solution diverged.
        """
        from fracid.prediction import predict

        conditions = (initial, inputs, interval, parameters, orders)
        return predict(self, times, until, experiment, *conditions)

    def plot(self, experiment: int | None = None) -> Figure:
        """Draw each output's samples, fit and residuals on a new pyplot figure.

        Crosses mark outliers, and triangles the limits of censored samples.
        A fit by the filter adds its hidden states and its forecasts, with their 95% bands.
        An analysis draws its own figures, unless an experiment is named.

        Args:
            experiment: Only this one, counted from 0. Default: the first 20.
        """
        from fracid.report.overview import draw_overview

        return draw_overview(self, experiment)

    def write_report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page that holds the whole result and needs no network."""
        from fracid.report.page import render_page

        with replacing(path) as file:
            file.write(render_page(self))

    def to_latex(self) -> str:
        """The equations and the tables, for a document that uses the amsmath package."""
        from fracid.export.latex import to_latex

        return to_latex(self)

    def export(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the LaTeX, each figure as SVG and PDF, and the estimates and figures as CSV.

        Returns:
            The files. Only those of an earlier export are ever replaced.

        Raises:
            InputError: Another file is in the way.
        """
        from fracid.export.folder import export

        return export(self, Path(folder))

    def write_samples(self, path: str | PathLike[str]) -> None:
        """Write `posterior.samples` as CSV: a column for each unknown, and a row for each draw."""
        from fracid.display.csv_file import write_columns

        samples = self._samples()
        with replacing(path) as file:
            write_columns(file, list(samples), list(samples.values()), ["%r"] * len(samples))

    def __repr__(self) -> str:
        stopped = self.state != "SUCCEEDED"
        opening = f"Stopped early: this is {so_far(self).lower()}.\n\n"
        return opening * stopped + summarise(self, stopped)

    def _repr_html_(self) -> str:
        from fracid.report.markup import render

        return render("notebook.html", self)
