"""Aliasing (Eq. 50–51): turbulence at f+G, for G on the lenslets' lattice, measured as if at f."""

import math

import numpy as np

from aosynth.caching import cached
from aosynth.physics.layer_kernel import alias_sum
from aosynth.physics.loop import Loop
from aosynth.physics.quadrature import Axis
from aosynth.physics.sampling import Sampling, smooth_axis
from aosynth.physics.sensor import Sensor
from aosynth.physics.square import Square, tables
from aosynth.physics.system import System
from aosynth.physics.turbulence import von_karman
from aosynth.units import Array

# Replicas past this hold 0.02 % of the variance.
_FARTHEST = 12
_BATCH_BYTES = 16 * 2**20


def _replicas(farthest: int, largest_product: int) -> list[tuple[int, int]]:
    """A cross, since the lenslet's averaging damps a replica off both axes twice."""
    span = range(-farthest, farthest + 1)
    return [(m, n) for m in span for n in span if (m or n) and abs(m * n) <= largest_product]


def folded_turbulence(
    sensor: Sensor, outer_scale: float, replicas: Array, fx: Array, fy: Array
) -> Array:
    """T_G = |s(f)*·s(f+G)|² / |s(f)|⁴ · W(f+G), indexed [G, fy, fx], for unit strength."""
    source_x = (fx + replicas[:, :1])[:, None, :]
    source_y = (fy + replicas[:, 1:])[:, :, None]
    here_x, here_y = sensor.response(fx), sensor.response(fy)[:, None]
    overlap = here_x * sensor.response(source_x) + here_y * sensor.response(source_y)
    damping_x = np.sinc(sensor.pitch * source_x) / np.sinc(sensor.pitch * fx)
    damping_y = np.sinc(sensor.pitch * source_y) / np.sinc(sensor.pitch * fy)[:, None]
    folding = overlap * damping_x * damping_y / (here_x**2 + here_y**2)
    return np.asarray(folding**2 * von_karman(source_x**2 + source_y**2, outer_scale))


@cached
def _grouped(
    sensor: Sensor, outer_scale: float, rings: int, fineness: float
) -> tuple[Axis, Array, Array]:
    """The replicas within `rings`, and their T_G. Each farther one joins the nearest of them.

    With no rings, all are one group.
    """
    axis = smooth_axis(sensor, 2, fineness)
    farthest = min(round(_FARTHEST * max(fineness, 2 * sensor.pitch / outer_scale)), 60)
    every = np.array(_replicas(farthest, farthest))
    near = np.array(_replicas(rings, rings - 1) or [(0, 0)])
    right = folded_turbulence(sensor, outer_scale, every / sensor.pitch, axis.nodes, axis.nodes)
    # At −fx a replica gives what its mirror image in x gives at fx.
    folded = np.concatenate([right, right[np.lexsort((every[:, 1], -every[:, 0]))]], axis=2)
    nearest = ((every[:, None] - near) ** 2).sum(axis=2).argmin(axis=1)
    membership = (nearest == np.arange(len(near))[:, None]).astype(float)
    return axis, near / sensor.pitch, np.tensordot(membership, folded, 1)


@cached
def _interpolation(source: Axis, target: Axis) -> Array:
    return source.interpolation(target.nodes)


def _resampled(values: Array, source: Axis, target: Axis) -> Array:
    """Half-plane arrays, or a stack of them, on another axis."""
    if source is target:
        return values
    matrix = _interpolation(source, target)
    across = values.reshape(-1, len(source)) @ matrix.T
    return np.asarray(matrix @ across.reshape(*values.shape[:-1], 2 * len(target)))


def _batch(
    sensor: Sensor, outer_scale: float, rings: int, fineness: float, axis: Axis, part: range
) -> tuple[Array, Array]:
    source, replicas, folded = _grouped(sensor, outer_scale, rings, fineness)
    chosen = slice(part.start, part.stop)
    return replicas[chosen], _resampled(folded[chosen], source, axis)


def _rings(system: System, sampling: Sampling) -> int:
    """How far replicas need a filter of their own.

    Those past ring M hold (2M + 1)^(−8/3) of the variance, which a resonance may amplify.
    Several stars may cancel the near replicas and so need more; but a wide constellation treats
    all replicas much alike, and makes each dear.
    """
    tolerance = 0.012
    if system.stars > 1:
        nodes = len(sampling.alias_axis) / sampling.fineness
        tolerance = 0.0015 if nodes <= 56 else 0.012 if nodes <= 112 else 0.025
    tolerance /= sampling.fineness**4
    rings = math.ceil(((sampling.loop_peak / tolerance) ** (3 / 8) - 1) / 2)
    return min(max(rings, 2), _FARTHEST)


class _Layers:
    """The kernel's arrays, as a key for the cache."""

    def __init__(self, *arrays: Array) -> None:
        self.arrays = arrays
        self._key = tuple(array.tobytes() for array in arrays)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Layers) and self._key == other._key


def _filtered(
    square: Square, loop: Loop, layers: _Layers, rings: int, fineness: float, axis: Axis
) -> Array:
    geometry = (square.sensor, square.outer_scale, rings, fineness)
    count = len(_grouped(*geometry)[1])
    size = max(1, _BATCH_BYTES // (16 * len(axis) ** 2))
    batch = _cached_batch if size >= count else _batch
    total = np.zeros((len(axis), 2 * len(axis)))
    gamma = tables(square, axis).gamma if loop.closed and not loop.sampled else total
    weights, winds, shifts = layers.arrays
    for start in range(0, count, size):
        replicas, folded = batch(*geometry, axis, range(start, start + size))
        total += alias_sum(axis.nodes, gamma, loop[:], weights, winds, shifts, replicas, folded)
    return total


_cached_batch = cached(_batch)
# The sum does not depend on the target, so a map of the field needs it only a few times.
_cached_filtered = cached(_filtered)


def aliasing(
    system: System, square: Square, loop: Loop, sampling: Sampling, axis: Axis, power: Array
) -> Array:
    """The spectrum on `axis` for unit strength, given the layers' Σ p P there."""
    if not loop.sampled and system.stars == 1:  # One filter serves every replica.
        geometry = (square.sensor, square.outer_scale, 0, sampling.fineness)
        return np.asarray(power * _cached_batch(*geometry, axis, range(1))[1][0])
    # Only the paper's closed loop has Γ inside its filter, which ties it to the fine axis.
    tied = (loop.closed and not loop.sampled) or sampling.alias_axis is sampling.axis
    working = axis if tied else sampling.alias_axis
    layers = _Layers(system.turbulence.weights, system.turbulence.winds, system.star_shifts)
    filtered = _cached_filtered if system.stars > 1 else _filtered
    total = filtered(square, loop, layers, _rings(system, sampling), sampling.fineness, working)
    mirror = system.dispersion * tables(square, axis).gamma
    return np.asarray(mirror**2 * _resampled(total, working, axis))
