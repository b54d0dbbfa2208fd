"""The von Kármán spectrum (Eq. 32) for unit strength, and the weights that integrate a spectrum."""

import math

import numpy as np

from aosynth.numerics.half_plane import areas, mirrored, radii_on
from aosynth.numerics.quadrature import Axis, gauss_legendre
from aosynth.numerics.special import piston_filter
from aosynth.runtime.cache import cached
from aosynth.units import Array


def von_karman(frequency_squared: Array, outer_scale: float) -> Array:
    """(f² + L0⁻²)^(−11/6)."""
    return np.asarray((frequency_squared + outer_scale**-2) ** (-11 / 6))


def _tilt_moment(half_width: float, outer_scale: float) -> float:
    """∫ f² `von_karman` over 0 < fx, fy < `half_width`, radially in closed form."""
    nodes, weights = gauss_legendre(12)
    floor = outer_scale**-2
    top = (half_width / np.cos(nodes * math.pi / 4)) ** 2 + floor
    radial = 3 * top ** (1 / 6) + 0.6 * floor * top ** (-5 / 6) - 3.6 * floor ** (1 / 6)
    return float(math.pi / 2 * weights @ radial)


def turbulence_quadrant(axis: Axis, outer_scale: float) -> Array:
    """W over one quadrant, for unit strength."""
    squared = axis.nodes**2 + axis.nodes[:, None] ** 2
    spectrum = von_karman(squared, outer_scale)
    if axis.edges and axis.edges[1] * outer_scale > 0.3:
        # No panel resolves the cusp of a large outer scale. What is missed lies so near 0 that
        # it is pure tilt, so the innermost node takes it.
        inner, weights = slice(axis.counts[0]), axis.weights[: axis.counts[0]]
        found = weights @ (squared * spectrum)[inner, inner] @ weights
        missing = _tilt_moment(axis.edges[1], outer_scale) - found
        spectrum[0, 0] += missing / (squared[0, 0] * weights[0] ** 2)
    return spectrum


@cached
def turbulence_on(axis: Axis, outer_scale: float) -> Array:
    return mirrored(turbulence_quadrant(axis, outer_scale))


@cached
def budget_weights(axis: Axis, diameter: float) -> Array:
    """They take a half-plane spectrum to its variance over the pupil, less piston."""
    return areas(axis) * mirrored(piston_filter(radii_on(axis), diameter))
