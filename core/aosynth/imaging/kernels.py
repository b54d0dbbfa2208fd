"""Loops over an image or an OTF that NumPy would do slowly."""

import math

import numpy as np

from aosynth.runtime.jit import inlined, kernel
from aosynth.units import AnyArray, Array


@kernel
def radial_lookup(table: Array, nodes: Array, values: AnyArray) -> None:
    """A table of whole radii, interpolated on the product of `nodes` with itself; 0 beyond it."""
    last, squares, line = len(table) - 1.0, nodes * nodes, np.empty(len(nodes))
    for row in range(len(nodes)):
        for column in range(row + 1):
            line[column] = min(math.sqrt(squares[row] + squares[column]), last)
        for column in range(row + 1):
            ring = np.uint64(min(line[column], last - 1))
            low, high = table[ring], table[ring + np.uint64(1)]
            value = low + (line[column] - ring) * (high - low) if line[column] < last else 0.0
            values[row, column] = values[column, row] = value


@kernel
def add_scaled(total: AnyArray, factor: float, values: AnyArray) -> None:
    for row in range(len(total)):
        for column in range(total.shape[1]):
            total[row, column] += factor * values[row, column]


@kernel
def to_exponents(parts: AnyArray) -> None:
    """From the even and odd parts of D/2 to −D/2 at (x, y) and at (−x, y), in place.

    Rounding may pass 0 where D is huge; subnormal numbers would slow all that follows.
    """
    lowest, highest = parts.dtype.type(-60), parts.dtype.type(0)
    for row in range(parts.shape[1]):
        for column in range(parts.shape[2]):
            even, odd = parts[0, row, column], parts[1, row, column]
            parts[0, row, column] = min(max(-even - odd, lowest), highest)
            parts[1, row, column] = min(max(odd - even, lowest), highest)


@kernel
def unfolded(straight: AnyArray, crossed: AnyArray, size: int) -> AnyArray:
    """The image whose quadrants are the difference and the sum of these, by turns."""
    image, half = np.empty((size, size), np.float32), size // 2
    for row in range(size):
        y, sign = abs(row - half), np.float32(1 if row >= half else -1)
        for x in range(half + 1):
            image[row, np.uint64(half - x)] = straight[y, x] + sign * crossed[y, x]
        for x in range(size - half):
            image[row, np.uint64(half + x)] = straight[y, x] - sign * crossed[y, x]
    return image


@kernel
def radial_deposit(even: Array, nodes: Array, weights: Array, count: int) -> Array:
    """Share each node's volume among the nearest whole radii, with cubic interpolation's weights.

    The result integrates any smooth, even function of the radius as the full grid would.
    """
    volumes = np.zeros(count + 1)
    for row in range(len(nodes)):
        for column in range(row + 1):
            value = even[row, column] + (even[column, row] if column < row else 0.0)
            value *= 2 * weights[row] * weights[column]
            radius = math.sqrt(nodes[row] ** 2 + nodes[column] ** 2)
            ring = int(radius)
            t = radius - ring
            volumes[abs(ring - 1)] -= value * t * (t - 1) * (t - 2) / 6
            volumes[ring] += value * (t + 1) * (t - 1) * (t - 2) / 2
            volumes[ring + 1] -= value * (t + 1) * t * (t - 2) / 2
            volumes[ring + 2] += value * (t + 1) * t * (t - 1) / 6
    return volumes[:count]


@inlined
def _positive_share(a: float, b: float, c: float) -> float:
    """The share of a triangle where the plane through these corner values is positive."""
    low, high = min(a, b, c), max(a, b, c)
    middle = a + b + c - low - high
    if high <= 0:
        return 0.0
    if low >= 0:
        return 1.0
    if middle <= 0:
        return high * high / ((high - middle) * (high - low))
    return 1 - low * low / ((middle - low) * (high - low))


@kernel
def half_maximum_moments(excess: Array) -> tuple[float, float, float, float, float]:
    """Of the region where a square image is positive, in pixels.

    Its area; its central second moments xx, xy and yy; and how far it reaches from the middle.
    """
    middle = (len(excess) - 1) / 2
    area = sum_x = sum_y = xx = xy = yy = outermost = 0.0
    for row in range(len(excess) - 1):
        for column in range(len(excess) - 1):
            a, b = excess[row, column], excess[row, column + 1]
            d, c = excess[row + 1, column], excess[row + 1, column + 1]
            centre = (a + b + c + d) / 4
            share = _positive_share(a, b, centre) + _positive_share(b, c, centre)
            share = (share + _positive_share(c, d, centre) + _positive_share(d, a, centre)) / 4
            if share > 0:
                x, y = column + 0.5 - middle, row + 0.5 - middle
                area += share
                sum_x += share * x
                sum_y += share * y
                xx += share * x * x
                xy += share * x * y
                yy += share * y * y
                outermost = max(outermost, abs(x) + 0.5, abs(y) + 0.5)
    x, y = sum_x / area, sum_y / area
    # A region one cell thick still has that cell's own moment.
    floor = 1 / 48
    return (
        area,
        max(xx / area - x * x, floor),
        xy / area - x * y,
        max(yy / area - y * y, floor),
        outermost,
    )


@kernel
def not_negative(image: AnyArray) -> Array:
    """In double precision."""
    found = np.empty(image.shape)
    for row in range(len(image)):
        for column in range(image.shape[1]):
            found[row, column] = max(image[row, column], np.float32(0))
    return found
