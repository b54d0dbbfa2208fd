"""The tip-tilt loop of a laser system: its stars, its camera, and how the stars are combined."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.physics.guiding import directions
from aosynth.physics.loop import Loop, loop_from
from aosynth.physics.photons import dark_skylight, starlight
from aosynth.units import ARCSEC, MAS, MICRON, MILLISECOND, Array, ComplexArray

PLATE_SCALE_STARS = 3
# Of signal to noise in the brightest pixel. Under it, no real sensor comes near the bound.
LEAST_PEAK_RATIO = 3
# Stars whose scatter across a line is less than this share of that along it are in that line.
_THINNEST = 0.01


class Camera(NamedTuple):
    wavelength: float
    lenslets: int
    """Those that are lit."""
    area: float
    """Of one."""
    pixels: int
    pixel: float


class TipTilt(NamedTuple):
    stars: tuple[complex, ...]
    loop: Loop | None
    given_noise: float | None
    """σ of each star, per axis and frame, if it is not to come from its image."""
    camera: Camera
    electrons: tuple[float, ...]
    """For each star, per lenslet and frame."""
    pixel_variance: float
    """e²: of a pixel without the star."""
    excess_noise: float


class TiltNoise(NamedTuple):
    variances: tuple[float, ...]
    """σ² of each star, per axis and frame."""
    peak_ratios: tuple[float, ...] = ()
    """For each, the signal in its brightest pixel over the noise there."""

    @property
    def typical(self) -> float:
        """The σ of as many equal stars that would be as good together."""
        if not min(self.variances):
            return 0.0
        return math.sqrt(len(self.variances) / sum(1 / each for each in self.variances))


def tip_tilt_of(design: Design, obscuration: float) -> TipTilt:
    table, diameter = design.tip_tilt, design.telescope.diameter_m
    band = table.band_um[0] * MICRON, table.band_um[1] * MICRON
    flux, wavelength = starlight(table.band, table.temperature_k, *band)
    filled = math.pi / 4 * (1 - obscuration**2)
    lit = table.lenslets**2 if table.lenslets < 3 else max(round(filled * table.lenslets**2), 4)
    pixel = wavelength * table.lenslets / (2 * diameter)
    if table.pixel_mas != "auto":
        pixel = table.pixel_mas * MAS
    camera = Camera(wavelength, lit, filled * diameter**2 / lit, table.pixels, pixel)
    stars, collecting = len(table.positions_arcsec), table.throughput * camera.area
    rates = table.electrons_per_s
    if rates == "auto":
        magnitudes = table.magnitudes or (table.magnitude,) * stars
        rates = tuple(collecting * flux * 10 ** (-0.4 * magnitude) for magnitude in magnitudes)
    elif not isinstance(rates, tuple):
        rates = (rates,) * stars
    sky, brightness = table.sky_e_per_s, table.sky_mag_arcsec2
    if sky == "auto":
        light = dark_skylight(*band) if brightness == "auto" else flux * 10 ** (-0.4 * brightness)
        sky = collecting * light * (pixel / ARCSEC) ** 2
    period = table.integration_ms * MILLISECOND
    background = table.excess_noise * (sky + table.dark_e_per_s) * period
    return TipTilt(
        stars=directions(table.positions_arcsec),
        loop=loop_from(table.loop, sampled=True),
        given_noise=None if table.noise_mas == "auto" else table.noise_mas * MAS,
        camera=camera,
        electrons=tuple(rate * period for rate in rates),
        pixel_variance=table.read_noise_e**2 + background,
        excess_noise=table.excess_noise,
    )


def in_a_line(stars: ComplexArray) -> bool:
    offsets = stars - stars.mean()
    spread, elongation = np.sum(np.abs(offsets) ** 2), abs(np.sum(offsets**2))
    return bool(spread - elongation <= _THINNEST**2 * (spread + elongation) or spread < MAS**2)


def steering(stars: ComplexArray, variances: Array, target: complex, mirrors: int) -> Array:
    """B: for each star, the 2 × 2 matrix that turns its tilt into its part of the target's."""
    least = max(variances.min(), 1e-8 * variances.max())
    weights = least / np.maximum(variances, least) if least else np.ones(len(stars))
    weights /= weights.sum()
    if mirrors == 1 or len(stars) < PLATE_SCALE_STARS or in_a_line(stars):
        return np.asarray(weights[:, None, None] * np.eye(2))
    # From the target, the plate scales move nothing there: only tip and tilt are wanted.
    offsets = (stars - target) / np.abs(stars - target).max()
    x, y, one, zero = offsets.real, offsets.imag, np.ones(len(stars)), np.zeros(len(stars))
    modes = np.array([[one, zero, x, x, y], [zero, one, y, -y, x]]).transpose(2, 0, 1)
    roots = np.sqrt(weights).repeat(2)
    fit = np.linalg.pinv(roots[:, None] * modes.reshape(-1, 5))[:2] * roots
    return np.ascontiguousarray(fit.reshape(2, -1, 2).transpose(1, 0, 2))
