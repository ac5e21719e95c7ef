"""What a model does: its equilibria, exponents, regimes and attractors."""
