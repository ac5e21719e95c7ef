"""The README, the start and the tutorial."""

from pathlib import Path

import pytest


def test_the_readme(reader):
    reader.follow("README.md")
    assert "SUCCEEDED" in reader.printed["make demo"]
    assert "passed" in reader.printed["make test"]
    assert not any("Warning" in text for text in reader.printed.values())
    assert "No warnings" in Path("demo.html").read_text(encoding="utf-8")


def test_the_start_and_the_tutorial(reader):
    reader.follow("docs/index.md")
    assert "No warnings" in Path("first/report.html").read_text(encoding="utf-8")
    assert (len(reader.names["result"].values), reader.names["result"].warnings) == (5, ())
    reader.follow("docs/tutorial.md")
    assert not any("Warning" in text for text in reader.printed.values())
    assert "SUCCEEDED" in reader.printed["fracid watch ID"]
    assert reader.printed["fracid jobs"].count("SUCCEEDED") == 4
    discovered = Path("found.toml").read_text(encoding="utf-8")
    assert all(side in discovered for side in ("c1*x + c2*z + c3*x*y", "c4 + c5*y + c6*x^2"))
    assert "The equations found" in Path("found.html").read_text(encoding="utf-8")
    assert "AIC, lower is better" in reader.printed["python examples/python_client.py"]
    assert "voltage" in Path("capacitor.html").read_text(encoding="utf-8")
    fractional, ordinary = reader.names["fractional"], reader.names["ordinary"]
    assert fractional.values["order.v"] == pytest.approx(0.85, abs=0.01)
    assert fractional.aic < ordinary.aic
    assert "CORRELATED_RESIDUALS" in [warning.code for warning in ordinary.warnings]
