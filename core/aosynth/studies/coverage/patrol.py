"""The patrol field about the target: where a star may be, and how many there are."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.physics.photometry.star_counts import stars_brighter
from aosynth.units import ARCSEC, Array, ComplexArray

BRIGHTEST, FAINTEST = 0.0, 24.0
_SQUARE_DEGREE = math.radians(1) ** 2


class Patrol(NamedTuple):
    radius_arcsec: float
    longitude_deg: float
    latitudes_deg: tuple[float, ...]

    def expected(self, band: str, magnitudes: Array) -> Array:
        """[latitude, magnitude] → the mean number of stars in it that are brighter than that."""
        area = math.pi * (self.radius_arcsec * ARCSEC) ** 2 / _SQUARE_DEGREE
        counts = (
            stars_brighter(band, magnitudes, b, self.longitude_deg) for b in self.latitudes_deg
        )
        return np.asarray(area * np.array(list(counts)))


class Rosette(NamedTuple):
    """Places for a trial star, from the target: the centre, and rings that crowd towards it."""

    radii: Array
    spokes: int

    @property
    def offsets(self) -> ComplexArray:
        turns = np.exp(2j * math.pi * np.arange(self.spokes) / self.spokes)
        return np.append(0, np.outer(self.radii[1:], turns))

    def by_ring(self, values: Array) -> Array:
        """Values at the `offsets`, indexed [radius, spoke, …]."""
        every = np.concatenate([values[:1].repeat(self.spokes, axis=0), values[1:]])
        return every.reshape(len(self.radii), self.spokes, *values.shape[1:])


def rosette(radius: float, scale: float, step: float, spokes: int) -> Rosette:
    """The rings are `step` × `scale` apart near the centre, and a constant factor apart far out."""
    scale = min(scale, radius / 4)
    end = math.asinh(radius / scale)
    return Rosette(scale * np.sinh(np.linspace(0, end, math.ceil(end / step) + 1)), spokes)


class GuidedField(NamedTuple):
    strehl: float
    stars: tuple[tuple[complex, float], ...]
    """Of a field that gives about that: each one's offset in arcseconds, and its magnitude."""


class Progress(NamedTuple):
    done: float
    chances: Array | None = None
    """[latitude, Strehl], as far as they are known."""
    errors: Array | None = None
    """Their standard errors, if they come from random fields."""
    half_sky: GuidedField | None = None
    """At the first latitude, in the last step."""
