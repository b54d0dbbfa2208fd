"""Lasers and tomography: where the beams go, and how their slopes become the mirrors' shapes.

A direction on the sky is x + iy, in radians.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.physics.loop import Loop, noise_filter
from aosynth.physics.mirror import Mirror
from aosynth.units import ARCSEC, Array

# A layer this near to the laser is as good as unseen.
_LEAST_SHRINKING = 1e-4


class Estimator(NamedTuple):
    """The minimum-variance estimator, and the mirrors that it drives."""

    layers: int
    field_radius: float
    mirrors: tuple[Mirror, ...]
    heights: tuple[float, ...]
    """Of the mirrors, from the first."""
    noise_gain: float
    aliased: bool


class Guiding(NamedTuple):
    stars: tuple[complex, ...]
    laser_height: float | None
    """Along the line of sight. None for natural stars."""
    conjugation: float
    aim: complex
    estimator: Estimator | None
    """None if the slopes are averaged."""

    @property
    def mirror_heights(self) -> tuple[float, ...]:
        return self.estimator.heights if self.estimator else (0.0,)

    def shrinking(self, heights: Array) -> Array:
        """γ, for slant heights above the telescope: the beam's width there, over the pupil's."""
        gamma = 1 - heights / (self.laser_height or math.inf)
        return np.where(gamma > _LEAST_SHRINKING, gamma, 0.0)

    def nanoseconds_each(self, layers: int) -> float:
        """Roughly, for one of `layers` at one frequency."""
        stars, model = len(self.stars), min(self.estimator.layers, layers) if self.estimator else 0
        return 3 + stars / 3 + model * (1 + stars / 5 + model / 6 + stars**2 / 3 / layers)


def directions(arcsec: tuple[tuple[float, float], ...]) -> tuple[complex, ...]:
    return tuple(complex(x, y) * ARCSEC for x, y in arcsec)


def guiding_of(design: Design, first: Mirror, loop: Loop | None, target: complex) -> Guiding:
    source, table, conjugation = design.guide_star, design.tomography, design.dm.conjugation_m
    cosine, estimator = math.cos(math.radians(design.telescope.zenith_deg)), None
    if loop and table.method == "mmse":
        estimator = Estimator(
            layers=table.layers,
            field_radius=table.field_radius_arcsec * ARCSEC,
            mirrors=(first, *(first._replace(pitch=pitch) for pitch in table.mirror_pitches_m)),
            heights=(0.0, *(height - conjugation for height in table.mirror_heights_m)),
            noise_gain=noise_filter(loop).mean,
            aliased=not design.wfs.spatial_filter,
        )
    return Guiding(
        stars=directions(source.constellation_arcsec),
        laser_height=source.height_m / cosine if source.is_laser else None,
        conjugation=conjugation,
        aim=target if estimator and table.aim == "target" else 0j,
        estimator=estimator,
    )
