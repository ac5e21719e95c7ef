"""The checks of a fit that has spectra."""
