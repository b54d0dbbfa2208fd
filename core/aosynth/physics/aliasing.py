"""Aliasing (Eq. 50–51): turbulence at f+G, for G on the lenslets' lattice, measured as if at f."""

import functools
import math
from collections.abc import Callable

import numpy as np

from aosynth.physics.layer_kernel import alias_sum, nanoseconds_each
from aosynth.physics.loop import Loop
from aosynth.physics.quadrature import Axis, uniform_axis
from aosynth.physics.sampling import AFFORDABLE_NANOSECONDS, Sampling, smooth_axis
from aosynth.physics.scatter import Points, cell_means, on_nodes, projected, resampled, scattered
from aosynth.physics.sensor import Sensor
from aosynth.physics.square import Square, areas, gamma_on, tables
from aosynth.physics.system import System
from aosynth.physics.turbulence import von_karman
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.pausing import give_way, portions
from aosynth.units import AnyArray, Array

# Replicas past this hold 0.02 % of the variance.
_FARTHEST = 12
_BATCH_BYTES = 16 * 2**20
# For a scattered sum: the samples in all, and the cells across for the least and the largest parts.
_SAMPLES, _LEAST_CELLS, _MOST_CELLS = 3e7, 12, 768
_AVERAGED = np.empty((0, 0, 0, 0))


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
    here_x, here_y = sensor.response(fx, fy, np.zeros((1, 2)))
    there_x, there_y = sensor.response(fx, fy, replicas)
    give_way()
    overlap = here_x * there_x + here_y * there_y
    damping_x = np.sinc(sensor.pitch * source_x) / np.sinc(sensor.pitch * fx)
    damping_y = np.sinc(sensor.pitch * source_y) / np.sinc(sensor.pitch * fy)[:, None]
    folding = overlap * damping_x * damping_y / (here_x**2 + here_y**2)
    give_way()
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
    give_way()
    # At −fx a replica gives what its mirror image in x gives at fx.
    folded = np.concatenate([right, right[np.lexsort((every[:, 1], -every[:, 0]))]], axis=2)
    nearest = ((every[:, None] - near) ** 2).sum(axis=2).argmin(axis=1)
    membership = (nearest == np.arange(len(near))[:, None]).astype(float)
    return axis, near / sensor.pitch, np.tensordot(membership, folded, 1)


def _batch(
    sensor: Sensor,
    outer_scale: float,
    rings: int,
    fineness: float,
    axis: Axis,
    start: int,
    stop: int,
) -> tuple[Array, Array]:
    source, replicas, folded = _grouped(sensor, outer_scale, rings, fineness)
    chosen = slice(start, stop)
    return replicas[chosen], resampled(folded[chosen], source, axis)


def _rings_for(tolerance: float, loop_peak: float, fineness: float) -> int:
    """How far replicas need a filter of their own.

    Those past ring M hold (2M + 1)^(−8/3) of the variance, which a resonance may amplify.
    """
    rings = math.ceil(((loop_peak * fineness**4 / tolerance) ** (3 / 8) - 1) / 2)
    return min(max(rings, 2), _FARTHEST)


def _rings(system: System, sampling: Sampling) -> int:
    """Several stars may cancel the near replicas, and so need more of them.

    But a wide constellation treats all replicas much alike, and makes each dear.
    """
    tolerance = 0.012
    if system.stars > 1:
        nodes = len(sampling.alias_axis) / sampling.fineness
        tolerance = 0.0015 if nodes <= 56 else 0.012 if nodes <= 112 else 0.025
    return _rings_for(tolerance, sampling.loop_peak, sampling.fineness)


def _has_mirror_inside(loop: Loop) -> bool:
    """Only the paper's closed loop has Γ inside its filter."""
    return loop.closed and not loop.sampled


def _summed(
    square: Square,
    loop: Loop,
    layers: tuple[Array, ...],
    axis: Axis,
    points: Points,
    replicas: Array,
    folded: Array,
    stars: Array = _AVERAGED,
) -> Array:
    total = np.zeros(folded.shape[1:])
    gamma = gamma_on(square.mirror, axis) if _has_mirror_inside(loop) else total
    weights, winds, shifts = layers
    for some in portions(len(weights), folded.size * nanoseconds_each(shifts.shape[1])):
        chosen = weights[some], winds[some], shifts[some]
        total += alias_sum(*points, gamma, loop[:], *chosen, replicas, folded, stars)
    return total


def _on_grid(
    square: Square,
    loop: Loop,
    layers: Arrays,
    rings: int,
    fineness: float,
    axis: Axis,
    stars: Array = _AVERAGED,
) -> Array:
    geometry = (square.sensor, square.outer_scale, rings, fineness)
    count = len(_grouped(*geometry)[1])
    size = max(1, _BATCH_BYTES // (16 * len(axis) ** 2))
    batch = _cached_batch if size >= count else _batch
    return np.asarray(
        sum(
            _summed(
                square,
                loop,
                layers.arrays,
                axis,
                on_nodes(axis),
                *batch(*geometry, axis, at, at + size),
                stars,
            )
            for at in range(0, count, size)
        )
    )


def _by_size(shares: Array) -> dict[int, AnyArray]:
    """n → the places of the shares that are about 4⁻ⁿ of their sum."""
    classes = np.rint(-np.log2(np.maximum(shares / shares.sum(), 1e-12)) / 2).astype(int)
    return {int(size): np.flatnonzero(classes == size) for size in np.unique(classes)}


@cached
def _in_cells(square: Square, loop: Loop, layers: Arrays, rings: int, fineness: float) -> Array:
    """Means over uniform cells. Each layer and replica is sampled in proportion to its variance."""
    source, replicas, folded = _grouped(square.sensor, square.outer_scale, rings, fineness)
    end, top = square.sensor.cutoff, math.log2(fineness * math.sqrt(_SAMPLES / 2) / _LEAST_CELLS)
    strengths = (folded * areas(source)).sum(axis=(1, 2))
    sums: dict[int, Array] = {}
    for layer_size, which in _by_size(layers.arrays[0]).items():
        chosen = tuple(array[which] for array in layers.arrays)
        for replica_size, group in _by_size(strengths).items():
            count = min(_LEAST_CELLS << max(round(top) - layer_size - replica_size, 0), _MOST_CELLS)
            cells = uniform_axis(end, count), scattered(end, count)
            for some in portions(len(group), 40 * count**2):
                means = cell_means(folded[group[some]], source, count)
                part = _summed(square, loop, chosen, *cells, replicas[group[some]], means)
                sums[count] = sums.get(count, 0) + part
    total = np.zeros((_LEAST_CELLS // 2, _LEAST_CELLS))
    while len(total) < max(sums):
        total = total.repeat(2, axis=0).repeat(2, axis=1) + sums.get(2 * len(total), 0)
    give_way()
    return total


_cached_batch = cached(_batch)
# The sum depends on neither the target nor the flux, so a map needs it only a few times.
_cached_on_grid = cached(_on_grid)
# One star's is quick, and a sweep of the loop would push the geometry out of the shared cache.
_recent_on_grid: Callable[..., Array] = functools.lru_cache(maxsize=4)(_on_grid)


def filtered_aliasing(
    system: System, square: Square, loop: Loop, sampling: Sampling, axis: Axis
) -> Array:
    """For unit strength and dispersion, and a perfect mirror."""
    square = square._replace(sensor=system.sensor)
    layers = Arrays(system.turbulence.weights, system.turbulence.winds, system.star_shifts)
    rings, fineness = _rings(system, sampling), sampling.fineness
    tied = _has_mirror_inside(loop) or sampling.alias_axis is sampling.axis
    needed = sampling.axis if tied else sampling.alias_axis
    working = axis if tied else needed
    replicas = len(_grouped(square.sensor, square.outer_scale, rings, fineness)[1])
    terms = 2 * max(len(needed), len(working)) ** 2 * replicas * len(system.turbulence.weights)
    work = terms * nanoseconds_each(system.stars) / fineness**2
    if work > 2 * AFFORDABLE_NANOSECONDS or needed.resolved_to < math.inf:
        cells = _in_cells(square, loop, layers, _FARTHEST, fineness)
        return projected(cells, square.sensor.cutoff, axis)
    on_grid = _cached_on_grid if system.stars > 1 else _recent_on_grid
    return resampled(on_grid(square, loop, layers, rings, fineness, working), working, axis)


def weighted_aliasing(
    system: System, square: Square, axis: Axis, stars: Array, loop_peak: float, fineness: float
) -> Array:
    """Likewise, where each star has a weight of its own at each node."""
    assert system.loop is not None
    layers = Arrays(system.turbulence.weights, system.turbulence.winds, system.star_shifts)
    square, rings = square._replace(sensor=system.sensor), _rings_for(0.025, loop_peak, fineness)
    return _on_grid(square, system.loop, layers, rings, fineness, axis, stars)


def folded_total(sensor: Sensor, outer_scale: float, axis: Axis, fineness: float = 1) -> Array:
    """Σ_G T_G."""
    return np.asarray(_cached_batch(sensor, outer_scale, 0, fineness, axis, 0, 1)[1][0])


def aliasing(
    system: System, square: Square, loop: Loop, sampling: Sampling, axis: Axis, power: Array
) -> Array:
    """The spectrum on `axis` for unit strength, given the layers' Σ p P there."""
    if not loop.sampled and system.stars == 1:  # One filter serves every replica.
        return power * folded_total(square.sensor, square.outer_scale, axis, sampling.fineness)
    mirror = system.dispersion * tables(square, axis).gamma
    return np.asarray(mirror**2 * filtered_aliasing(system, square, loop, sampling, axis))
