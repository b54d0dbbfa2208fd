"""An extra error, whose spectrum is a power law."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import j0

from aosynth.numerics.quadrature import Axis, graded_axis
from aosynth.numerics.special import piston_filter
from aosynth.runtime.cache import cached
from aosynth.units import Array


class PowerLaw(NamedTuple):
    """f^exponent between two frequencies, scaled to unit variance after the piston filter."""

    exponent: float
    lowest: float
    highest: float
    diameter: float

    def spectrum(self, frequency: Array) -> Array:
        inside = (self.lowest <= frequency) & (frequency <= self.highest)
        return np.asarray(inside * _rings(self)[2] * frequency**self.exponent)

    def structure(self, separations: Axis) -> Array:
        """D/2."""
        return _structure(self, separations)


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
def _ring_structures(law: PowerLaw) -> tuple[Array, Array]:
    """Radii, and D/2ρ² there for each ring, which is smooth enough to interpolate down to 0."""
    count = max(400, round(24 * law.highest * law.diameter))
    radii = np.linspace(1e-4 / law.highest, 1.42 * law.diameter, count)[:, None]
    return radii[:, 0], (1 - j0(2 * math.pi * radii * _rings(law)[0])) / radii**2


@cached
def _structure(law: PowerLaw, separations: Axis) -> Array:
    radii, each = _ring_structures(law._replace(exponent=0))
    squared = separations.nodes**2 + separations.nodes[:, None] ** 2
    return np.asarray(squared * np.interp(np.sqrt(squared), radii, each @ _rings(law)[1]))
