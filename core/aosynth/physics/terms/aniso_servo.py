"""Anisoplanatism and servo lag together (Eq. 42), for natural stars that are averaged."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid, grid_on, with_local_means
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import gamma_on
from aosynth.physics.terms.aniso_servo_kernel import servo_sums
from aosynth.physics.terms.layer_table import nanoseconds_each
from aosynth.runtime.cache import Arrays, recent
from aosynth.runtime.pausing import portions
from aosynth.units import Array

# Over all the layers, for each band of frequencies whose fringes are sampled: some 30 ms of work.
_SAMPLES_IN_A_BAND = 8e6


class _Filtered(NamedTuple):
    """All that the sums depend on. For an integrator, that is neither the seeing nor the flux."""

    mirror: Mirror
    controller: Controller
    dispersion: float
    layers: Arrays
    """Their weights, their winds, and the parallax of the stars' beams."""


def _sums(filtered: _Filtered, grid: Grid) -> tuple[Array, Array]:
    gamma, (weights, winds, parallax) = gamma_on(filtered.mirror, grid.axis), filtered.layers.arrays
    shared = *grid.points, gamma, filtered.dispersion, filtered.controller.law_on(grid)
    parts = (
        servo_sums(*shared, weights[some], winds[some], parallax[some])
        for some in portions(len(weights), gamma.size * nanoseconds_each(parallax.shape[1]))
    )
    residual, power = next(parts)
    for more_residual, more_power in parts:
        residual += more_residual
        power += more_power
    return residual, power


@recent
def _filter_on(filtered: _Filtered, axis: Axis, fineness: float) -> tuple[Array, Array]:
    if axis.resolved_to == math.inf:
        return _sums(filtered, grid_on(axis))
    samples = _SAMPLES_IN_A_BAND / len(filtered.layers.arrays[0])
    left, power = with_local_means(
        axis, samples, fineness, lambda grid: np.array(_sums(filtered, grid))
    )
    return left, power


def servo_filter(sightline: Sightline, axis: Axis, fineness: float) -> tuple[Array, Array]:
    """Σ p (1 + P − 2 Re A) and Σ p P. Past `axis.resolved_to`, their local means."""
    loop, air = sightline.loop, sightline.loop.turbulence
    layers = Arrays(air.weights, air.winds, sightline.parallax)
    return _filter_on(
        _Filtered(loop.mirror, loop.controller, sightline.dispersion, layers), axis, fineness
    )
