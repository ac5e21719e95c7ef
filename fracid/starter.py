"""A first job for a template: a commented job file, and synthetic data that it fits."""

import io
from collections.abc import Container, Iterator, Mapping

import numpy as np

from fracid.display.csv_file import write_columns, write_csv
from fracid.jobs.experiment import Experiment
from fracid.jobs.job import specification_to_simulate
from fracid.kernels import load_kernels
from fracid_identification.arrays import Floats
from fracid_identification.errors import unknown_name
from fracid_identification.models.catalogue import TEMPLATES, Template, TemplateValue
from fracid_identification.models.transfers import response_of
from fracid_identification.simulation.single import simulate

_INTERVALS = 400
_STEPS = 2_000
"""The longest record, in the template's steps: a few swings, which fit in a moment."""
_NOISE = 0.02
"""As a share of each state's standard deviation."""
_PULSE = range(_INTERVALS // 10, _INTERVALS // 2)
"""The samples at which an input is on."""
_FINER = 8
"""How many of the data's steps make the template's: the fit must not share their error."""

_JOB = """\
name = "{name}, sample data"

[model]
template = "{name}"
{equations}

[parameters]  # a pair is estimated within those bounds; a number is known
{parameters}

[orders]      # the same, or an expression of parameters
{orders}

# [initial]   # left out, a measured state starts near its first sample

[[data]]      # one section for each experiment
file = "{name}.csv"
time = "t"    # a column, by name or number
columns = {{ {columns} }}  # output or state = column; leave out what was not measured
{driving}
[search]
seed = 1      # the same seed gives the same result
"""
_FREQUENCY, _IN_A_DECADE, _SPECTRAL_NOISE = "frequency (Hz)", 8, 0.005
_SPECTRUM_JOB = """\
name = "{name}, sample data"

[model]
template = "{name}"
{model}

[parameters]  # all are estimated, unless fixed here; these values made the sample data
{values}

[[data]]
file = "{name}.csv"
frequency = "{frequency}"  # set frequency_unit if the name does not say
columns = {{ {columns} }}  # or minus_imag; or magnitude and phase

[search]
seed = 1      # the same seed gives the same result
"""


def starter_files(name: str) -> dict[str, str]:
    """The text of the job file, and then of its data, by file name."""
    if name not in TEMPLATES:
        raise unknown_name("", "template", name, TEMPLATES)
    if not TEMPLATES[name].equations:
        return _spectrum_files(TEMPLATES[name])
    return {f"{name}.toml": _job_file(TEMPLATES[name]), f"{name}.csv": _data_file(TEMPLATES[name])}


def _spectrum_files(template: Template) -> dict[str, str]:
    name, (low, high) = template.name, template.band
    frequencies = np.geomspace(low, high, 1 + round(_IN_A_DECADE * np.log10(high / low)))
    job = specification_to_simulate(name, {_FREQUENCY: frequencies}, {})
    exact = simulate(job).outputs
    sizes, random = _SPECTRAL_NOISE * np.hypot(*exact.values()), np.random.default_rng(1)
    noisy = [random.normal(part, sizes) for part in exact.values()]
    file = io.StringIO()
    file.write(f"# Synthetic data, not measurements: the {name} template at its usual values,\n")
    file.write(f"# with Gaussian noise of {_SPECTRAL_NOISE:.1%} of the modulus.\n")
    write_columns(file, [_FREQUENCY, *exact], [frequencies, *noisy], ["%.6g"] * 3)
    real, imaginary = exact
    lines = [f"# {key} = {text}" for key, text in template.transfer.items()]
    made = (f"# {key} = {usual.value:g}" for key, usual in template.parameters.items())
    text = _SPECTRUM_JOB.format(
        name=name,
        model="\n".join(lines) or f"# {template.circuit}",
        values="\n".join(made),
        frequency=_FREQUENCY,
        columns=f'{response_of(real)} = {{ real = "{real}", imag = "{imaginary}" }}',
    )
    return {f"{name}.toml": text, f"{name}.csv": file.getvalue()}


def _job_file(template: Template) -> str:
    parameters = dict(template.parameters)
    orders: dict[str, TemplateValue | str] = dict(template.orders)
    first, *others = template.orders.values()
    if all(order == first for order in others) and first.value < first.upper:
        parameters["q"], orders = first, dict.fromkeys(orders, "q")
    driving = [f'inputs = {{ {name} = "{name}" }}\nhold = "previous"\n' for name in template.inputs]
    driving += [f'doses = {{ {state} = "dose" }}  # blank means none\n' for state in template.doses]
    lines = [f"# D^q {state} = {rate}" for state, rate in template.equations.items()]
    lines += [f"# {name} = {output}" for name, output in template.outputs.items()]
    return _JOB.format(
        name=template.name,
        equations="\n".join(lines),
        driving="".join(driving),
        parameters="\n".join(
            _assignments(parameters, template.parameters if template.log_scale else ())
        ),
        orders="\n".join(_assignments(orders)),
        columns=", ".join(f'{name} = "{name}"' for name in template.outputs or template.equations),
    )


def _assignments(
    quantities: Mapping[str, TemplateValue | str], logarithmic: Container[str] = ()
) -> Iterator[str]:
    for name, usual in quantities.items():
        if isinstance(usual, str):
            yield f'{name} = "{usual}"'
        elif usual.lower < usual.value < usual.upper:
            bounds = f"[{usual.lower:g}, {usual.upper:g}]"
            if name in logarithmic:
                bounds = f'{{ bounds = {bounds}, scale = "log" }}'
            yield f"{f'{name} = {bounds}':22}  # {usual.value:g} made the sample data"
        else:  # Its estimate would only press against the bound.
            yield f"{name} = {usual.value:g}"


def _data_file(template: Template) -> str:
    times = np.linspace(0, min(template.duration, _STEPS * template.step), _INTERVALS + 1)
    pulse = np.isin(np.arange(len(times)), _PULSE)
    driving: dict[str, Floats] = {
        name: np.where(pulse, level, 0.0) for name, level in template.inputs.items()
    }
    for amount in template.doses.values():
        driving["dose"] = np.where(times == 0, amount, np.nan)
    if driving:
        doses = dict.fromkeys(template.doses, "dose")
        data = Experiment({"t": times, **driving}, hold="previous", doses=doses)
        job = specification_to_simulate(template.name, data, {"method": "implicit"})
    else:
        job = specification_to_simulate(template.name, None, {"step": template.step / _FINER})
    load_kernels()
    exact = simulate(job, times=times).outputs
    random = np.random.default_rng(1)
    noisy = {name: random.normal(values, _NOISE * values.std()) for name, values in exact.items()}
    file = io.StringIO()
    file.write(f"# Synthetic data, not measurements: the {template.name} template at its usual\n")
    file.write(f"# values, with Gaussian noise of {_NOISE:.0%} of each column's spread.\n")
    write_csv(file, times, noisy | driving, time_format="%.10g", value_format="%.6g")
    return file.getvalue()
