"""The sensor's square of frequencies: all on it that depends on geometry alone, and is cached."""

from typing import NamedTuple

import numpy as np

from aosynth.physics.annulus import edge_factor
from aosynth.physics.mirror import Mirror, controlled_share, smooth_transfer
from aosynth.physics.quadrature import Axis, mirrored
from aosynth.physics.sensor import Sensor
from aosynth.physics.turbulence import piston_filter, tilt_moment, von_karman
from aosynth.runtime.cache import cached
from aosynth.units import Array


class Square(NamedTuple):
    diameter: float
    outer_scale: float
    sensor: Sensor
    """Without its image, which changes with the residual, unless that is needed."""
    mirror: Mirror


class Tables(NamedTuple):
    """Half-plane arrays."""

    gamma: Array
    controlled: Array
    turbulence: Array


def _turbulence(axis: Axis, outer_scale: float) -> Array:
    """W over one quadrant, for unit strength."""
    squared = axis.nodes**2 + axis.nodes[:, None] ** 2
    spectrum = von_karman(squared, outer_scale)
    if axis.edges and axis.edges[1] * outer_scale > 0.3:
        # No panel resolves the cusp of a large outer scale. What is missed lies so near 0 that
        # it is pure tilt, so the innermost node takes it.
        inner, weights = slice(axis.counts[0]), axis.weights[: axis.counts[0]]
        found = weights @ (squared * spectrum)[inner, inner] @ weights
        missing = tilt_moment(axis.edges[1], outer_scale) - found
        spectrum[0, 0] += missing / (squared[0, 0] * weights[0] ** 2)
    return spectrum


@cached
def areas(axis: Axis) -> Array:
    """Weights that integrate an even function, given on the half-plane, over the whole square."""
    return mirrored(2 * np.outer(axis.weights, axis.weights))


@cached
def budget_weights(axis: Axis, diameter: float) -> Array:
    radius = np.hypot(axis.nodes, axis.nodes[:, None])
    return areas(axis) * mirrored(piston_filter(radius, diameter))


def weighted_turbulence(square: Square, axis: Axis) -> Array:
    """Over one quadrant: each node's share of the square's variance, less piston."""
    weights = budget_weights(axis, square.diameter)[:, : len(axis)]
    return 2 * weights * _turbulence(axis, square.outer_scale)


@cached
def gamma_on(mirror: Mirror, axis: Axis) -> Array:
    return mirrored(smooth_transfer(mirror, axis.nodes, axis.nodes))


@cached
def turbulence_on(axis: Axis, outer_scale: float) -> Array:
    return mirrored(_turbulence(axis, outer_scale))


@cached
def tables(square: Square, axis: Axis) -> Tables:
    controlled = mirrored(controlled_share(square.mirror, axis))
    return Tables(
        gamma_on(square.mirror, axis), controlled, turbulence_on(axis, square.outer_scale)
    )


def _slope_noise(sensor: Sensor, axis: Axis, edge: tuple[float, float] | None) -> Array:
    averaging = np.sinc(sensor.pitch * axis.nodes) ** 2 / sensor.pitch
    noise = 1 / (np.outer(averaging, averaging) * sensor.power_on(axis))
    if edge is not None:
        diameter, obscuration = edge
        noise *= edge_factor(obscuration, diameter * np.hypot(axis.nodes, axis.nodes[:, None]))
    return mirrored(noise)


_cached_slope_noise = cached(_slope_noise)


def slope_noise(sensor: Sensor, axis: Axis, edge: tuple[float, float] | None = None) -> Array:
    """Eq. 58 without Γ, for unit variance, scale, dispersion and noise gain.

    `edge` is the diameter and the obscuration, if the pupil's edge is to add to it.
    """
    return (_slope_noise if sensor.image else _cached_slope_noise)(sensor, axis, edge)


@cached
def mirror_power(square: Square, axis: Axis) -> Array:
    gamma, controlled, _ = tables(square, axis)
    return np.asarray(controlled * gamma**2)
