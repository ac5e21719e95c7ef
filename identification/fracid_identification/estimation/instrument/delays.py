"""Tells a lag from a skew, which are the same to first order.

A score test sees only the delay between the channels. Once either effect has taken that up, the
other has no slope, so a wrong choice would stay and leave a misfit.
"""

from collections.abc import Iterator
from contextlib import suppress

from fracid_identification.errors import InputError
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.instrument.scores import LIKELY_LAG, Candidate, offered
from fracid_identification.estimation.instrument.trials import Trial, Trials

_OTHER = {"lag": "skew", "skew": "lag"}


def with_other_delays(trials: Trials, trial: Trial) -> Trial | None:
    """The best, if there is a misfit and one lowers the BIC by the price of an unknown."""
    delays, found = [each for each in trial.effects if each.key in _OTHER], list[Trial]()
    for delay in delays if delays and trial.misfit else ():
        with suppress(InputError):
            for effects, guesses, _ in _alternatives(trials, trial, delay):
                goal = trial.own_deviance - trial.price
                found.append(trials.fit(trial, effects, guesses, goal).after(trial))
    best = min(found, key=lambda each: each.bic, default=trial)
    return best if best.bic < trial.bic - trial.price else None


def _alternatives(trials: Trials, trial: Trial, delay: Effect) -> Iterator[Candidate]:
    """The other kind in its place; and a slower detector, whose delay the others' skews offset."""
    problem, own = trials.problem, delay.output
    kept = [each for each in trial.effects if each != delay]
    plain = Trial(trials.objective(trial.objective, kept), trial.point)
    offers = {
        each[:2]: delay if each[:2] == delay[:2] else each._replace(price=trial.price)
        for output in problem.outputs
        for each in offered(problem, plain, output)
    }
    size, more = trial.values[f"{delay.key}.{own}"], LIKELY_LAG * problem.timescale
    if other := offers.get((own, _OTHER[delay.key])):
        yield Candidate((*kept, other), {f"{other.key}.{own}": size})
    skews = [each for (output, key), each in offers.items() if key == "skew" and output != own]
    if skews and (lag := offers.get((own, "lag"))):
        guesses = {f"skew.{each.output}": more for each in skews} | {f"lag.{own}": size + more}
        yield Candidate((*kept, lag, *skews), guesses)
