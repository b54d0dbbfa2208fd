"""Sweeps: a checked plan, running it, and the table that it fills."""
