"""The report: one HTML page that needs no network and no script."""

from collections.abc import Iterator, Mapping

import numpy as np

from fracid.display.estimates import MOST_EXPERIMENTS, by_quantity
from fracid.display.experiments import estimates_as_csv, labelled
from fracid.display.text import ORDER_DIGITS, figure
from fracid.finished_fit import FinishedFit
from fracid.fitted_job import (
    all_quantities,
    fitted_job,
    has_fit,
    has_times,
    known_quantities,
    named_parts,
)
from fracid.registry import kind_that_found
from fracid.report.gallery import make_gallery
from fracid.report.marks import outlier_headings, outlier_rows
from fracid.report.markup import render, typeset
from fracid.report.pictures import data_url, take_picture
from fracid.report.recipe import fingerprint, make_recipe, settings_used
from fracid.report.wording import wording_of
from fracid_identification.job.specification import Quantity, Range
from fracid_identification.models.system import as_written

_MOST_DATA_BYTES = 350_000
_LARGEST_MATRIX = 12
_STRONGEST_PAIRS = 20


def render_page(result: FinishedFit) -> str:
    job, fitted = result._job_with_samples(), fitted_job(result)
    equations, kind = as_written(fitted.model).equations, kind_that_found(result)
    recipe = make_recipe(job, result.resolved.search.seed, _MOST_DATA_BYTES)
    downloads = {"job.toml": data_url("application/toml", recipe.job_file.encode())}
    downloads |= {n: data_url("text/csv", text.encode()) for n, text in recipe.data_files.items()}
    bounds = {n: q for n, q in all_quantities(result).items() if isinstance(q, Range)}
    table = estimates_as_csv(result).encode()
    shown = slice(0 if len(job.data) > 1 else 1, None)  # One experiment needs no column.
    return render(
        "page.html",
        result,
        equations=[
            (state, _quantity(fitted.orders[state], ORDER_DIGITS), typeset(text))
            for state, text in equations.items()
        ],
        outputs=[(name, typeset(text)) for name, text in named_parts(result)],
        known=list(_listed(result, known_quantities(result))),
        bounds=list(_listed(result, bounds)),
        hidden=[s for s in equations if not any(s in record.outputs for record in job.data)],
        gallery=make_gallery(result),
        own_pictures=list(map(take_picture, kind.pictures(result))),
        has_fit=has_fit(result),
        has_times=has_times(result),
        has_spectra=any(record.frequency_unit for record in job.data),
        command=kind.command.name if job.analyze else "fit",
        outlier_headings=outlier_headings(result)[shown],
        outlier_rows=[row[shown] for row in outlier_rows(result)],
        **_correlations(result),
        records=[
            (record, sum(np.isnan(v).sum() for v in record.outputs.values()), fingerprint(record))
            for record in job.data[:MOST_EXPERIMENTS]
        ],
        experiments=len(job.data),
        fitted=[len(record.times) for record in job.data if record.role != "validation"],
        scored=sum(len(record.times) for record in job.data if record.role == "validation"),
        estimates_file=len(table) <= _MOST_DATA_BYTES and data_url("text/csv", table),
        labels=labelled(result, result.estimates),
        recipe=recipe,
        settings=settings_used(result.resolved),
        wording=wording_of(result),
        downloads=downloads,
    )


def _quantity(quantity: Quantity, digits: int = 6) -> str:
    if isinstance(quantity, Range):
        priors = quantity.prior.stated.items() if quantity.prior else ()
        return f"{figure(quantity.lower)} to {figure(quantity.upper)}" + "".join(
            f" with a {form} prior ({figure(centre)}, {figure(spread)})"
            for form, (centre, spread) in priors
        )
    return typeset(quantity) if isinstance(quantity, str) else figure(quantity, digits)


def _listed(result: FinishedFit, wanted: Mapping[str, Quantity]) -> Iterator[tuple[str, str]]:
    for name, (first, *others) in by_quantity(result, wanted, MOST_EXPERIMENTS).items():
        yield (
            (f"{name.partition(' ')[0]}, the first of many," if others else name),
            _quantity(first),
        )


def _correlations(result: FinishedFit) -> dict[str, object]:
    """The names of a matrix, or if that would be too large to read, the strongest pairs."""
    paired = {name for pair in result.correlations for name in pair}
    names = [name for name in result.estimates if name in paired]
    strongest = sorted(result.correlations, key=lambda pair: -abs(result.correlations[pair]))
    return {
        "correlated": names if len(names) <= _LARGEST_MATRIX else [],
        "strongest_pairs": strongest[:_STRONGEST_PAIRS],
    }
