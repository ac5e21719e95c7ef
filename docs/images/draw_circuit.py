"""Fit the measured circuit and draw its diagram: python -m docs.images.draw_circuit FOLDER"""

import sys
from pathlib import Path

import fracid
from benchmarks.accuracy.measured import jerk_circuit
from fracid.kinds.analysis.pictures import pictures_of
from fracid.report.pictures import compact_png, drawn

fit = fracid.fit(jerk_circuit(Path(sys.argv[1])), seed=1, progress=True)
sweep = {"parameter": "A", "range": (0.5, 0.95), "points": 900, "output": "x"}
with drawn(pictures_of(fracid.analyze(fit, sweep=sweep, progress=True))[0]) as figure:
    Path(__file__).with_name("circuit.png").write_bytes(compact_png(figure))
