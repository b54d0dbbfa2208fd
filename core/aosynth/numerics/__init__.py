"""Quadrature, interpolation and special functions. Nothing here knows any optics."""
