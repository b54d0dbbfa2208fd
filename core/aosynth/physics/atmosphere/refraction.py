"""The air's refractive index, which makes the optical path differ from one colour to another."""

import math

from aosynth.units import MICRON

# Of the air's density, in metres: a round figure for the lower atmosphere.
SCALE_HEIGHT = 8000.0


def refractivity(wavelength: float) -> float:
    """n − 1 of standard air, times 10⁸ (Ciddor 1996)."""
    wavenumber_squared = (MICRON / wavelength) ** 2
    return 5792105 / (238.0185 - wavenumber_squared) + 167917 / (57.362 - wavenumber_squared)


def parting(first: float, second: float, zenith: float, altitude: float) -> float:
    """How far apart two colours of one star are above all the air (Wallner 1977)."""
    excess = (
        1e-8 * (refractivity(first) - refractivity(second)) * math.exp(-altitude / SCALE_HEIGHT)
    )
    return excess * SCALE_HEIGHT * math.sin(zenith) / math.cos(zenith) ** 2
