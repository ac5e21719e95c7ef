"""Gathers the candidates of each equation: the families', the user's own, and the model's."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.discovery.candidates import Candidate, Library
from fracid_identification.discovery.families import (
    FAMILIES,
    POLYNOMIAL,
    family_terms,
    monomials,
)
from fracid_identification.discovery.jobs import Jobs
from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import DiscoverOptions
from fracid_identification.models.expression import calls, names_in

_HIGHEST_DEGREE = 10
_PROBES, _PARALLEL = 256, 1e-12
"""Terms are one if their values at so many random points are parallel to within this."""


class _Terms:
    """Reads terms, and knows one that is written in two ways."""

    def __init__(self, jobs: Jobs, scope: Mapping[str, Floats]) -> None:
        self._jobs, random = jobs, np.random.default_rng(0)
        self._probes = {
            name: np.nanmean(values) + 2 * np.nanstd(values) * random.normal(size=_PROBES)
            for name, values in scope.items()
        }

    def read(self, text: str, field: str, known: Sequence[Candidate]) -> Candidate:
        """The one among `known` that it is a multiple of, or else a new one."""
        unknowns = self._jobs.inner_parameters
        expression = self._jobs.expanded(text, field)
        inner = {name: unknowns[name] for name in names_in(expression) if name in unknowns}
        for each in () if inner else known:
            if each.is_of_a_family and each.expression == expression:
                return each
        if any(calls(expression, ["delay"])):
            raise InputError(field, f"{quote(text)} has a delay, which a candidate cannot have")
        for name in names_in(expression):
            if name not in self._probes and name not in inner:
                raise unknown_name(field, "state, input or parameter", name, self._probes)
        return self.among(Candidate(" ".join(text.split()), expression, inner=inner), known)

    def among(self, new: Candidate, known: Sequence[Candidate]) -> Candidate:
        return next((each for each in known if self._are_alike(each, new)), new)

    def _are_alike(self, *pair: Candidate) -> bool:
        if pair[0].inner or pair[1].inner:
            return pair[0].expression == pair[1].expression
        first, second = (np.nan_to_num(each.values(self._probes)) for each in pair)
        cosine = first @ second / (np.linalg.norm(first) * np.linalg.norm(second))
        return pair[0].expression == pair[1].expression or bool(abs(cosine) > 1 - _PARALLEL)


@np.errstate(all="ignore")
def make_libraries(
    options: DiscoverOptions, jobs: Jobs, scope: Mapping[str, Floats], strict: bool
) -> dict[str, Library]:
    """By state. `scope` has the record's values of every name that a term may use.

    Which terms a family has depends on those. Unless it is `strict`, the job may name others.
    """
    terms = _Terms(jobs, scope)
    shared = list(_of_families(options, jobs, scope))
    for text in options.terms:
        shared = list(dict.fromkeys([*shared, terms.read(text, "discover.terms", shared)]))

    def named(key: str, state: str, known: list[Candidate]) -> Iterator[tuple[str, Candidate]]:
        for text in getattr(options, key).get(state, ()):
            with suppress(*[InputError] * (not strict)):
                yield text, terms.read(text, f"discover.{key}.{state}", known)

    libraries = dict.fromkeys(jobs.states, Library())
    for state in (each for each in jobs.states if each not in jobs.parents.values()):
        candidates, required = list(shared), set()
        for _, term in named("require", state, candidates):
            required.add(term)
            candidates += [term] * (term not in candidates)
        for term in known_terms(jobs, state, scope):
            candidates += [term] * (terms.among(term, candidates) not in candidates)
        field, forbidden = f"discover.forbid.{state}", set()
        for text, term in named("forbid", state, candidates):
            forbidden.add(term)
            if term in required:
                raise InputError(field, f"{quote(text)} is required too; remove one of the two")
            if strict and term not in candidates:
                raise unknown_name(field, "candidate", text, [each.text for each in candidates])
        allowed = tuple(each for each in candidates if each not in forbidden)
        libraries[state] = Library(allowed, frozenset(required))
    if not any(library.candidates for library in libraries.values()):
        raise InputError("discover.forbid", "every candidate is forbidden; allow some")
    return libraries


def known_terms(jobs: Jobs, state: str, scope: Mapping[str, Floats]) -> Iterator[Candidate]:
    """The stated terms whose values the scope gives. A multiple of one mends a wrong factor."""
    for term in jobs.stated_terms(state):
        if set(names_in(term.expression)) <= scope.keys() and not any(
            calls(term.expression, ["delay"])
        ):
            yield term


def check_size(options: DiscoverOptions, variables: int, most: int) -> None:
    if not 0 <= options.degree <= _HIGHEST_DEGREE:
        reason = f"{options.degree} is out of range; give one from 0 to {_HIGHEST_DEGREE}"
        raise InputError("discover.degree", reason)
    for family in options.families:
        if family != POLYNOMIAL and family not in FAMILIES:
            raise unknown_name("discover.families", "family", family, [POLYNOMIAL, *FAMILIES])
    stated = (options.require, options.forbid)
    longest = [max(map(len, table.values()), default=0) for table in stated]
    count = math.comb(variables + options.degree, variables) * has_polynomials(options)
    count += len(options.terms) + longest[0]
    remedy = "lower discover.degree, or give fewer terms"
    at_most(max(count, longest[1]), most, "discover", "candidate terms", remedy)


def has_polynomials(options: DiscoverOptions) -> bool:
    return not options.families or POLYNOMIAL in options.families


def _of_families(
    options: DiscoverOptions, jobs: Jobs, scope: Mapping[str, Floats]
) -> Iterator[Candidate]:
    variables = (*jobs.states, *jobs.inputs)
    if has_polynomials(options):
        yield from monomials(variables, options.degree)
    for family in (each for each in FAMILIES if each in options.families):
        terms = list(family_terms(family, {n: scope[n] for n in variables}, jobs.inner_names))
        remedy = "list the few that may matter in discover.terms"
        most = jobs.limits.candidate_terms
        at_most(len(terms), most, "discover.families", f"{family} terms", remedy)
        yield from terms
