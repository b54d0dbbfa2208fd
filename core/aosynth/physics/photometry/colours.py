"""Black bodies, and the sky as a magnitude in a star's band. It loads neither SciPy nor numba."""

import functools
import math

import numpy as np

from aosynth.design.bands import ZERO_POINTS
from aosynth.units import MICRON, Array

# hc/k, in m K (CODATA 2018).
_SECOND_RADIATION_CONSTANT = 1.438776877e-2


def black_body(wavelength: Array, temperature: float) -> Array:
    """Photons per unit area, time, wavelength and solid angle, over 2c."""
    return wavelength**-4 / np.expm1(_SECOND_RADIATION_CONSTANT / (wavelength * temperature))


@functools.lru_cache(maxsize=64)
def colour(first: str, second: str, temperature: float) -> float:
    """A black body's magnitude in one band less that in another."""
    centres, vega = np.array([ZERO_POINTS[first], ZERO_POINTS[second]]).T
    brightness = black_body(centres * MICRON, temperature) / vega
    return -2.5 * math.log10(brightness[0] / brightness[1])


def sky_magnitude(
    sky: dict[str, float], band: str, temperature: float, passband_um: tuple[float, float]
) -> float:
    """What to give as a sensor's sky, whose magnitude is in its star's band and has its colour.

    If the sensor works in another band, it is the value that gives that band's sky.
    """
    shortest, longest = passband_um
    if band in sky and shortest <= ZERO_POINTS[band].wavelength_um <= longest:
        return sky[band]
    seen = min(
        sky, key=lambda name: abs(ZERO_POINTS[name].wavelength_um - (shortest + longest) / 2)
    )
    return round(sky[seen] + colour(band, seen, temperature), 1)
