"""One record as its author describes it: the keys of a job file's [[data]].

A key is declared here alone. Its reader, its size limit, its place in a saved job and its field
on the web form follow from that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from os import PathLike
from typing import Any, Literal, get_args

from fracid.jobs import data_values as read
from fracid.jobs import values
from fracid.jobs.key_declaration import SeriesRole, declare
from fracid.jobs.values import Quantities
from fracid.tables.reading import DateOrder, DecimalMark
from fracid_identification.job.specification import ExperimentRole, FrequencyUnit, Hold

TimeUnit = Literal[
    "microseconds", "milliseconds", "seconds", "minutes", "hours", "days", "weeks", "years"
]
RepeatedTimes = Literal["mean", "first", "last", "all"]


def _automatic_or(*choices: str) -> dict[str, str]:
    return {"": "automatic", **{choice: choice for choice in choices}}


@dataclass(frozen=True, eq=False)
class Experiment:
    """A table or a file of measurements, and how to read it.

    A column is given by its name, case and spaces aside, or by its number from 1.
    """

    table: Any = field(default=None, repr=False)
    """A mapping of arrays, a structured array, a DataFrame, or the path of a file."""
    _: KW_ONLY
    file: str | PathLike[str] | None = declare(read.file_path)
    """A data file, in place of `table`."""
    time: str | int | Sequence[str | int] | None = declare(values.one_or_more(read.reference))
    """The column of times, or several, such as a date and a time of day. Default: by name."""
    interval: float | None = declare(values.number, label="Time between rows")
    """The time between rows, in place of `time`; the first row is at 0."""
    frequency: str | int | None = declare(read.reference)
    """The column of frequencies, which makes it a spectrum. Default: by name."""
    frequency_unit: FrequencyUnit | None = declare(values.choice(FrequencyUnit))
    """Needed only where that column's name does not say."""
    columns: Mapping[str, str | int | Mapping[str, str | int]] | None = declare(
        read.measured_columns, by="output", series=SeriesRole("outputs", "{}"), label="{}, measured"
    )
    """The column of each measured output or state. Default: matched by name.

    A response has two: "real" with "imag" or "minus_imag", or "magnitude" with "phase".
    """
    inputs: Mapping[str, str | int] | None = declare(
        read.columns_by_name, by="input", series=SeriesRole("inputs", "input {}"), label="input {}"
    )
    """The column of each measured forcing. Default: matched by name."""
    doses: Mapping[str, str | int] | None = declare(
        read.columns_by_name,
        by="state",
        series=SeriesRole("doses", "dose of {}"),
        label="doses into {}",
    )
    """By state, the column of the amounts by which it jumps at a row's time; blank means none."""
    rates: Mapping[str, str | int] | None = declare(
        read.columns_by_name,
        by="state",
        series=SeriesRole("rates", "rate of infusion into {}"),
        label="rate of infusion into {}",
    )
    """By state, the column of the rates at which its doses are infused. Default: one named RATE."""
    steady_state: float | None = declare(
        values.number, passed_on=True, label="The first dose had long been given every"
    )
    """The interval at which the dose at the start had long been given. Default: by SS and II."""
    at_rest: bool | Mapping[str, float] | None = declare(
        read.rest,
        passed_on=True,
        label="Starts at rest",
        hint="true, or earlier values as u = 2",
    )
    """Whether it starts at a stable equilibrium; or the inputs and parameters that it had there."""
    sigma: Mapping[str, str | int] | None = declare(
        read.columns_by_name,
        by="output",
        series=SeriesRole("sigma", "sigma of {}"),
        label="standard deviation of {}",
    )
    """By output, the column of each sample's standard deviation."""
    weights: Mapping[str, str | int] | None = declare(
        read.columns_by_name,
        by="output",
        series=SeriesRole("weights", "weight of {}"),
        label="relative weight of {}",
    )
    """By output, a column in proportion to the inverse of each sample's variance; 0 is missing."""
    censored: Mapping[str, str | int] | None = declare(
        read.columns_by_name,
        by="output",
        series=SeriesRole("censored", "censoring of {}"),
        label="censoring of {} (-1, 0 or 1)",
    )
    """By output, a column with -1 where the truth is below the value, 1 where above, and else 0.

    A cell such as `<3` needs none.
    """
    totals: str | Sequence[str] | None = declare(
        values.one_or_more(values.text), by="output", passed_on=True
    )
    """The outputs whose samples are increases since the sample before, or since the start."""
    where: Mapping[str, float | str] | None = declare(values.table_of(values.number_or_text))
    """Use only the rows in which these columns have these values."""
    group_by: str | int | None = declare(read.reference)
    """A column: each of its values makes an experiment, in the order of their first rows."""
    initial: Quantities | None = declare(read.own_quantities, by="state")
    """Overrides the job's initial values for this experiment; {"column": name} reads one."""
    initial_slope: Quantities | None = declare(read.own_quantities, by="state")
    """Likewise its initial slopes."""
    parameters: Quantities | None = declare(read.own_quantities, by="parameter")
    """Likewise its parameters."""
    role: ExperimentRole | None = declare(values.choice(ExperimentRole), passed_on=True)
    """A record for "validation" is scored, and never fitted."""
    warmup: int | None = declare(values.whole_number(bits=32), passed_on=True)
    """The leading samples of such a record that fit its initial state, and are not scored."""
    name: str | None = declare(values.text)
    """A label. Default: the file's name."""
    window: tuple[float | date, float | date] | None = declare(
        read.window, label="Times to use", hint="As 0 to 50"
    )
    """The first and last time used."""
    start: float | date | None = declare(
        read.instant, label="Time of the initial state", hint="The first sample's"
    )
    """The time of the initial state. Default: the first sample used."""
    sheet: str | int | None = declare(read.sheet, label="Sheet of a workbook")
    """The sheet of a workbook, by name or by number from 1. Default: the only one with data."""
    variable: str | Sequence[str] | None = declare(
        values.one_or_more(values.text), label="Variables of a MATLAB or NumPy file"
    )
    """The arrays or the struct to read from a .npz or .mat file."""
    header_line: int | None = declare(
        read.line, label="Line that names the columns", hint="0 if none"
    )
    """The line or the sheet's row that names the columns, from 1; 0 if there is none."""
    skip_lines: int | Sequence[int | tuple[int, int]] | None = declare(
        values.one_or_more(read.lines), label="Lines to leave out", hint="As 7, 120-140"
    )
    """Lines or a sheet's rows to leave out, each a number or a pair (first, last)."""
    missing: float | str | Sequence[float | str] | None = declare(
        values.one_or_more(values.number_or_text),
        label="Marks of a missing value",
        hint="As -999, OVER",
    )
    """Numbers and words that stand for no value, besides NA and its like."""
    delimiter: str | None = declare(
        read.delimiter, label="Between cells", choices=_automatic_or(",", ";", "|", "tab", "spaces")
    )
    """What separates the cells of a text file; a space means any run of spaces and tabs."""
    decimal: DecimalMark | None = declare(
        values.choice(DecimalMark),
        label="Decimal mark",
        choices=_automatic_or(*get_args(DecimalMark)),
    )
    """The decimal mark. Default: the one that the numbers show."""
    encoding: str | None = declare(read.encoding, label="Encoding", hint="As cp1252")
    """The encoding of a text file, such as cp1252."""
    date_order: DateOrder | None = declare(
        values.choice(DateOrder),
        label="Order in a date",
        choices=_automatic_or(*get_args(DateOrder)),
    )
    """How to read 3/4/20. Default: the only order that fits every date."""
    time_unit: TimeUnit | None = declare(
        values.choice(TimeUnit), label="Count dates in", choices=_automatic_or(*get_args(TimeUnit))
    )
    """What dates are counted in. Default: days if they are a day or more apart, else seconds."""
    time_label: str | None = declare(values.text, passed_on=True)
    """What the times count, for the report. Default: the unit and origin that the file shows."""
    sort: bool | None = declare(
        values.flag, label="Rows out of order", choices={"": "are an error", "true": "are sorted"}
    )
    """Whether to sort rows that are out of order. Default: they are an error."""
    repeated_times: RepeatedTimes | None = declare(
        values.choice(RepeatedTimes),
        label="Rows with the same time",
        choices={
            "": "are an error",
            "all": "all count, as replicates",
            "mean": "give their mean",
            "first": "give the first",
            "last": "give the last",
        },
    )
    """What to take from rows with one time; "all" are replicates. Default: they are an error."""
    hold: Hold | None = declare(
        values.choice(Hold),
        passed_on=True,
        label="Inputs between samples",
        choices={
            "": "change linearly",
            "previous": "keep the previous value",
            "cubic": "follow a cubic spline",
            "bandlimited": "are band-limited",
        },
    )
    """How inputs continue between samples."""
