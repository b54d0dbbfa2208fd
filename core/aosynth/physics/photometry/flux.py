"""From magnitudes to the electrons of one frame, for every sensor: the star's, and the sky's."""

import functools
import math
from typing import Literal, NamedTuple

import numpy as np

from aosynth.design.bands import DARK_SKY, ZERO_POINTS
from aosynth.design.tip_tilt import TipTiltTable
from aosynth.design.wfs import SensorTable
from aosynth.numerics.quadrature import gauss_legendre
from aosynth.physics.photometry.colours import black_body
from aosynth.units import MICRON, Array

# From photons per cm² and Å to photons per m² and m.
PER_CM2_ANGSTROM = 1e14


class Light(NamedTuple):
    """What reaches the telescope in a sensor's passband, in photons per m² and second."""

    wavelength: float
    """The mean of the source's photons."""
    sources: tuple[float, ...]
    """One for all the sources, or one for each."""
    sky: float
    """From one square arcsecond."""


class Frame(NamedTuple):
    """One exposure of a detector."""

    electrons: tuple[float, ...]
    """Per lenslet, for each of `Light.sources`."""
    pixel_variance: float
    """e²: of a pixel without the source, from read noise, the sky and the dark current."""
    excess_noise: float
    """F: the factor on the variance of photon noise."""


def dimming(magnitude: float) -> float:
    return float(10 ** (-0.4 * magnitude))


def across_passband(passband_um: tuple[float, float]) -> tuple[Array, Array]:
    """Wavelengths in a passband, and the width that each stands for."""
    (shortest, longest), (nodes, weights) = passband_um, gauss_legendre(48)
    wavelengths = MICRON * shortest * (longest / shortest) ** nodes
    return wavelengths, weights * wavelengths * math.log(longest / shortest)


@functools.lru_cache(maxsize=64)
def _zero_magnitude(
    band: str, temperature: float, passband_um: tuple[float, float]
) -> tuple[float, float]:
    """Photons/m²/s in a passband from a star of magnitude 0, and their mean wavelength."""
    centre, vega = ZERO_POINTS[band]
    wavelengths, steps = across_passband(passband_um)
    photons = steps * black_body(wavelengths, temperature)
    scale = vega * PER_CM2_ANGSTROM / black_body(np.array(centre * MICRON), temperature)
    return float(scale * photons.sum()), float(photons @ wavelengths / photons.sum())


@functools.lru_cache(maxsize=16)
def dark_skylight(passband_um: tuple[float, float]) -> float:
    """Photons/m²/s in a passband from a square arcsecond. Past V and K, it is as it is there."""
    centres = [ZERO_POINTS[band].wavelength_um * MICRON for band in DARK_SKY]
    densities = [ZERO_POINTS[band].photons * dimming(sky) for band, sky in DARK_SKY.items()]
    wavelengths, steps = across_passband(passband_um)
    logs = np.interp(wavelengths, centres, np.log(densities))
    return float(PER_CM2_ANGSTROM * steps @ np.exp(logs))


def starlight(
    band: str,
    temperature: float,
    magnitudes: tuple[float, ...],
    sky_magnitude: float | Literal["auto"],
    passband_um: tuple[float, float],
) -> Light:
    """From black bodies. The sky has their colour, unless it is "auto": then it is a dark one."""
    photons, wavelength = _zero_magnitude(band, temperature, passband_um)
    sky = (
        dark_skylight(passband_um) if sky_magnitude == "auto" else photons * dimming(sky_magnitude)
    )
    return Light(wavelength, tuple(photons * dimming(each) for each in magnitudes), sky)


def frame_of(
    detector: SensorTable | TipTiltTable,
    light: Light,
    lenslet_area: float,
    pixel_square_arcsec: float,
    exposure: float,
) -> Frame:
    """A flux that the detector's table gives, of the sources or of the sky, overrides the light."""
    collecting = detector.throughput * lenslet_area
    rates, sky = detector.electrons_per_s, detector.sky_e_per_s
    if rates == "auto":
        rates = tuple(collecting * photons for photons in light.sources)
    elif not isinstance(rates, tuple):
        rates = (rates,) * len(light.sources)
    if sky == "auto":
        sky = collecting * light.sky * pixel_square_arcsec
    background = detector.excess_noise * (sky + detector.dark_e_per_s) * exposure
    return Frame(
        tuple(rate * exposure for rate in rates),
        detector.read_noise_e**2 + background,
        detector.excess_noise,
    )
