"""The search for models of spectra."""
