"""The aniso-servo filter (Eq. 42), summed over the layers."""

import math

import numpy as np

from aosynth.pausing import portions
from aosynth.physics.layer_kernel import nanoseconds_each, servo_sums
from aosynth.physics.loop import Loop
from aosynth.physics.quadrature import GRADING, Axis, uniform_axis
from aosynth.physics.scatter import Points, on_nodes, projected, scattered
from aosynth.physics.square import Square, gamma_on, tables
from aosynth.physics.system import System
from aosynth.units import Array

_SAMPLES_IN_A_BAND = 8e6


def _sums(system: System, loop: Loop, points: Points, gamma: Array) -> tuple[Array, Array]:
    air, each = system.turbulence, gamma.size * nanoseconds_each(system.stars)
    parts = (
        servo_sums(
            *points,
            gamma,
            system.dispersion,
            loop[:],
            air.weights[some],
            air.winds[some],
            system.parallax[some],
        )
        for some in portions(len(air.weights), each)
    )
    residual, power = next(parts)
    for more_residual, more_power in parts:
        residual += more_residual
        power += more_power
    return residual, power


def _corner(values: Array, count: int) -> Array:
    """A view of the first `count` nodes each way, indexed [fy, sign of fx, fx]."""
    return values.reshape(len(values), 2, -1)[:count, :, :count]


def servo_filter(
    system: System, square: Square, loop: Loop, axis: Axis, fineness: float
) -> tuple[Array, Array]:
    """Σ p (1 + P − 2 Re A) and Σ p P. Past `axis.resolved_to`, their local means."""
    gamma, points = tables(square, axis).gamma, on_nodes(axis)
    if axis.resolved_to == math.inf:
        return _sums(system, loop, points, gamma)
    found = np.empty((2, *gamma.shape))

    def fill(sums: tuple[Array, Array] | Array) -> None:
        for whole, part in zip(found, sums, strict=True):
            _corner(whole, len(part))[:] = _corner(part, len(part))

    layers = len(system.turbulence.weights)
    cells = 4 * round(fineness * min(max(math.sqrt(_SAMPLES_IN_A_BAND / 2 / layers), 96), 640) / 4)
    end = axis.edges[-1]
    while end > 1.01 * axis.resolved_to:  # W is steep, so each band has cells of its own size.
        at_cells = gamma_on(square.mirror, uniform_axis(end, cells))
        fill(projected(np.array(_sums(system, loop, scattered(end, cells), at_cells)), end, axis))
        end /= GRADING
    count = int(axis.nodes.searchsorted(axis.resolved_to))
    inner = Points(points.across[:count], points.up[:count])
    fill(_sums(system, loop, inner, _corner(gamma, count).reshape(count, -1)))
    return found[0], found[1]
