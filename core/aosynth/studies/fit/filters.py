"""Measures and filters for a noisy frame with bad pixels in it."""

import math

import numpy as np
from scipy import ndimage

from aosynth.runtime.pausing import give_way
from aosynth.units import AnyArray, Array

OUTLIER = 6
"""In standard deviations."""


def scatter(values: AnyArray) -> float:
    """A standard deviation that outliers do not move."""
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))


def noise_of(image: Array, lag: int = 1) -> float:
    """From differences, so that a smooth image adds little."""
    stride = math.ceil(len(image) / 256)
    steps = (image[::stride, lag:] - image[::stride, :-lag]).ravel()
    steps = steps[~np.isnan(steps)]
    # Most of a faint frame's whole counts may be equal.
    return (scatter(steps) or float(np.abs(steps).mean())) / math.sqrt(2) if steps.size else 0.0


def filled(values: Array) -> Array:
    """Each NaN takes the nearest number, so that a masked core is still the brightest place."""
    if not (holes := np.isnan(values)).any():
        return values
    nearest = ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True)
    return np.asarray(values[tuple(nearest)])


def median_of_nine(values: Array) -> Array:
    """Of each pixel and those around it, by comparisons: ten times as fast as SciPy's."""

    def middle(a: Array, b: Array, c: Array) -> Array:
        return np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))

    def thirds(image: Array) -> tuple[Array, Array, Array]:
        return image[:-2], image[1:-1], image[2:]

    give_way()
    rows = thirds(np.pad(values, 1, "reflect"))
    lowest = np.maximum.reduce(thirds(np.minimum.reduce(rows).T))
    highest = np.minimum.reduce(thirds(np.maximum.reduce(rows).T))
    return middle(lowest, middle(*thirds(middle(*rows).T)), highest).T


def without_slope(image: Array) -> Array:
    image = image - np.median(image[:: math.ceil(len(image) / 256)])
    for axis in (0, 1):
        levels = np.median(
            np.moveaxis(image, axis, 0)[:: math.ceil(image.shape[axis] / 64)], axis=0
        )
        half = len(levels) // 2
        slope = np.median(levels[-half:] - levels[:half]) / (len(levels) - half)
        image = image - np.expand_dims(slope * (np.arange(len(levels)) - half), axis)
    return image
