"""Anisoplanatism and servo lag together (Eq. 42), for natural stars that are averaged."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.interpolation import resampled
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid, grid_on, with_local_means
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import gamma_on
from aosynth.physics.terms.aniso_servo_kernel import servo_sums
from aosynth.physics.terms.layer_table import nanoseconds_each
from aosynth.physics.terms.sampling import Sampling
from aosynth.runtime.cache import Arrays, recent
from aosynth.runtime.threads import shared_portions
from aosynth.units import Array

# Over all the layers, for each band of frequencies whose fringes are sampled: some 30 ms of work.
_SAMPLES_IN_A_BAND = 8e6


class _Filtered(NamedTuple):
    """All that the sums depend on. For an integrator, that is neither the seeing nor the flux."""

    mirror: Mirror | None
    """None for a perfect one."""
    controller: Controller
    dispersion: float
    layers: Arrays
    """Their weights, their winds, and the parallax of the stars' beams."""


def _sums(filtered: _Filtered, grid: Grid) -> tuple[Array, Array]:
    (weights, winds, parallax), mirror = filtered.layers.arrays, filtered.mirror
    gamma = gamma_on(mirror, grid.axis) if mirror else np.ones((len(grid.axis), 2 * len(grid.axis)))
    shared = *grid.points, gamma, filtered.dispersion, filtered.controller.law_on(grid)
    parts = shared_portions(
        lambda some: servo_sums(*shared, weights[some], winds[some], parallax[some]),
        len(weights),
        gamma.size * nanoseconds_each(parallax.shape[1]),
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


def with_factor(left: Array, power: Array, factor: Array | float) -> Array:
    """1 + P − 2 Re A, if the mirror's response is multiplied. It does not cancel near f = 0."""
    return (1 - factor) * (1 - factor * power) + factor * left


def servo_filter(sightline: Sightline, axis: Axis, sampling: Sampling) -> tuple[Array, Array]:
    """Σ p (1 + P − 2 Re A) and Σ p P. Past `axis.resolved_to`, their local means."""
    loop, air, source = sightline.loop, sightline.loop.turbulence, sampling.servo_axis
    layers = Arrays(air.weights, air.winds, sightline.parallax)
    if source is None:
        filtered = _Filtered(loop.mirror, loop.controller, sightline.dispersion, layers)
        return _filter_on(filtered, axis, sampling.fineness)
    # Γ may have edges, so what is interpolated is for a perfect mirror.
    smooth = _filter_on(_Filtered(None, loop.controller, 1.0, layers), source, sampling.fineness)
    left, power = np.maximum(resampled(np.array(smooth), source, axis), 0)
    factor = sightline.dispersion * gamma_on(loop.mirror, axis)
    return with_factor(left, power, factor), factor**2 * power
