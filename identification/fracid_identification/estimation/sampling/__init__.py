"""Draws from an objective's posterior, and judges whether the draws can be trusted."""
