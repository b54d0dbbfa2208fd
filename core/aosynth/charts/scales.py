"""Round ranges, which change seldom and so keep a plot still."""

import math

import numpy as np

from aosynth.charts.shapes import Span
from aosynth.units import Array

LARGEST_PICTURE = 512


def round_up(value: float) -> float:
    if not value > 0:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(m for m in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10.001) if m * decade >= value)


def share_range(values: Array) -> Span:
    """For a share, such as Strehl. It starts from 0, unless the values are all far above that."""
    known = values[np.isfinite(values)]
    if not known.size:
        return 0.0, 1.02
    low, high = float(known.min()), float(known.max())
    if low < 0.6 * high or not high:
        return 0.0, min(round_up(1.04 * high), 1.02)
    step = round_up(max(high - low, 0.02 * high) / 4)
    return step * math.floor(low / step - 0.1), min(
        step * math.ceil(high / step + 0.1), 1 + step / 5
    )


def decades_below(top: float, count: int) -> Span:
    highest = 10.0 ** math.ceil(math.log10(top)) if top > 0 else 1.0
    return highest / 10**count, highest


def binned(image: Array, centres: Array) -> tuple[Array, Array]:
    """A square image averaged down to a size that a screen can show, and its pixels' centres."""
    factor = math.ceil(len(image) / LARGEST_PICTURE)
    if factor == 1:
        return image, centres
    size = len(image) // factor
    blocks = image[: size * factor, : size * factor].reshape(size, factor, size, factor)
    return blocks.mean(axis=(1, 3)), np.mean(centres[: size * factor].reshape(size, -1), axis=1)
