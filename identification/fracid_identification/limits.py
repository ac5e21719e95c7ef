"""Ceilings on the size of a job, so that a refusal comes before the work."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """The largest job that is accepted."""

    samples: int = 2_000_000
    """Sample times, over all experiments."""
    experiments: int = 2_500
    states: int = 32
    """States; also outputs, and inputs."""
    unknowns: int = 200
    """Estimated quantities that are solved for together; also parameters."""
    all_unknowns: int = 5_200
    """Estimated quantities, with every experiment's own."""
    sampled_unknowns: int = 50
    """Estimated quantities of a job whose posterior is sampled."""
    expression_length: int = 2_000
    expression_depth: int = 50
    solver_steps: int = 20_000_000
    """Steps of one solution, over all experiments."""
    filter_variables: int = 100
    """7 for each state whose order is not fixed at 1, and 1 for each other state and output."""
    candidate_terms: int = 100
    """Those of one equation in a discovery."""
    population: int = 10_000
    simulate_work: int = 10_000_000_000
    """Steps of a simulation times the arithmetic operations in one step."""
    simulate_values: int = 16_000_000
    """Numbers that a simulation returns."""
