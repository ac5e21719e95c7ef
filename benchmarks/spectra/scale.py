"""Fits a table of so many spectra, and prints the seconds and the megabytes that it added."""

import resource
import sys
import time

import fracid
from tests.spectra.circuits import ARC, cells

if __name__ == "__main__":
    fracid.fit(ARC, cells(2)[0], seed=1)
    data, _ = cells(int(sys.argv[1]))
    before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    fracid.fit(ARC, data, seed=1, threads=1)
    added = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    print(time.process_time() - began, added / 1024)
