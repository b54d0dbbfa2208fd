"""From a star's magnitude to electrons, and the air's dispersion."""

import functools
import math

import numpy as np

from aosynth.design.skies import DARK_SKY
from aosynth.physics.quadrature import gauss_legendre
from aosynth.units import MICRON, Array

# Centre in µm, and Vega's photons/cm²/s/Å there: Bessell et al. 1998, as tabulated by P. Martini.
VEGA = {
    "U": (0.36, 756.1),
    "B": (0.438, 1392.6),
    "V": (0.545, 995.5),
    "R": (0.641, 702.0),
    "I": (0.798, 452.0),
    "J": (1.22, 193.1),
    "H": (1.63, 93.3),
    "K": (2.19, 43.6),
}
_PER_CM2_ANGSTROM = 1e14
_SECOND_RADIATION_CONSTANT = 1.438776877e-2


def _black_body(wavelength: Array, temperature: float) -> Array:
    """Photons per unit wavelength, on any scale."""
    return wavelength**-4 / np.expm1(_SECOND_RADIATION_CONSTANT / (wavelength * temperature))


def colour(first: str, second: str, temperature: float) -> float:
    """A black body's magnitude in one band less that in another."""
    centres, vega = np.array([VEGA[first], VEGA[second]]).T
    brightness = _black_body(centres * MICRON, temperature) / vega
    return -2.5 * math.log10(brightness[0] / brightness[1])


def _across(shortest: float, longest: float) -> tuple[Array, Array]:
    """Wavelengths in a passband, and the width that each stands for."""
    nodes, weights = gauss_legendre(48)
    wavelengths = shortest * (longest / shortest) ** nodes
    return wavelengths, weights * wavelengths * math.log(longest / shortest)


@functools.lru_cache(maxsize=64)
def starlight(
    band: str, temperature: float, shortest: float, longest: float
) -> tuple[float, float]:
    """Photons/m²/s in a passband from a star of magnitude 0, and their mean wavelength."""
    centre, vega = VEGA[band]
    wavelengths, steps = _across(shortest, longest)
    photons = steps * _black_body(wavelengths, temperature)
    scale = vega * _PER_CM2_ANGSTROM / _black_body(np.array(centre * MICRON), temperature)
    return float(scale * photons.sum()), float(photons @ wavelengths / photons.sum())


@functools.lru_cache(maxsize=16)
def dark_skylight(shortest: float, longest: float) -> float:
    """Photons/m²/s in a passband from a square arcsecond. Past V and K, it is as it is there."""
    centres = [VEGA[band][0] * MICRON for band in DARK_SKY]
    densities = [VEGA[band][1] * 10 ** (-0.4 * magnitude) for band, magnitude in DARK_SKY.items()]
    wavelengths, steps = _across(shortest, longest)
    logs = np.interp(wavelengths, centres, np.log(densities))
    return float(_PER_CM2_ANGSTROM * steps @ np.exp(logs))


def refractivity(wavelength: float) -> float:
    """n − 1 of standard air, times 10⁸ (Ciddor 1996)."""
    wavenumber_squared = (MICRON / wavelength) ** 2
    return 5792105 / (238.0185 - wavenumber_squared) + 167917 / (57.362 - wavenumber_squared)
