"""Whether one channel tells the orders of two hidden states apart."""

from collections.abc import Iterator
from statistics import fmean

from fracid_identification.discovery.hidden import MOST_HIDDEN
from fracid_identification.discovery.stepwise import Selected
from fracid_identification.estimation.checks.fitted import listed
from fracid_identification.results.result import FitWarning


def equal_orders(selected: Selected) -> Iterator[FitWarning]:
    """Two orders of a chain can nearly change places, which leaves a minimum on either side."""
    frame, best = selected.frame, selected.best
    equations = best.hypothesis.equations
    for chain in frame.jobs.chains:
        states = [state for state in equations if state in chain and equations[state].free_order]
        if len(states) <= MOST_HIDDEN:
            continue
        jobs = frame.jobs.with_one_order(states, fmean(equations[s].order for s in states))
        equal = selected.stepwise.trials.of(jobs).refit(best.hypothesis, best)
        order = equal.values[jobs.order_name(states[0])]
        if equal.deviance - best.deviance < (len(states) - 1) * frame.order_price:
            yield FitWarning(
                "NOT_IDENTIFIABLE",
                f"The record shows the sum of the orders of {listed(states)} far better than each, "
                f"whose interval may be too narrow: one order of {order:.3f} for all has a lower "
                "BIC. To fit one, give discover.orders the name of a parameter.",
            )
