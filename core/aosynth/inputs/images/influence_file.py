"""A measured influence function: a FITS map, or a radial profile as text."""

import math

import numpy as np

from aosynth.design.linked import Surface
from aosynth.errors import DesignError
from aosynth.inputs import fits_files
from aosynth.inputs.files import Readable, read_text
from aosynth.inputs.tables.radial_profile import radial_profile
from aosynth.units import Array

_SAMPLES_PER_PITCH = 16
_WIDEST = 8


def _upright(values: Array) -> Array:
    return np.asarray(values / values.flat[np.abs(values).argmax()])


def _header_scale(header: dict[str, object], axis: str) -> float | None:
    for suffix in (f"{axis}_M", "X_M", "_M"):
        pixel, pitch = header.get(f"P2PD{suffix}"), header.get(f"C2CD{suffix}")
        if isinstance(pixel, int | float) and isinstance(pitch, int | float) and pixel > 0:
            return pitch / pixel
    return None


def _centre(heights: Array) -> tuple[float, float]:
    """Row and column of the peak, between pixels: the centroid of what rises above half of it."""
    top = np.maximum(heights - 0.5, 0) ** 2
    rows, columns = np.indices(heights.shape)
    return float((rows * top).sum() / top.sum()), float((columns * top).sum() / top.sum())


def _from_map(path: Readable, given: float | None) -> Surface:
    values, header = fits_files.read_image(path)
    if missing := int(np.isnan(values).sum()):
        raise DesignError(f"The map holds {missing} NaN values.")
    across, up = (given or _header_scale(header, axis) for axis in "XY")
    if across is None or up is None:
        raise DesignError("The header has no P2PDX_M and C2CDX_M: give dm.influence_per_pitch.")
    if not 2 <= min(across, up) <= max(across, up) <= 1e4:
        raise DesignError(f"The map has {across:.3g} pixels to a pitch: it needs from 2 to 10,000.")
    heights = _upright(values)
    row, column = _centre(heights)
    x, y = (np.arange(heights.shape[1]) - column) / across, (np.arange(len(heights)) - row) / up
    if min(-x[0], x[-1], -y[0], y[-1]) < 1:
        raise DesignError("The map must reach at least one pitch beyond its peak on every side.")
    near_x, near_y = np.abs(x) <= _WIDEST, np.abs(y) <= _WIDEST
    heights, x, y = heights[np.ix_(near_y, near_x)], x[near_x], y[near_y]
    if (block := int(min(across, up) // _SAMPLES_PER_PITCH)) > 1:
        rows, columns = len(y) // block, len(x) // block
        heights = (
            heights[: rows * block, : columns * block]
            .reshape(rows, block, columns, block)
            .mean((1, 3))
        )
        x, y = (axis[: len(axis) // block * block].reshape(-1, block).mean(1) for axis in (x, y))
    return Surface(heights, x, y, _asymmetry(heights, x, y))


def _asymmetry(heights: Array, x: Array, y: Array) -> tuple[str, ...]:
    mirrored_x = np.array([np.interp(-x, x, row, 0, 0) for row in heights])
    mirrored_y = np.array([np.interp(-y, y, column, 0, 0) for column in heights.T]).T
    lopsided = max(np.abs(heights - mirrored).max() for mirrored in (mirrored_x, mirrored_y)) / 2
    note = f"The influence function is {lopsided:.0%} lopsided; its symmetric part is used."
    return (note,) if lopsided > 0.05 else ()


def _from_profile(path: Readable, given: float | None) -> Surface:
    from scipy.interpolate import CubicSpline

    radii, heights = radial_profile(read_text(path), given)
    if len(radii) < 4 or not (np.diff(radii) > 1e-9).all() or not 0 <= radii[0] < 0.25:
        raise DesignError("A radial profile needs four or more distinct radii, starting at 0.")
    if not 1 <= radii[-1] <= 1000 or not heights.any():
        raise DesignError(
            "The profile must reach one pitch, and not be all zero. If its radii are not in "
            "pitches, give dm.influence_per_pitch."
        )
    spline = CubicSpline(radii, _upright(heights), bc_type=((1, 0.0), "not-a-knot"))
    count = math.ceil(min(radii[-1], _WIDEST) * _SAMPLES_PER_PITCH)
    x = np.arange(-count, count + 1) / _SAMPLES_PER_PITCH
    radius = np.hypot(x, x[:, None])
    return Surface(np.where(radius <= radii[-1], spline(radius), 0), x, x, ())


def read_surface(path: Readable, per_pitch: float | None) -> Surface:
    """`per_pitch` is the pitch in the file's own unit: pixels, or that of its radii."""
    surface = (_from_map if fits_files.is_fits(path) else _from_profile)(path, per_pitch)
    heights, x, y, notes = surface
    radius = np.hypot(x, y[:, None])
    # One actuator's bump: highest in the middle, and falling within a pitch or so.
    if (
        heights[radius <= 0.4].max(initial=0) < 0.8
        or heights[radius >= 1].max(initial=0) > 0.92
        or heights.sum() <= 0
    ):
        raise DesignError(
            "This is not the bump of one actuator, which peaks in the middle and is under 90 % "
            "of that one pitch away. Check the file, and dm.influence_per_pitch."
        )
    edge = radius >= 0.97 * min(-x[0], x[-1], -y[0], y[-1])
    if (rim := float(np.abs(heights[edge]).max())) > 0.03:
        notes += (f"The influence function is cut off where it still has {rim:.0%} of its peak.",)
    elif abs(level := float(np.median(heights[edge]))) * heights.size > 0.05 * heights.sum():
        notes += (
            f"The influence function has a background of {level:.1%} of its peak, which "
            "changes the fit. If that is no part of it, subtract it.",
        )
    return surface._replace(notes=notes)
