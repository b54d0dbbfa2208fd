"""A lenslet's mean spot, less tilt, on its pixels."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import radii_on
from aosynth.numerics.quadrature import Axis, separation_axis
from aosynth.physics.wfs.centroiders import NoiseFactors, PixelledImage, diffused
from aosynth.runtime.cache import cached
from aosynth.units import Array

# Nodes on each panel, over the usual count: the OTF is interpolated, and not only integrated.
_FINENESS = 1.5


class SpotOnPixels(NamedTuple):
    """Angles are over λ/Λ, which is `resolution`."""

    resolution: float
    pitch_over_r0: float
    blur: float
    """The FWHM of the source and of the charge diffusion together."""
    pixel: float
    pixels: int
    window: float
    """The FWHM of the centroider's weighting, in pixels. It is inf if there is none."""


class Spot(NamedTuple):
    fwhm: float
    """With the source and its mean elongation, but no diffusion."""
    longest: float
    """The same along a laser's spot, at the lenslet that is farthest from its launch."""
    on_pixels: SpotOnPixels | None
    """None for the paper's closed forms, whose pixels are tiny and endless."""

    @property
    def lost(self) -> float | None:
        return noise_and_loss(self.on_pixels)[1] if self.on_pixels else None


@cached
def _lenslet(separations: Axis) -> tuple[Array, Array]:
    """A square's OTF, and D/2 without tilt for a lenslet of one r0 (Fried 1966)."""
    u, triangle = radii_on(separations), 1 - separations.nodes
    return np.outer(triangle, triangle), 3.44 * u ** (5 / 3) * np.maximum(1 - np.cbrt(u), 0)


def image_of(spot: SpotOnPixels) -> PixelledImage:
    width = 1 + spot.pitch_over_r0 + spot.blur
    finest = 4.0 ** -math.ceil(math.log(max(16 * width, 2 * spot.pixel * spot.pixels), 4))
    separations = separation_axis(1.0, finest, 3, _FINENESS)
    square, seeing = _lenslet(separations)
    otf = square * np.exp(-np.minimum(spot.pitch_over_r0 ** (5 / 3) * seeing, 60))
    otf = diffused(otf, separations, spot.blur) if spot.blur else otf
    return PixelledImage(otf, separations, spot.pixel, spot.pixels)


@cached
def noise_and_loss(spot: SpotOnPixels) -> tuple[NoiseFactors, float]:
    """The slope's noise in rad², and the share of the light that misses the pixels."""
    image = image_of(spot)
    return image.noise(spot.window).times((spot.pixel * spot.resolution) ** 2), image.lost
