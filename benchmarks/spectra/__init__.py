"""The figures of docs/spectra.md."""
