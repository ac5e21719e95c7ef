"""How often a discovery finds the true equations."""
