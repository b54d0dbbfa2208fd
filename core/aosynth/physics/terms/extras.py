"""Random errors added after correction: a power law, and jitter."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import j0

from aosynth.design.design import Design
from aosynth.numerics.quadrature import Axis, graded_axis
from aosynth.numerics.special import piston_filter
from aosynth.physics.tip_tilt.jitter import Jitter
from aosynth.runtime.cache import cached
from aosynth.units import MAS, NANOMETRE, Array


class PowerLaw(NamedTuple):
    """f^exponent between two frequencies, scaled to unit variance after the piston filter."""

    exponent: float
    lowest: float
    highest: float
    diameter: float

    def spectrum(self, frequency: Array) -> Array:
        inside = (self.lowest <= frequency) & (frequency <= self.highest)
        return np.asarray(inside * _rings(self)[2] * frequency**self.exponent)


class Extras(NamedTuple):
    law: PowerLaw | None = None
    variance: float = 0.0
    jitter: Jitter | None = None
    vibration: Jitter | None = None
    """What the loop leaves of it."""
    tip_tilt: Jitter | None = None
    """What a laser system's tip-tilt loop leaves of the turbulence, with its noise."""

    @property
    def motion(self) -> Jitter | None:
        motions = [each for each in (self.jitter, self.vibration, self.tip_tilt) if each]
        return sum(motions[1:], motions[0]) if motions else None

    @property
    def steady(self) -> "Extras":
        return Extras(self.law, self.variance)

    def variances(self, diameter: float) -> dict[str, float]:
        motions = {"jitter": self.jitter, "vibration": self.vibration, "tip_tilt": self.tip_tilt}
        paths = {row: each.variance(diameter) if each else 0.0 for row, each in motions.items()}
        return {"extra": self.variance, **paths}


def extras_of(design: Design, vibration: Jitter | None) -> Extras:
    extra, law, jitter = design.extra, None, None
    if extra.rms_nm:
        law = PowerLaw(extra.exponent, *design.extra_band, design.telescope.diameter_m)
    along = extra.jitter_mas * MAS
    across = along if extra.jitter_across_mas == "auto" else extra.jitter_across_mas * MAS
    if along or across:
        angle, excess = math.radians(extra.jitter_angle_deg), along**2 - across**2
        cos, sin = math.cos(angle), math.sin(angle)
        jitter = Jitter(
            across**2 + excess * cos**2, excess * cos * sin, across**2 + excess * sin**2
        )
    return Extras(law, (extra.rms_nm * NANOMETRE) ** 2, jitter, vibration)


@cached
def _rings(law: PowerLaw) -> tuple[Array, Array, float]:
    """Frequencies, the variance that each stands for, and the factor that scaled them."""
    width = law.highest - law.lowest
    axis = graded_axis(width, min(law.lowest, width), 1.5 * width * law.diameter)
    frequency = law.lowest + axis.nodes
    variances = 2 * math.pi * frequency ** (law.exponent + 1) * axis.weights
    scale = 1 / float(variances @ piston_filter(frequency, law.diameter))
    return frequency, scale * variances, scale


@cached
def _radial_structure(law: PowerLaw) -> tuple[Array, Array]:
    """Radii, and D/2ρ² there, which is smooth enough to interpolate right down to 0."""
    frequency, variances, _ = _rings(law)
    count = max(400, round(24 * law.highest * law.diameter))
    radii = np.linspace(1e-4 / law.highest, 1.42 * law.diameter, count)
    halves = [(1 - j0(2 * math.pi * radius * frequency)) @ variances for radius in radii]
    return radii, halves / radii**2


@cached
def power_law_structure(law: PowerLaw, separations: Axis) -> Array:
    """D/2 for unit variance."""
    squared = separations.nodes**2 + separations.nodes[:, None] ** 2
    return np.asarray(squared * np.interp(np.sqrt(squared), *_radial_structure(law)))
