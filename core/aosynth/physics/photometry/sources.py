"""What the high-order sensor looks at: natural stars, or lasers.

A direction on the sky is x + iy, in radians.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from aosynth.design.design import Design
from aosynth.physics.photometry.flux import Light, starlight
from aosynth.units import ARCSEC, FWHM_PER_SIGMA, MICRON, Array

# A layer this near to the laser is as good as unseen.
_LEAST_SHRINKING = 1e-4
# The default that the manual gives for `wfs.spot_arcsec`: a round figure for a sodium spot.
_LASER_SPOT_ARCSEC = 1.0


@dataclass(frozen=True)
class Source(ABC):
    directions: tuple[complex, ...]
    light: Light
    width: float
    """The σ of the source itself, as an angle."""
    senses_tilt: ClassVar[bool]
    """If not, tip and tilt are left to a loop of their own."""

    @property
    def length(self) -> float:
        """Like `width`, along the longest that any lenslet sees it."""
        return self.width

    @abstractmethod
    def shrinking(self, heights: Array) -> Array:
        """γ, for slant heights above the telescope: the beam's width there, over the pupil's."""


@dataclass(frozen=True)
class NaturalStars(Source):
    senses_tilt = True

    def shrinking(self, heights: Array) -> Array:
        return np.ones_like(heights)


@dataclass(frozen=True)
class Lasers(Source):
    height: float
    """Along the line of sight."""
    longest: float
    senses_tilt = False

    @property
    def length(self) -> float:
        return self.longest

    def shrinking(self, heights: Array) -> Array:
        gamma = 1 - heights / self.height
        return np.where(gamma > _LEAST_SHRINKING, gamma, 0.0)


def directions_of(arcsec: tuple[tuple[float, float], ...]) -> tuple[complex, ...]:
    return tuple(complex(x, y) * ARCSEC for x, y in arcsec)


def _fwhm(design: Design, usual_arcsec: float) -> float:
    return ARCSEC * (usual_arcsec if design.wfs.spot_arcsec == "auto" else design.wfs.spot_arcsec)


def natural_stars_of(design: Design, _obscuration: float) -> NaturalStars:
    star, wfs = design.guide_star, design.wfs
    magnitudes = star.magnitudes or (star.magnitude,)
    return NaturalStars(
        directions_of(star.constellation_arcsec),
        starlight(star.band, star.temperature_k, magnitudes, wfs.sky_mag_arcsec2, wfs.band_um),
        _fwhm(design, 0) / FWHM_PER_SIGMA,
    )


def lasers_of(design: Design, obscuration: float) -> Lasers:
    """One elongation, the rms over the pupil and the two axes, stands for every lenslet's."""
    laser, wfs = design.guide_star, design.wfs
    cosine = math.cos(math.radians(design.telescope.zenith_deg))
    mean_square_radius = design.telescope.diameter_m**2 * (1 + obscuration**2) / 8
    from_launch = math.sqrt(mean_square_radius + laser.launch_offset_m**2)
    farthest = design.telescope.diameter_m / 2 + laser.launch_offset_m
    own, stretch = _fwhm(design, _LASER_SPOT_ARCSEC), laser.thickness_m * cosine / laser.height_m**2
    returns = laser.returns_per_m2_s or (laser.return_per_m2_s,)
    sky = starlight(
        laser.sky_band, laser.sky_temperature_k, (), wfs.sky_mag_arcsec2, wfs.band_um
    ).sky
    return Lasers(
        directions_of(laser.constellation_arcsec),
        Light(laser.wavelength_um * MICRON, tuple(cosine * each for each in returns), sky),
        math.hypot(own, stretch * from_launch / math.sqrt(2)) / FWHM_PER_SIGMA,
        laser.height_m / cosine,
        math.hypot(own, stretch * farthest) / FWHM_PER_SIGMA,
    )
