"""Finds sparse equations, and their orders, from a record of every state."""
