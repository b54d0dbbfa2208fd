"""Rings at even steps in the logarithm of their radius, on which a function is tabulated."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import radii_on
from aosynth.numerics.quadrature import Axis
from aosynth.runtime.cache import cached
from aosynth.units import Array


class Rings(NamedTuple):
    innermost: float
    step: float
    size: int

    def radii(self, start: float = 0, more: int = 0) -> Array:
        return self.innermost * np.exp(self.step * (start + np.arange(self.size + more)))

    def places_on(self, axis: Axis, scale: float) -> Array:
        """For the nodes of one quadrant, times `scale`. The whole part is the nearest ring."""
        return _places(axis, scale, self.innermost, self.step)


def rings_between(innermost: float, outermost: float, step: float) -> Rings:
    return Rings(innermost, step, math.ceil(math.log(outermost / innermost) / step) + 2)


@cached
def _places(axis: Axis, scale: float, innermost: float, step: float) -> Array:
    return np.asarray(np.log(np.maximum(scale * radii_on(axis) / innermost, 1)) / step + 0.5)
