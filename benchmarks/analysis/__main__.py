"""Prints the figures of docs/analysis.md. Run `speed` on a machine that is otherwise idle."""

import argparse

from threadpoolctl import threadpool_limits

from benchmarks import journal
from benchmarks.analysis import coverage, speed

STUDIES = {"speed": speed.run, "coverage": coverage.run}

if __name__ == "__main__":
    options = journal.parse_studies(argparse.ArgumentParser(description=__doc__), STUDIES)
    with threadpool_limits(limits=1):
        for name in options.studies:
            STUDIES[name]()
