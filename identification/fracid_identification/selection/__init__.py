"""Ranks several models of the same data by their evidence."""
