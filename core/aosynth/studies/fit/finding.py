"""Find a star in a frame, and the stars beside it."""

import math

import numpy as np
from scipy import ndimage

from aosynth.errors import DesignError
from aosynth.studies.fit.filters import (
    OUTLIER,
    filled,
    median_of_nine,
    noise_of,
    scatter,
    without_slope,
)
from aosynth.units import Array

Place = tuple[float, float]
"""x and y, in pixels."""

# In standard deviations. Noise alone reaches 5.5 somewhere in the largest frames.
_STAR = 7
# Of the star's peak: a neighbour that does the fit no harm, and the brightest likely speckle.
_FAINTEST_NEIGHBOUR, _SPECKLE = 0.003, 0.01
# Nor is a speckle ever this many times as bright as the halo that it lies in.
_SPECKLE_IN_HALOS = 20


def around(place: Place, radius: float, shape: tuple[int, ...]) -> tuple[slice, slice]:
    y, x = (
        slice(max(round(at - radius), 0), min(max(round(at + radius) + 1, 0), size))
        for at, size in zip(place[::-1], shape, strict=True)
    )
    return y, x


def _brightest(image: Array, region: tuple[slice, slice]) -> tuple[int, int]:
    y, x = np.unravel_index(image[region].argmax(), image[region].shape)
    return int(x) + region[1].start, int(y) + region[0].start


def find_star(values: Array, near: Place | None) -> tuple[int, int]:
    """The brightest, or the one at `near`. Hot pixels and the sky's slope are no stars."""
    if np.isnan(values).mean() > 0.99:
        raise DesignError("There is no star in the image: it holds next to nothing but NaN.")
    rows, columns = values.shape
    if near and not (-0.5 <= near[0] <= columns - 0.5 and -0.5 <= near[1] <= rows - 0.5):
        raise DesignError(
            f"The place {near[0]:g}, {near[1]:g} is outside the image, of {columns} × {rows}."
        )
    smooth = without_slope(ndimage.gaussian_filter(median_of_nine(filled(values)), 1))
    known = np.where(np.isnan(values), np.nan, smooth)
    reach = max(5, max(rows, columns) / 100) if near else max(rows, columns)
    x, y = _brightest(smooth, around(near or (0, 0), reach, values.shape))
    if smooth[y, x] > _STAR * noise_of(known, 4) + 1e-9 * np.nanmax(np.abs(values)):
        while (higher := _brightest(smooth, around((x, y), 2, values.shape))) != (x, y):
            if smooth[higher[::-1]] <= smooth[y, x]:
                break
            x, y = higher
        return x, y
    where = f"near {near[0]:.0f}, {near[1]:.0f}" if near else "in the image"
    raise DesignError(f"There is no star {where}: nothing stands out from the noise.")


def width_of(light: Array, star: tuple[int, int]) -> float:
    """Of the region about the star that is above half its level."""
    regions, _ = ndimage.label(light >= light[star[::-1]] / 2)
    return 2 * math.sqrt(np.count_nonzero(regions == regions[star[::-1]]) / math.pi)


def centroid(light: Array, place: Place, width: float) -> Place:
    region = around(place, max(width / 2, 1), light.shape)
    patch = np.maximum(light[region] - light[region].max() / 4, 0)
    if not patch.any():
        return place
    y, x = ndimage.center_of_mass(patch)
    return float(x) + region[1].start, float(y) + region[0].start


def neighbours(light: Array, star: Place, width: float) -> list[Place]:
    """The brightest first. A speckle is faint for its distance, or has a twin across the star."""
    y, x = np.indices(light.shape)
    distance = np.hypot(x - star[0], y - star[1])
    peak, floor = light[around(star, 1, light.shape)].max(), _STAR * noise_of(light, 3)
    nearness = (2 * width / np.maximum(distance, 1)) ** 3
    least = np.maximum(peak * np.clip(0.2 * nearness, _FAINTEST_NEIGHBOUR, 0.2), floor)
    highest = ndimage.maximum_filter(light, 2 * max(round(width / 2), 1) + 1)
    summits = np.argwhere((light == highest) & (light > least) & (distance > width))
    found: list[Place] = []
    for row, column in sorted(summits.tolist(), key=lambda at: -light[tuple(at)])[:200]:
        ring = light[np.abs(distance - distance[row, column]) < 1]
        across = light[around((2 * star[0] - column, 2 * star[1] - row), 1, light.shape)]
        excess = light[row, column] - np.median(ring)
        twin = across.max() - np.median(ring) if across.size else 0
        is_apart = all(math.dist(each, (column, row)) > 1.5 * width for each in found)
        speckle = max(min(_SPECKLE_IN_HALOS * np.median(ring), _SPECKLE * peak), 2 * twin)
        if is_apart and excess > max(least[row, column], speckle, OUTLIER * scatter(ring)):
            found.append((column, row))
    return found
