"""What reaches the science camera: the target's light, the sky's, and the warm optics'."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.bands import VEGA
from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.physics.photometry.colours import black_body
from aosynth.physics.photometry.flux import (
    PER_CM2_ANGSTROM,
    across_passband,
    dark_skylight,
    dimming,
)
from aosynth.units import ARCSEC, MICRON

_LIGHT_SPEED = 299_792_458


class ScienceLight(NamedTuple):
    """In electrons per second and m² of the pupil."""

    zero_magnitude: float
    background: float
    """From one square arcsecond."""


def _vega(wavelength_um: float) -> float:
    """Photons per m², second and m. Past M it falls as any hot body's do."""
    logs = np.interp(math.log(wavelength_um), np.log([*VEGA]), np.log([*VEGA.values()]))
    return PER_CM2_ANGSTROM * math.exp(logs) * min(max(VEGA) / wavelength_um, 1) ** 3


def _glow(passband_um: tuple[float, float], temperature: float) -> float:
    """A black body's photons per m², second and square arcsecond."""
    wavelengths, steps = across_passband(passband_um)
    with np.errstate(over="ignore"):  # A cold body gives nothing in the visible.
        return float(2 * _LIGHT_SPEED * ARCSEC**2 * steps @ black_body(wavelengths, temperature))


def science_light(design: Design) -> ScienceLight:
    science, camera = design.science, design.camera
    if not science.width_um:
        raise DesignError(
            "An exposure needs a band with some width: choose a science.band, or set "
            "science.bandwidth_um."
        )
    zero = camera.throughput * _vega(science.centre_um) * science.width_um * MICRON
    if camera.sky_mag_arcsec2 != "auto":
        return ScienceLight(zero, zero * dimming(camera.sky_mag_arcsec2))
    if (cold := camera.throughput / (1 - camera.emissivity)) > 1 + 1e-12:
        raise DesignError(
            f"camera.throughput = {camera.throughput:g} is more than optics with "
            f"camera.emissivity = {camera.emissivity:g} could pass: the two may sum to 1 at most."
        )
    passband = science.centre_um - science.width_um / 2, science.centre_um + science.width_um / 2
    warm = cold * camera.emissivity * _glow(passband, camera.temperature_k)
    return ScienceLight(zero, camera.throughput * dark_skylight(passband) + warm)
