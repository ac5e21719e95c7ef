"""Default discoveries on two threads, from records of ever more samples of the same duration."""

from collections.abc import Mapping
from functools import partial

from benchmarks.accuracy.studies import system
from benchmarks.speed.jobs import SEED
from benchmarks.speed.timing import Rounds, duration
from benchmarks.speed.versions import Probes
from benchmarks.tables import print_row

_SYSTEMS = {5_000: ("lu", "financial", "newton-leipnik"), 50_000: ("lu",)}
_NOISE = 0.02


def by_length(probes: Mapping[str, Probes]) -> None:
    for samples, names in _SYSTEMS.items():
        for name in names:
            record = system(name, samples=samples).record(SEED, _NOISE)
            rounds = Rounds(
                {n: partial(p, "discovery", record, SEED) for n, p in probes.items()}, 1
            )
            what = f"discovery of {name}, {samples:,} samples"
            rounds.print(what)
            if len(probes) == 1:
                print_row(what, duration(rounds.seconds("fracid")), "", "")
