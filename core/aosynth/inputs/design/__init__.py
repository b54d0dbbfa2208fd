"""Designs: the TOML file, the presets, and the design inside an export."""
