"""A result as files for a paper."""
