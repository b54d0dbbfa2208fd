"""Gaia's magnitudes in other bands, and a star's temperature from its colour."""

import functools

import numpy as np

from aosynth.physics.photometry.colours import colour
from aosynth.units import Array

# G less each band, in powers of BP − RP from the constant up, from the documentation of Gaia DR3.
# Its Ks stands for K.
_G_LESS = {
    "V": (-0.02704, 0.01424, -0.2156, 0.01426),
    "R": (-0.02275, 0.3961, -0.1243, -0.01396, 0.003775),
    "I": (0.01753, 0.76, -0.0991),
    "J": (0.01798, 1.389, -0.09338),
    "H": (-0.1048, 2.011, -0.1758),
    "K": (-0.0981, 2.089, -0.1579),
}
BANDS_FROM_GAIA = tuple(_G_LESS)
# Of a typical field star.
USUAL_COLOUR = 1.2
# Past these the polynomials turn back.
_COLOURS = (-0.5, 4.0)
_TEMPERATURES = np.geomspace(50_000, 1500, 120)


def from_gaia(band: str, g: Array, bp_less_rp: Array) -> Array:
    known = np.clip(np.nan_to_num(bp_less_rp, nan=USUAL_COLOUR), *_COLOURS)
    return np.asarray(g - np.polynomial.polynomial.polyval(known, _G_LESS[band]))


@functools.cache
def _colours(bluer: str, redder: str) -> list[float]:
    return [colour(bluer, redder, temperature) for temperature in _TEMPERATURES.tolist()]


def temperature_of(bluer: str, redder: str, difference: float) -> float:
    """Of the black body with that difference of magnitudes."""
    return float(np.exp(np.interp(difference, _colours(bluer, redder), np.log(_TEMPERATURES))))
