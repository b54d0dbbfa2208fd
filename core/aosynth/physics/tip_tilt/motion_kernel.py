"""The image's motion, summed over layers and frequencies, on stacks of `complex_rows`.

In an index, k is the target and then each star. A pair of elements holds a tilt's x and y.
"""

import numpy as np

from aosynth.numerics.complex_rows import (
    PLAIN,
    POWER,
    abs_squared,
    add_product,
    clear,
    dot,
    put,
    scaled,
    set_phasor,
    value_at,
)
from aosynth.numerics.phasors import Phasors
from aosynth.runtime.jit import inlined, kernel
from aosynth.units import Array

# In `pointing[row]`, after the x and y of the frequency's unit vector u.
_TILT, _AREA = 2, 3


@inlined
def _set_steered_units(steered: Array, steering: Array, pointing: Array, row: int) -> None:
    """`steered[k, axis]` becomes B_k u."""
    for k in range(len(steering)):
        for axis in range(2):
            for column in range(steered.shape[2]):
                steered[k, axis, column] = (
                    steering[k, axis, 0] * pointing[row, 0, column]
                    + steering[k, axis, 1] * pointing[row, 1, column]
                )


@inlined
def _set_combined(
    total: Array, at: int, steered: Array, phasors: Phasors, first: int, row: int, start: int
) -> None:
    """The pair at `total[at]` becomes Σ_k phasor[first + k] B_k u, from k = `start`."""
    clear(total, at)
    clear(total, at + 1)
    columns = phasors.columns
    for k in range(start, len(steered)):
        factor = phasors.rows[first + k, row]
        for column in range(total.shape[2]):
            phasor = factor * value_at(columns, first + k, column)
            for axis in range(2):
                added = scaled(steered[k, axis, column], phasor)
                put(total, at + axis, column, value_at(total, at + axis, column) + added)


@inlined
def _subtract_command(
    left: Array, axis: int, measured: Array, responses: Array, loop: int, pointing: Array, row: int
) -> None:
    """`left[axis]` goes from the target's phasor to its tilt, less A times the stars'."""
    for column in range(left.shape[2]):
        own = scaled(pointing[row, axis, column], value_at(left, axis, column))
        command = value_at(responses, loop, column) * value_at(measured, axis, column)
        put(left, axis, column, scaled(pointing[row, _TILT, column], own - command))


@inlined
def _covariance(
    left: Array, measured: Array, responses: Array, loop: int, pointing: Array, row: int
) -> tuple[float, float, float]:
    """Of one layer in one row: what is left, and the steps of the mirror's hold."""
    xx = xy = yy = 0.0
    for column in range(left.shape[2]):
        stepped = responses[loop, POWER, column] - abs_squared(value_at(responses, loop, column))
        stepped *= pointing[row, _TILT, column] ** 2
        x, y = value_at(left, 0, column), value_at(left, 1, column)
        in_x, in_y = value_at(measured, 0, column), value_at(measured, 1, column)
        area = pointing[row, _AREA, column]
        xx += area * (dot(x, x) + stepped * dot(in_x, in_x))
        xy += area * (dot(x, y) + stepped * dot(in_x, in_y))
        yy += area * (dot(y, y) + stepped * dot(in_y, in_y))
    return xx, xy, yy


@kernel
def motion_sums(
    start: int,
    pointing: Array,
    steering: Array,
    weights: Array,
    responses: Array,
    beams: Phasors,
    laser_tilts: Array,
    mirror_phasors: Phasors,
) -> tuple[float, float, float]:
    """xx, xy and yy of the image's motion, from some rows.

    `steering[k]` is B, which for the target is −1. `beams` is indexed [(layer, k)], and
    `mirror_phasors` [(mirror, k)]. `laser_tilts[(row, mirror, layer)]` is the tilt that the lasers
    put on a mirror.
    """
    layers, count, columns = len(weights), len(steering), pointing.shape[2]
    mirrors = len(laser_tilts) // len(responses)
    steered, of_mirrors = np.zeros((count, 2, columns)), np.zeros((2 * mirrors, 2, columns))
    measured, left = np.zeros((2, 2, columns)), np.zeros((2, 2, columns))
    xx = xy = yy = 0.0
    for row in range(start, start + len(responses) // layers):
        _set_steered_units(steered, steering, pointing, row)
        for mirror in range(mirrors):
            _set_combined(of_mirrors, 2 * mirror, steered, mirror_phasors, mirror * count, row, 0)
        for layer, weight in enumerate(weights):
            loop = (row - start) * layers + layer
            _set_combined(measured, 0, steered, beams, layer * count, row, 1)
            for axis in range(2):
                set_phasor(left, axis, beams, layer * count, row)
                _subtract_command(left, axis, measured, responses, loop, pointing, row)
                for mirror in range(mirrors):
                    at, pair = ((row - start) * mirrors + mirror) * layers + layer, 2 * mirror
                    add_product(left, axis, 1.0, laser_tilts, at, of_mirrors, pair + axis, PLAIN)
            in_xx, in_xy, in_yy = _covariance(left, measured, responses, loop, pointing, row)
            xx, xy, yy = xx + weight * in_xx, xy + weight * in_xy, yy + weight * in_yy
    return xx, xy, yy
