"""Hidden states. Any change of variable would do for one, so it is defined as a derivative.

`D^q x = y` gives y a series, from which equations are proposed as if it had been measured. What is
left to find is the parent x and the order q at which the other equations are sparsest.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from statistics import fmean

import numpy as np

from fracid_identification.discovery.candidates import Library
from fracid_identification.discovery.frame import Frame, Scope
from fracid_identification.discovery.regression import Regression, order_grid
from fracid_identification.discovery.smoothing import Smoothed
from fracid_identification.discovery.weak_form import WeakForm
from fracid_identification.errors import InputError
from fracid_identification.job.instrument.parameters import rounded_up
from fracid_identification.job.problem import Problem
from fracid_identification.job.scales import noise_estimates
from fracid_identification.job.specification import DiscoverOptions, Range, own_name
from fracid_identification.models.expression import TIME

MOST_HIDDEN = 2
"""A third derivative of a measured series is mostly noise."""

_FIRST_SPACING, _HALVINGS = 0.1, 3
"""Of the parents' order. The likelihood refines it from there."""
_OWN_SPACING = 0.0125
"""Of the other orders meanwhile."""
_NEAR = 0.05
"""Orders so close count as the same."""
_NOISIER = 2
"""Copies of the record that get more noise."""
_REACH = 2.0
"""In its largest values: the bounds on where a hidden state starts."""

Parents = Mapping[str, str]
"""By hidden state: the state whose derivative it is."""


def parentages(options: DiscoverOptions) -> list[Parents]:
    """Each way to define the hidden states. To require one in an equation makes that its parent."""
    states, hidden = options.states, options.hidden
    choices = [(*states, *hidden[:index]) for index in range(len(hidden))]
    ways = [dict(zip(hidden, way, strict=True)) for way in product(*choices)]

    def terms(key: str, state: str) -> set[str]:
        return {text.strip() for text in getattr(options, key).get(state, ())}

    def asked(way: Parents) -> int:
        return sum(terms("require", parent) == {child} for child, parent in way.items())

    allowed = [
        way
        for way in ways
        if len(set(way.values())) == len(way)
        and all(terms("require", p) <= {c} and c not in terms("forbid", p) for c, p in way.items())
    ]
    if not allowed:
        raise InputError(
            "discover.hidden",
            "a hidden state is defined as the derivative of another state, whose equation has no "
            "other term; leave such a state free of require and forbid",
        )
    most = max(map(asked, allowed))
    distinct = {frozenset(way.values()): way for way in reversed(allowed) if asked(way) == most}
    return [way for way in allowed if way in distinct.values()]


def hidden_frames(measured: Frame, check: Callable[[], None]) -> list[tuple[float, Frame]]:
    """One or two for each parentage, after its proposals' criterion for an independent value."""
    problem, random = measured.problem, np.random.default_rng(0)
    levels = dict(zip(problem.outputs, noise_estimates(problem.records), strict=True))
    copies = [[_Series(scope, problem) for scope in measured.scopes]]
    for _ in range(_NOISIER):
        copies.append([each.noisier(levels, random) for each in copies[0]])
    ways = parentages(measured.options)
    return [each for way in ways for each in _at_their_best(measured, way, copies, check)]


class _Series:
    """The measured states of one record."""

    def __init__(self, scope: Scope, problem: Problem, like: "_Series | None" = None) -> None:
        self._scope, self._problem = scope, problem
        self._smoothed: dict[str, Smoothed] = {
            name: Smoothed(
                scope[TIME], scope[name], problem.timescale, like._smoothed[name] if like else None
            )
            for name in problem.outputs
        }

    def noisier(self, levels: Mapping[str, float], random: np.random.Generator) -> "_Series":
        noisy = {name: random.normal(self._scope[name], level) for name, level in levels.items()}
        return _Series({**self._scope, **noisy}, self._problem, self)

    def with_derivatives(self, sources: Mapping[str, tuple[str, float]]) -> Scope:
        """`sources` are by hidden state: a measured one, and the order of its derivative."""
        hidden = {
            name: self._smoothed[of].derivative(order) for name, (of, order) in sources.items()
        }
        return {**self._scope, **hidden}


def _at_their_best(
    measured: Frame,
    parents: Parents,
    copies: Sequence[Sequence[_Series]],
    check: Callable[[], None],
) -> Iterator[tuple[float, Frame]]:
    """The parents share one order here, as far as their bounds allow.

    A lower order can stand in for a damping term. So if the other orders come out far from the
    parents', there is a second frame, at the order that best suits every state at once.
    """
    bounds = [measured.jobs.order_bounds(parent) for parent in parents.values()]
    lower, upper = np.min(bounds), np.max(bounds)

    @cache
    def fitted(order: float, tied: bool) -> tuple[float, bool]:
        check()
        frame = _frame(measured, parents, copies, order, measured.jobs.states * tied)
        regressions = [_regression(frame, s) for s, e in frame.libraries.items() if e.candidates]
        gaps = (abs(each.best().order - order) for each in regressions)
        return fmean(each.criterion() for each in regressions), max(gaps) < _NEAR

    for tied in (False, True):
        orders = np.linspace(upper, lower, 1 + int(np.ceil((upper - lower) / _FIRST_SPACING)))
        for halvings in range(1, _HALVINGS + 2):
            (criterion, near), best = min((fitted(q, tied), q) for q in orders.round(6).tolist())
            orders = np.clip(best + _FIRST_SPACING / 2**halvings * np.arange(-1, 2), lower, upper)
        yield (
            criterion,
            _frame(measured, parents, copies, best, (*parents,) * tied),
        )
        if near:
            return


def _regression(frame: Frame, state: str) -> Regression:
    """Without the terms whose shapes would have to be searched for, if there are others."""
    library = frame.libraries[state]
    plain = tuple(t for t in library.candidates if not t.inner or t in library.required)
    library = Library(plain or library.candidates, library.required)
    return Regression(WeakForm(frame, state), library, order_grid(frame, state, _OWN_SPACING))


def _frame(
    measured: Frame,
    parents: Parents,
    copies: Sequence[Sequence[_Series]],
    order: float,
    tied: Sequence[str],
) -> Frame:
    """The parents have this order, and so have the `tied` states."""
    jobs, starts, states = measured.jobs, dict[str, float](), list(measured.options.states)
    sources, initial = dict[str, tuple[str, float]](), dict(jobs.spec.initial)
    for child, parent in parents.items():
        starts[f"order.{parent}"] = own = float(np.clip(order, *jobs.order_bounds(parent)))
        source, before = sources.get(parent, (parent, 0.0))
        sources[child] = source, before + own
        states.insert(states.index(parent) + 1, child)
    starts |= {f"order.{s}": float(np.clip(order, *jobs.order_bounds(s))) for s in tied}
    scopes, *noisier = (tuple(each.with_derivatives(sources) for each in copy) for copy in copies)
    for child in parents:
        for index, scope in enumerate(scopes):
            starts[own_name(f"initial.{child}", index)] = float(np.median(scope[child]))
        reach = rounded_up(_REACH * max(np.quantile(np.abs(s[child]), 0.99) for s in scopes)) or 1
        initial.setdefault(child, Range(-reach, reach))
    jobs = replace(
        jobs,
        spec=replace(jobs.spec, initial=initial),
        orders={state: jobs.orders[state] for state in states},
        given={parent: (child,) for child, parent in parents.items()},
        parents=parents,
    )
    return replace(measured, jobs=jobs, scopes=scopes, noisier=tuple(noisier), starts=starts)
