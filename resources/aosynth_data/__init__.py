"""Presets, site profiles, examples and the icon: data only."""
