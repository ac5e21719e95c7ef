"""The speed of an analysis, and how often its intervals hold."""
