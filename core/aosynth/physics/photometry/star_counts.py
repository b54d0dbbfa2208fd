"""How many stars there are, per square degree, brighter than a magnitude."""

import math

import numpy as np

from aosynth.design.bands import FIELD_STAR_COLOURS
from aosynth.physics.photometry.colours import colour
from aosynth.units import Array

# Nearer the galactic plane, dust and the bulge make the counts differ many times over.
LOWEST_LATITUDE_DEG = 20.0
INFRARED = ("J", "H", "K")
# A typical field star is a K3 dwarf. Where its colour is not tabulated, it is a black body's.
_FIELD_STAR_K = 4870.0
# The Besançon model (Robin et al. 2003) at a longitude of 90°, as J. Milli tabulates it.
_K_MAGNITUDES = np.arange(10.0, 21, 2)
_K_COUNTS = {
    0: (816, 4204, 16361, 78264, 316811, 877943),
    10: (189, 748, 3231, 14232, 48967, 121645),
    20: (73, 286, 1415, 5330, 14945, 29773),
    30: (41, 200, 772, 2736, 7167, 12916),
    60: (16, 86, 338, 1083, 2355, 3882),
    90: (14, 73, 278, 788, 1704, 2839),
}
# At K = 16 and a latitude of 30°, for longitudes of 0° and 180°, over the count at 90°.
_INWARDS, _OUTWARDS = 4939 / 2736, 2035 / 2736


def _in_v(magnitudes: Array, latitude: float, inwards: float) -> Array:
    """Bahcall & Soneira 1980, ApJS 44, 73, Eq. B1: a disc and a spheroid, with no extinction."""
    x, y, t = magnitudes - 15.75, magnitudes - 17.5, np.clip(magnitudes - 12, 0, 8)
    mu, gamma, sigma = 0.03 + 0.0075 * t, 0.36 - 0.04 * t, 1.45 - 0.2 * inwards
    disc = 925 * 10 ** (0.035 * x) / (1 + 10 ** (-0.132 * x)) ** 3
    spheroid = 1050 * 10 ** (0.087 * y) / (1 + 10 ** (-0.18 * y)) ** 2.5
    height = math.sin(latitude) - mu * inwards
    return np.asarray(disc / height ** (3 - 5 * gamma) + spheroid / (1 - inwards) ** sigma)


def _in_k(magnitudes: Array, latitude: float, inwards: float) -> Array:
    """Powers between the table's entries, and beyond its ends."""
    logs = np.array(
        [
            np.interp(math.degrees(latitude), list(_K_COUNTS), column)
            for column in np.log(list(_K_COUNTS.values())).T
        ]
    )
    step = np.clip(np.searchsorted(_K_MAGNITUDES, magnitudes) - 1, 0, len(logs) - 2)
    found = logs[step] + (magnitudes - _K_MAGNITUDES[step]) * np.diff(logs)[step] / 2
    # A parabola through the three longitudes that are known.
    x, towards, away = inwards / math.cos(math.radians(30)), *np.log([_INWARDS, _OUTWARDS])
    return np.asarray(np.exp(found + x * (towards - away) / 2 + x**2 * (towards + away) / 2))


def _v_less(band: str) -> float:
    return FIELD_STAR_COLOURS.get(band) or colour("V", band, _FIELD_STAR_K)


def stars_brighter(
    band: str, magnitudes: Array, latitude_deg: float, longitude_deg: float
) -> Array:
    """Visible counts do not hold near the plane, so there they are those of the lowest latitude."""
    in_v = np.asarray(magnitudes, float) + _v_less(band)
    latitude = math.radians(max(abs(latitude_deg), 0 if band in INFRARED else LOWEST_LATITUDE_DEG))
    inwards = math.cos(latitude) * math.cos(math.radians(longitude_deg))
    if band in INFRARED:
        return _in_k(in_v - FIELD_STAR_COLOURS["K"], latitude, inwards)
    return _in_v(in_v, latitude, inwards)
