"""Anisoplanatism and servo lag together (Eq. 42), for natural stars that are averaged."""

import math

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid, grid_on, with_local_means
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.dm.transfer import gamma_on
from aosynth.physics.terms.aniso_servo_kernel import servo_sums
from aosynth.physics.terms.layer_table import nanoseconds_each
from aosynth.runtime.pausing import portions
from aosynth.units import Array

# Over all the layers, for each band of frequencies whose fringes are sampled: some 30 ms of work.
_SAMPLES_IN_A_BAND = 8e6


def _sums(sightline: Sightline, grid: Grid) -> tuple[Array, Array]:
    loop, air = sightline.loop, sightline.loop.turbulence
    gamma = gamma_on(loop.mirror, grid.axis)
    shared = *grid.points, gamma, sightline.dispersion, loop.controller.law_on(grid)
    parts = (
        servo_sums(*shared, air.weights[some], air.winds[some], sightline.parallax[some])
        for some in portions(len(air.weights), gamma.size * nanoseconds_each(loop.stars))
    )
    residual, power = next(parts)
    for more_residual, more_power in parts:
        residual += more_residual
        power += more_power
    return residual, power


def servo_filter(sightline: Sightline, axis: Axis, fineness: float) -> tuple[Array, Array]:
    """Σ p (1 + P − 2 Re A) and Σ p P. Past `axis.resolved_to`, their local means."""
    if axis.resolved_to == math.inf:
        return _sums(sightline, grid_on(axis))
    samples = _SAMPLES_IN_A_BAND / len(sightline.loop.turbulence.weights)
    left, power = with_local_means(
        axis, samples, fineness, lambda grid: np.array(_sums(sightline, grid))
    )
    return left, power
