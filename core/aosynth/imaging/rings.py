"""An image's means over rings about its axis, each one pixel wide."""

import math

import numpy as np

from aosynth.runtime.cache import cached
from aosynth.units import AnyArray, Array


@cached
def _rings(size: int) -> tuple[AnyArray, Array, Array]:
    """Each pixel's ring; and of the rings that are whole, the pixel counts and the mean radii."""
    places = np.arange(size) - size // 2
    radius = np.hypot(places, places[:, None]).ravel()
    ring, whole = np.rint(radius).astype(np.uint16), (size + 1) // 2
    counts = np.bincount(ring)[:whole].astype(float)
    return ring, counts, np.bincount(ring, radius)[:whole] / counts


def ring_radii(size: int) -> Array:
    """In pixels."""
    return _rings(size)[2]


def ring_means(image: Array) -> Array:
    ring, counts, _ = _rings(len(image))
    return np.bincount(ring, image.ravel())[: len(counts)] / counts


def between_rings(radii: Array, means: Array, radius: float) -> float:
    """In the logarithm, since a halo falls as a power. It is NaN outside the rings."""
    logs = np.log(np.maximum(means[1:], 1e-30))
    found = math.exp(np.interp(radius, radii[1:], logs, left=math.nan, right=math.nan))
    return 0.0 if found < 1e-20 else found
