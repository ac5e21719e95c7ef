"""Prints the tables of docs/performance.md. Run it on a Linux machine that is otherwise idle."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.speed import candidates, commands, discoveries, fits, jobs
from benchmarks.speed.versions import OURS, release
from benchmarks.tables import print_row
from tests.released.release import COMMITS

PARTS = ("candidates", "fits", "threads", "discovery", "command", "million", "jobs")
_WARM_UP = Path(__file__).parents[2] / "examples" / "lorenz" / "job.toml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS)
    parser.add_argument("--measured", type=Path, metavar="FOLDER", help="of the measured records")
    parser.add_argument("--jobs", type=Path, nargs="*", default=[], metavar="JOB.toml")
    parser.add_argument("--against", choices=COMMITS, help="time this release too")
    options = parser.parse_args()
    versions = [OURS, *([release(options.against)] if options.against else [])]
    print_row("measurement", "fracid", "beside", "its time over fracid's", header=True)
    with ExitStack() as stack:
        probes = {each.name: stack.enter_context(each.probes()) for each in versions}
        for each in probes.values():
            each("whole", str(_WARM_UP), None, 1, 1, 600)  # The kernels are compiled.
        if "candidates" in options.only:
            candidates.against_peers(probes)
            candidates.with_functions(probes[OURS.name])
            candidates.with_two_threads(OURS, probes[OURS.name])
        if "fits" in options.only:
            fits.against_peers(probes)
        if "threads" in options.only:
            jobs.with_two_threads(probes[OURS.name])
        if "discovery" in options.only:
            discoveries.by_length(probes)
        if "command" in options.only:
            commands.small_job(versions)
        if "million" in options.only:
            commands.million_samples(versions)
        if "jobs" in options.only:
            print()
            jobs.whole_jobs(probes, options.measured, options.jobs)


if __name__ == "__main__":
    with threadpool_limits(limits=1):
        main()
