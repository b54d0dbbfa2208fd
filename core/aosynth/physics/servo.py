"""The aniso-servo filter (Eq. 42), summed over the layers."""

import math

import numpy as np

from aosynth.physics.layer_kernel import nanoseconds_each, servo_sums
from aosynth.physics.loop import Loop
from aosynth.physics.quadrature import Axis
from aosynth.physics.scatter import Grid, Points, in_bands, nodes_of
from aosynth.physics.square import Square, gamma_on
from aosynth.physics.system import System
from aosynth.runtime.pausing import portions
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


def servo_filter(
    system: System, square: Square, loop: Loop, axis: Axis, fineness: float
) -> tuple[Array, Array]:
    """Σ p (1 + P − 2 Re A) and Σ p P. Past `axis.resolved_to`, their local means."""

    def on(grid: Grid) -> tuple[Array, Array]:
        return _sums(system, loop, grid.points, gamma_on(square.mirror, grid.axis))

    if axis.resolved_to == math.inf:
        return on(nodes_of(axis))
    samples = _SAMPLES_IN_A_BAND / len(system.turbulence.weights)
    left, power = in_bands(axis, samples, fineness, lambda grid: np.array(on(grid)))
    return left, power
