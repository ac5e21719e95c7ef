"""What an integrator offers. Nothing outside the solver knows more of one than this."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from fracid_identification.arrays import Flags, Floats, Integers
from fracid_identification.solver.disturbances import Disturbances
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.threads import ThreadPool


class Doses(NamedTuple):
    """Jumps of some states: one row of amounts per time, and one column per state."""

    states: tuple[str, ...]
    times: Floats
    amounts: Floats


NO_DOSES = Doses((), np.empty(0), np.empty((0, 0)))


class Forcing(NamedTuple):
    """Measured inputs: one row per time, one column per input, and no gaps."""

    times: Floats
    values: Floats
    held: bool
    doses: Doses = NO_DOSES
    regimen: Doses = NO_DOSES
    """Those that had long been repeated before the start, by their times after it."""

    def at(self, times: Floats) -> Floats:
        """The inputs at other times."""
        if not self.values.size:
            return np.empty((len(times), 0))
        if self.held:
            return self.values[np.maximum(self.times.searchsorted(times, side="right") - 1, 0)]
        return np.column_stack([np.interp(times, self.times, column) for column in self.values.T])


NO_FORCING = Forcing(np.empty(0), np.empty((0, 0)), held=False)


class Samples(NamedTuple):
    """Where a solution starts and is wanted. With nothing `measured`, nothing is scored."""

    start: float
    times: Floats
    forcing: Forcing = NO_FORCING
    measured: Floats | None = None
    """One row per time and one column per output; NaN where missing."""
    weights: Floats | None = None
    """The factor on each residual in the loss; zero where it is not scored."""
    interval: float = 0.0
    """The usual time between samples: the longest for which an error drives the model."""


class Path(NamedTuple):
    """One solution: a series for each state, and for each output."""

    states: list[Floats]
    outputs: list[Floats]


class Bands(NamedTuple):
    """A filter's path for one point."""

    path: Path
    deviations: Path
    """The standard deviations of the path's states, and of the samples about its outputs."""
    scatter: Path
    """The root of the summed squared differences between some neighbours' paths and this."""


class Solver(ABC):
    """Solves one model at some samples. `points` have a row of unknowns for each candidate."""

    steps: int
    """In one solution."""
    operations: float
    """The arithmetic in one solution, roughly."""

    @abstractmethod
    def losses(self, points: Floats) -> Floats:
        """Each candidate's sum of squared weighted residuals; infinity where it diverged."""

    @abstractmethod
    def outputs(self, points: Floats) -> Iterator[tuple[slice, Floats]]:
        """Runs of samples, each with its predictions by sample, output and candidate."""

    @abstractmethod
    def diverged(self) -> Flags:
        """Which of the candidates that were solved last did not stay finite."""

    @abstractmethod
    def path(self, point: Floats, first: int = 0) -> Path:
        """One candidate's solution, from the sample `first` on."""


class FilterSolver(Solver):
    """A solver with the feedback of an extended Kalman filter, which predicts a sample ahead."""

    @abstractmethod
    def innovations(self, points: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
        """Runs of samples, with their errors and variances by sample, output and candidate.

        Where nothing was measured they mean nothing.
        """

    @abstractmethod
    def bands(self, point: Floats, neighbours: Floats, first: int = 0) -> Bands:
        """As `path`, with how uncertain that is."""

    @abstractmethod
    def ensemble(
        self,
        point: Floats,
        neighbours: Floats,
        mixtures: Floats,
        seen: int,
        random: np.random.Generator,
    ) -> Iterator[tuple[slice, Floats]]:
        """Runs of samples, with the states and then the outputs of each member.

        The point and its neighbours are filtered through `seen` samples. A member differs from the
        point as they do, each by its factor in a row of `mixtures`, whose number is a multiple of
        eight. It draws its state, and runs free under its own process noise.
        """


class Combination(NamedTuple):
    """Several solutions of one linear system within a model, by the places of their parts."""

    states: Integers
    """By solution and state."""
    delays: Integers
    """By solution and delay."""

    @staticmethod
    def of_tiles(packs: Floats, factors: Floats) -> Floats:
        """`packs` are by tile, solution, cell and lane, and `factors` as a stream takes them."""
        tiles, *_, lanes = packs.shape
        filled = factors[np.minimum(np.arange(tiles * lanes), len(factors) - 1)]
        by_tile = filled.reshape(tiles, lanes, *factors.shape[1:]).transpose(0, 2, 3, 1)
        combined: Floats = np.einsum("tvcl,tvwl->twcl", packs, np.ascontiguousarray(by_tile))
        return combined


class Stream(ABC):
    """Solves a model a stretch at a time, in memory that does not grow with its length."""

    @abstractmethod
    def begin(self, points: Floats) -> None:
        """Set the candidates."""

    @abstractmethod
    def advance(self, samples: range) -> Floats:
        """The outputs by sample, output and candidate. Sample `n` is `n` intervals on."""

    @abstractmethod
    def combine(self, combination: Combination, factors: Floats) -> None:
        """Replace linear solutions by sums of them, with all that they remember.

        `factors` are by candidate, old solution and new one. No delay may still reach the start.
        """


@dataclass(frozen=True)
class Integrator(ABC):
    """A method, at one resolution."""

    method: ClassVar[str]
    """As the job file has it."""
    key: ClassVar[str]
    """The field that is its resolution, here and in the job file."""
    refining: ClassVar[str]
    """A word for what `finer` does to that."""
    adaptive: ClassVar[bool]
    """Whether its mesh follows the solution."""

    step: float
    """The longest that it takes."""

    @property
    def resolution(self) -> float:
        return float(getattr(self, self.key))

    @abstractmethod
    def is_within(self, finest_step: float) -> bool:
        """Whether its resolution can be had."""

    @abstractmethod
    def explicit_gains(self, orders: Floats) -> Floats:
        """By order: it is unstable where the Jacobian times these has an eigenvalue beyond 1."""

    def finer(self, factor: float = 2) -> Self:
        """The same method, with that many times the resolution."""
        return replace(self, step=self.step / factor)

    def rough(self) -> Self:
        """The same, only fine enough to tell one local minimum from another."""
        return self

    def limited(self, work: float) -> Self:
        """The same, giving up on a solution after so many operations if it cannot foresee them."""
        return self

    @abstractmethod
    def solver(self, dynamics: Dynamics, samples: Samples, pool: ThreadPool) -> Solver:
        """Lay a mesh over the samples, and prepare to solve on it."""

    @abstractmethod
    def filter(
        self, dynamics: Dynamics, noise: Disturbances, samples: Samples, pool: ThreadPool
    ) -> FilterSolver:
        """As `solver`, for a disturbed system. Its steps are always equal."""

    @abstractmethod
    def stream(
        self, dynamics: Dynamics, start: float, interval: float, samples: int, pool: ThreadPool
    ) -> Stream:
        """For a model with no inputs. A fixed step is replaced by the interval."""

    def lyapunov_exponent(
        self, dynamics: Dynamics, values: Floats, samples: Samples, pool: ThreadPool
    ) -> float | None:
        """The largest one up to the last sample; None if the method or the solution has none."""
        return None
