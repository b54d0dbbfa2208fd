"""The deformable mirror: its influence function, and its spatial transfer function."""
