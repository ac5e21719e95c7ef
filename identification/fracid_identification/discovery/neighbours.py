"""Predicts how the neighbours of some equations would fit, by the score test.

One pass gives the slope and the curvature along every candidate, every held order and every
smooth effect of the instrument. A neighbour is a subset of those.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Integers
from fracid_identification.discovery.candidates import Candidate, is_canonical
from fracid_identification.discovery.equations import MOST_TERMS, Equation, Hypothesis
from fracid_identification.discovery.quadratic import Quadratic
from fracid_identification.discovery.regression import Shortlist
from fracid_identification.discovery.subsets import Columns, best_subsets
from fracid_identification.discovery.trials import Trial, Trials, Values
from fracid_identification.errors import InputError
from fracid_identification.estimation.instrument import trials as instrument
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.instrument.examination import is_tested
from fracid_identification.estimation.instrument.scores import offered
from fracid_identification.estimation.likelihood.residuals import CLOSE
from fracid_identification.estimation.predictors.levels import size_of
from fracid_identification.job.specification import Range

_MOST_TOGETHER = 150
"""Candidates in one pass, whose time goes as their square. More are taken state by state."""
_FAR = 60.0
"""In BIC. A neighbour further behind is left out, once there are enough for the runners-up."""
_ENOUGH, _CHECKED = 8, 64
_PRESSED = 4.0
"""A deviance. Unknowns on their bounds are held if they would gain more beyond them."""
_SMOOTH = ("gain", "offset", "lag", "skew")


class Neighbour(NamedTuple):
    hypothesis: Hypothesis
    delta_bic: float
    values: Values | None = None
    """Of all its unknowns, if it has not been refitted."""


class _Column(NamedTuple):
    name: str
    state: str
    """Empty for an effect."""
    member: Candidate | Effect | None
    """None is the state's order."""
    present: bool
    price: float
    """Minus infinity for one that cannot be left out."""
    absent: float = 0.0
    """Its value when it is."""


def neighbours(
    trials: Trials, trial: Trial, shortlist: Shortlist, redundancy: float
) -> list[Neighbour]:
    """Best first."""
    states = trials.frame.jobs.states
    together = (
        bool(trials.frame.jobs.parents) or sum(map(len, shortlist.values())) <= _MOST_TOGETHER
    )
    found: dict[object, Neighbour] = {}
    for group in [states] if together else [(state,) for state in states]:
        near = _Neighbourhood(trials, trial, {s: shortlist[s] for s in group}, redundancy)
        found |= {each.hypothesis.form: each for each in near.neighbours()}
    return sorted(found.values(), key=lambda each: each.delta_bic)


class _Neighbourhood:
    def __init__(
        self, trials: Trials, trial: Trial, shortlist: Shortlist, redundancy: float
    ) -> None:
        self._trials, self._trial, self._redundancy = trials, trial, redundancy
        self._frame, self._states, best = trials.frame, tuple(shortlist), trial.hypothesis
        equations = {**best.equations, **{s: self._whole(s, shortlist) for s in shortlist}}
        whole = Hypothesis(equations, (*best.effects, *self._offered()))
        try:
            problem = trials.problem(whole)
        except InputError:  # The job's method or its limits rule the effects out.
            problem = trials.problem(whole := whole._replace(effects=best.effects))
        self._probe = instrument.on_problem(trial.objective, problem)
        self._point = trials.point(self._probe, whole, trial.values)
        self._columns = list(self._make_columns(whole))
        self._inner = {
            index: [trials.names[each.state, each.member][name] for name in each.member.inner]
            for index, each in enumerate(self._columns)
            if each.present and isinstance(each.member, Candidate) and each.member.is_of_a_family
        }
        self._own = [each.name for each in self._columns]
        self._own += [name for names in self._inner.values() for name in names]
        self._moved, self._quadratic = self._expanded()
        self._present = [index for index, each in enumerate(self._columns) if each.present]
        self._pinned = {
            index
            for index in self._present
            if self._columns[index].member is None and self._point[self._moved[index]] == 1
        }
        self._absent = [
            index
            for index, each in enumerate(self._columns)
            if not each.present and self._quadratic.usable[index]
        ]

    def neighbours(self) -> list[Neighbour]:
        """A move along a flat valley, as to a hidden state of no size, must not lose the record."""
        quadratic, space, found = self._quadratic, self._probe.space, list(self._predicted())
        scaling = (i for i in self._absent if not self._columns[i].name.startswith("offset."))
        flat = {index for index in scaling if quadratic.restates(index, self._present)}
        doubted = [at for at, (kept, _) in enumerate(found) if flat.intersection(kept)][:_CHECKED]
        lost = set[int]()
        if doubted:
            points = np.array([space.point_at(found[at][1].values or {}) for at in doubted])
            excess = self._trials.deviances(self._probe, points) - self._trial.deviance
            left = self._trial.objective.residuals(self._trial.point).unexplained
            lost = set(compress(doubted, ~(excess * left < CLOSE * self._probe.counts.sum())))
        return [each for at, (_, each) in enumerate(found) if at not in lost]

    def _expanded(self) -> tuple[Integers, Quadratic]:
        """The coordinates of the quadratic model, and that model."""
        space, jobs, own = self._probe.space, self._frame.jobs, self._own
        # Held sizes would pin the scale of a hidden state, which the record leaves open.
        sizes = [size_of(state) for state in jobs.states if jobs.has_model]
        staying = [n for n in (*self._trial.objective.problem.unknowns, *sizes) if n not in own]
        moved = np.array([space.names.index(n) for n in (*own, *staying) if n in space.names], int)
        equations = self._trials.quadratic(self._probe, self._point, moved)
        offsets = np.zeros(len(own))
        for index, each in enumerate(self._columns):
            offsets[index] = self._point[moved[index]] - each.absent
        columns, others = np.split(np.arange(len(moved)), [len(own)])
        model = partial(
            Quadratic, equations.information[0], equations.gradient[0], offsets, columns
        )
        free, held = model(others), model(others[~space.at_bounds(self._point)[moved[others]]])
        return moved, held if free.unsettled > held.unsettled + _PRESSED else free

    def _predicted(self) -> Iterator[tuple[Columns, Neighbour]]:
        """Best first."""
        prices = [max(each.price, 0) for each in self._columns]
        now, scored = self._quadratic.change(self._with_inner(self._present))[0], []
        for kept in sorted(set(self._subsets()) - {tuple(self._present)}):
            change, step = self._quadratic.change(self._with_inner(kept))
            price = sum(prices[i] for i in kept) - sum(prices[i] for i in self._present)
            if math.isfinite(change):
                scored.append(((change - now) / self._redundancy + price, kept, step))
        count, space = 0, self._probe.space
        for behind, kept, step in sorted(scored, key=lambda each: each[0]):
            if behind > _FAR and count >= _ENOUGH:
                break
            point = self._point.copy()
            point[self._moved] += step * (self._moved < space.estimated)
            bounded = point.clip(space.lower, space.upper)
            values = dict(zip(space.names, space.values(bounded).tolist(), strict=True))
            new = [index for index in kept if index not in self._present]
            within = (point == bounded)[self._moved[new]]
            # Of a chain's orders, one may stay on its bound.
            orders = all(self._columns[index].member is None for index in new)
            possible = within.all() or (orders and within.any())
            if possible and (tried := self._hypothesis([self._columns[i] for i in kept], values)):
                count += 1
                yield kept, Neighbour(tried, behind, values)

    def _subsets(self) -> Iterator[Columns]:
        """The best of each state's own, and exchanges between the states and the instrument."""
        present, columns = self._present, self._columns
        inner = list(range(len(columns), len(self._own)))
        prices = np.array([each.price for each in columns] + [-math.inf] * len(inner))
        chained = set[int]()
        for chain in self._frame.jobs.chains:
            orders = {i for i, c in enumerate(columns) if c.member is None and c.state in chain}
            yield tuple(sorted(orders.symmetric_difference(present)))
            chained |= orders
        prices[list(chained)], absent = -math.inf, [i for i in self._absent if i not in chained]
        for index in (index for index in present if prices[index] > 0):
            yield tuple(each for each in present if each != index)
        for index in absent:
            yield tuple(sorted([*present, index]))
            margin = _FAR * self._redundancy
            yield from self._quadratic.exchanges(present, index, prices * self._redundancy, margin)
        # Far from a wrong model's minimum, a quadratic promises too much of several terms at once.
        for state in () if self._frame.jobs.has_model else self._states:
            own = sorted(i for i in (*present, *absent) if columns[i].state == state)
            rest = [index for index in present if index not in own]
            gram, cross = self._quadratic.regression(own, rest)
            required = tuple(at for at, index in enumerate(own) if prices[index] < 0)
            now = [at for at, index in enumerate(own) if index in present]
            seeds = [tuple(i for i in now if i != left or i in required) for left in (-1, *now)]
            most = len(required) + MOST_TERMS + 1
            for subset in best_subsets(gram, cross[:, None], required, most, seeds):
                yield tuple(sorted([*rest, *(own[at] for at in subset.columns)]))

    def _with_inner(self, kept: Sequence[int]) -> list[int]:
        """Those that move: the unknowns inside a term with it, and no order that is at 1."""
        kept = [index for index in kept if index not in self._pinned]
        return [*kept, *(self._own.index(n) for index in kept for n in self._inner.get(index, ()))]

    def _hypothesis(self, chosen: Sequence[_Column], values: Values) -> Hypothesis | None:
        best, jobs = self._trial.hypothesis, self._frame.jobs
        equations = dict(best.equations)
        for state in self._states:
            members = [each.member for each in chosen if each.state == state]
            terms = [each for each in members if isinstance(each, Candidate)]
            most = len(self._frame.libraries[state].required) + MOST_TERMS
            if len(terms) > most or not is_canonical(terms):
                return None
            like = best.equations[state]
            like = (
                replace(like, free_order=None in members) if jobs.may_be_ordinary(state) else like
            )
            equation = self._trials.equation(state, like, [(state, t) for t in terms], values)
            held = jobs.may_be_ordinary(state) and not like.free_order
            equations[state] = replace(equation, order=1.0) if held else equation
        tested = [each.member for each in self._columns]
        effects = [each for each in best.effects if each not in tested]
        effects += [each.member for each in chosen if isinstance(each.member, Effect)]
        return Hypothesis(equations, tuple(effects))

    def _whole(self, state: str, shortlist: Shortlist) -> Equation:
        """With every candidate, and with its order free."""
        present, jobs = self._trial.hypothesis.equations[state], self._frame.jobs
        terms = [
            each
            for each in self._frame.libraries[state].candidates
            if each in shortlist[state] or each in present.coefficients
        ]
        return Equation(
            {term: present.coefficients.get(term, 0.0) for term in terms},
            present.order,
            present.free_order or jobs.may_be_ordinary(state),
            {**shortlist[state], **present.shapes},
        )

    def _offered(self) -> Iterator[Effect]:
        """A gain would only rescale terms that are all free. At first order a lag is a skew."""
        objective = self._trial.objective
        trial = instrument.Trial(objective, self._trial.point)
        for output in objective.problem.outputs if is_tested(objective) else ():
            effects = {each.key: each for each in offered(objective.problem, trial, output)}
            delayed = {"lag", "skew"} & {
                e.key for e in self._trial.hypothesis.effects if e[0] == output
            }
            keys = ["offset", *["gain"] * self._frame.jobs.has_model]
            keys += ["skew" if "skew" in effects else "lag"] * (not delayed)
            for effect in (effects[key] for key in keys if key in effects):
                yield effect._replace(setting=replace(effect.setting, per_experiment=False))

    def _make_columns(self, whole: Hypothesis) -> Iterator[_Column]:
        best, frame = self._trial.hypothesis, self._frame
        for state in self._states:
            present, required = best.equations[state], frame.libraries[state].required
            for term in whole.equations[state].coefficients:
                price = -math.inf if term in required else frame.price((state, term))
                name = self._trials.names[state, term][""]
                yield _Column(name, state, term, term in present.coefficients, price)
            if frame.jobs.may_be_ordinary(state):
                name = frame.jobs.order_name(state)
                yield _Column(name, state, None, present.free_order, frame.order_price, 1.0)
        for effect in whole.effects:
            setting = effect.setting
            if effect.key in _SMOOTH and isinstance(setting, Range) and not setting.per_experiment:
                name, absent = f"{effect.key}.{effect.output}", float(effect.key == "gain")
                yield _Column(name, "", effect, effect in best.effects, frame.effect_price, absent)
