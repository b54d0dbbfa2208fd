"""The photometric bands: each one's filter, its zero point, the sky in it, and a star's colour."""

from typing import NamedTuple


class Filter(NamedTuple):
    """Typical of the science filters of this name, in µm."""

    centre_um: float
    width_um: float


class ZeroPoint(NamedTuple):
    """Bessell et al. 1998, as tabulated by P. Martini.

    Its wavelength is that of the photometric system, and so need not be a science filter's centre:
    J magnitudes are defined at 1.22 µm, and J filters are centred on 1.25.
    """

    wavelength_um: float
    photons: float
    """Vega's, per cm², second and Å."""


class Sky(NamedTuple):
    """At Paranal, in Vega magnitudes per square arcsecond, from ESO's SkyCalc 1.4.3.

    The dark sky is at new moon and at zenith; the full moon is 45° away. K has no warm optics.
    """

    dark: float
    full_moon: float


class Band(NamedTuple):
    filter: Filter | None = None
    zero_point: ZeroPoint | None = None
    sky: Sky | None = None
    v_less_band: float | None = None
    """Of a typical field star, a K3 dwarf, from E. Mamajek's table of dwarfs."""


BANDS = {
    "U": Band(None, ZeroPoint(0.36, 756.1)),
    "B": Band(None, ZeroPoint(0.438, 1392.6)),
    "V": Band(Filter(0.545, 0.088), ZeroPoint(0.545, 995.5), Sky(21.8, 18.0)),
    "R": Band(Filter(0.641, 0.138), ZeroPoint(0.641, 702.0), Sky(21.1, 18.0), 0.56),
    "I": Band(Filter(0.798, 0.149), ZeroPoint(0.798, 452.0), Sky(19.7, 18.0)),
    "Y": Band(Filter(1.02, 0.1)),
    "J": Band(Filter(1.25, 0.16), ZeroPoint(1.22, 193.1), Sky(16.9, 16.7)),
    "H": Band(Filter(1.635, 0.29), ZeroPoint(1.63, 93.3), Sky(14.4, 14.4), 2.24),
    "Ks": Band(Filter(2.15, 0.32)),
    "K": Band(Filter(2.2, 0.34), ZeroPoint(2.19, 43.6), Sky(15.3, 15.2), 2.35),
    "L": Band(Filter(3.77, 0.7)),
    "M": Band(Filter(4.68, 0.22)),
}
# Each column of that table, for the bands that have it.
FILTERS = {name: band.filter for name, band in BANDS.items() if band.filter}
ZERO_POINTS = {name: band.zero_point for name, band in BANDS.items() if band.zero_point}
FIELD_STAR_COLOURS = {name: band.v_less_band for name, band in BANDS.items() if band.v_less_band}
DARK_SKY = {name: band.sky.dark for name, band in BANDS.items() if band.sky}
SKIES = {
    "Dark sky": DARK_SKY,
    "Full moon": {name: band.sky.full_moon for name, band in BANDS.items() if band.sky},
}


# Vega's photons per cm², second and Å, by wavelength in µm. The two in L are from 285 Jy.
VEGA = dict(
    sorted([*ZERO_POINTS.values(), (1.025, 308.0), (3.45, 12.3), (3.77, 9.9), (4.75, 4.88)])
)
# Past this, in µm, the air's own warmth outshines the dark sky.
END_OF_K_UM = 2.5
