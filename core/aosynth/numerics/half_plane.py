"""Arrays over half of a plane, for functions with f(−x, −y) = f(x, y).

Rows are an axis's nodes, y > 0. Columns are its `both_signs`: the nodes, then their negatives.
"""

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.runtime.cache import cached
from aosynth.units import Array


def radii_on(axis: Axis) -> Array:
    """Each node's distance from the origin, over one quadrant."""
    squares = axis.nodes**2
    return np.asarray(np.sqrt(squares + squares[:, None]))


def mirrored(quadrant: Array) -> Array:
    """A function that is even in x, as a half-plane array."""
    return np.concatenate([quadrant, quadrant], axis=-1)


def whole_plane(half: Array) -> Array:
    """A half-plane array of an even function as a picture, indexed [y, x] with both ascending."""
    count = half.shape[1] // 2
    upper = np.hstack([half[:, count:][:, ::-1], half[:, :count]])
    return np.vstack([upper[::-1, ::-1], upper])


@cached
def areas(axis: Axis) -> Array:
    """Weights that integrate an even function, given on the half-plane, over the whole square."""
    return mirrored(2 * np.outer(axis.weights, axis.weights))
