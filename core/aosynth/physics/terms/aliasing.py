"""Aliasing (Eq. 50–51): the turbulence that the sensor folds into its square, after the loop."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import areas
from aosynth.numerics.interpolation import resampled
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid, cell_means, cells_of, grid_on, projected
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import gamma_on
from aosynth.physics.terms.aliasing_kernel import alias_sum
from aosynth.physics.terms.layer_table import nanoseconds_each
from aosynth.physics.terms.sampling import AFFORDABLE_NANOSECONDS, Sampling
from aosynth.physics.tomography.filters import star_weights
from aosynth.physics.wfs.folding import FARTHEST_RING, grouped_replicas
from aosynth.physics.wfs.sensor import Sensor
from aosynth.runtime.cache import Arrays, cached, recent
from aosynth.runtime.pausing import give_way, portions
from aosynth.runtime.threads import shared_portions
from aosynth.units import AnyArray, Array

# Of the replicas that are interpolated at once: a tenth of the cache.
_BATCH_BYTES = 16 * 2**20
# For a scattered sum: the samples in all, and the cells across for the least and the largest parts.
_SAMPLES, _LEAST_CELLS, _MOST_CELLS = 3e7, 12, 768
_AVERAGED = np.empty((0, 0, 0, 0))


class _Aliased(NamedTuple):
    """All that the sum depends on. For an integrator, that is neither the target nor the flux."""

    sensor: Sensor
    outer_scale: float
    mirror: Mirror
    controller: Controller
    layers: Arrays
    """Their weights, their winds, and the shifts of the stars' beams."""
    fineness: float

    def replicas(self, rings: int) -> tuple[Axis, Array, Array]:
        return grouped_replicas(self.sensor, self.outer_scale, rings, self.fineness)


def _aliased(loop: HighOrderLoop, fineness: float) -> _Aliased:
    """A laser's lenslets are smaller in a layer aloft, and so alias less of it."""
    air = loop.turbulence
    layers = Arrays(air.weights * loop.shrinking ** (5 / 3), air.winds, loop.beam_shifts)
    return _Aliased(loop.sensor, air.outer_scale, loop.mirror, loop.controller, layers, fineness)


def _batch(
    sensor: Sensor,
    outer_scale: float,
    rings: int,
    fineness: float,
    axis: Axis,
    start: int,
    stop: int,
) -> tuple[Array, Array]:
    source, replicas, folded = grouped_replicas(sensor, outer_scale, rings, fineness)
    chosen = slice(start, stop)
    return replicas[chosen], resampled(folded[chosen], source, axis)


def _rings_for(tolerance: float, loop_peak: float, fineness: float) -> int:
    """How far replicas need a filter of their own.

    Those past ring M hold (2M + 1)^(−8/3) of the variance, which a resonance may amplify.
    """
    rings = math.ceil(((loop_peak * fineness**4 / tolerance) ** (3 / 8) - 1) / 2)
    return min(max(rings, 2), FARTHEST_RING)


_cached_batch = cached(_batch)


def _rings(stars: int, sampling: Sampling) -> int:
    """Several stars may cancel the near replicas, and so need more of them.

    But a wide constellation treats all replicas much alike, and makes each dear.
    """
    tolerance = 0.012
    if stars > 1:
        nodes = len(sampling.alias_axis) / sampling.fineness
        tolerance = 0.0015 if nodes <= 56 else 0.012 if nodes <= 112 else 0.025
    return _rings_for(tolerance, sampling.loop_peak, sampling.fineness)


def _summed(
    aliased: _Aliased,
    layers: tuple[Array, ...],
    grid: Grid,
    replicas: Array,
    folded: Array,
    stars: Array = _AVERAGED,
) -> Array:
    zeros, controller = np.zeros(folded.shape[1:]), aliased.controller
    gamma = gamma_on(aliased.mirror, grid.axis) if controller.has_mirror_inside else zeros
    (weights, winds, shifts), law = layers, controller.law_on(grid)

    def of_layers(some: slice) -> Array:
        chosen = weights[some], winds[some], shifts[some]
        return alias_sum(*grid.points, gamma, law, *chosen, replicas, folded, stars)

    each = folded.size * nanoseconds_each(shifts.shape[1])
    return sum(shared_portions(of_layers, len(weights), each), zeros)


def _on_grid(aliased: _Aliased, rings: int, axis: Axis, stars: Array = _AVERAGED) -> Array:
    count, size = len(aliased.replicas(rings)[1]), max(1, _BATCH_BYTES // (16 * len(axis) ** 2))
    batch = _cached_batch if size >= count else _batch
    geometry = aliased.sensor, aliased.outer_scale, rings, aliased.fineness, axis
    where = aliased.layers.arrays, grid_on(axis)
    batches = (batch(*geometry, at, at + size) for at in range(0, count, size))
    return np.asarray(sum(_summed(aliased, *where, *each, stars) for each in batches))


_cached_on_grid = cached(_on_grid)
_recent_on_grid = recent(_on_grid)  # One star's is quick.


def _by_size(shares: Array) -> dict[int, AnyArray]:
    """n → the places of the shares that are about 4⁻ⁿ of their sum."""
    classes = np.rint(-np.log2(np.maximum(shares / shares.sum(), 1e-12)) / 2).astype(int)
    return {int(size): np.flatnonzero(classes == size) for size in np.unique(classes)}


@cached
def _in_cells(aliased: _Aliased) -> Array:
    """Means over uniform cells. Each layer and replica is sampled in proportion to its variance."""
    source, replicas, folded = aliased.replicas(FARTHEST_RING)
    layers, end = aliased.layers, aliased.sensor.cutoff
    top = math.log2(aliased.fineness * math.sqrt(_SAMPLES / 2) / _LEAST_CELLS)
    strengths = (folded * areas(source)).sum(axis=(1, 2))
    sums: dict[int, Array] = {}
    for layer_size, which in _by_size(layers.arrays[0]).items():
        chosen = tuple(array[which] for array in layers.arrays)
        for replica_size, group in _by_size(strengths).items():
            count = min(_LEAST_CELLS << max(round(top) - layer_size - replica_size, 0), _MOST_CELLS)
            cells = cells_of(end, count)
            for some in portions(len(group), 40 * count**2):
                means = cell_means(folded[group[some]], source, count)
                part = _summed(aliased, chosen, cells, replicas[group[some]], means)
                sums[count] = sums.get(count, 0) + part
    total = np.zeros((_LEAST_CELLS // 2, _LEAST_CELLS))
    while len(total) < max(sums):
        total = total.repeat(2, axis=0).repeat(2, axis=1) + sums.get(2 * len(total), 0)
    give_way()
    return total


def averaged_aliasing(loop: HighOrderLoop, sampling: Sampling, axis: Axis) -> Array:
    """Of stars whose slopes are averaged, for unit strength and dispersion and a perfect mirror."""
    aliased, rings = _aliased(loop, sampling.fineness), _rings(loop.stars, sampling)
    tied = loop.controller.has_mirror_inside or sampling.alias_axis is sampling.axis
    needed = sampling.axis if tied else sampling.alias_axis
    working = axis if tied else needed
    terms = 2 * max(len(needed), len(working)) ** 2 * len(aliased.replicas(rings)[1])
    work = terms * len(loop.layer_heights) * nanoseconds_each(loop.stars) / sampling.fineness**2
    if work > 2 * AFFORDABLE_NANOSECONDS or needed.resolved_to < math.inf:
        return projected(_in_cells(aliased), loop.sensor.cutoff, axis)
    on_grid = _cached_on_grid if loop.stars > 1 else _recent_on_grid
    return resampled(on_grid(aliased, rings, working), working, axis)


@cached
def _weighted(
    loop: HighOrderLoop, direction: complex, axis: Axis, loop_peak: float, fineness: float
) -> Array:
    rings, stars = _rings_for(0.025, loop_peak, fineness), star_weights(loop, direction, axis)
    return _on_grid(_aliased(loop, fineness), rings, axis, stars)


def tomographic_aliasing(
    loop: HighOrderLoop, direction: complex, sampling: Sampling, axis: Axis
) -> Array:
    """Where each star has a weight of its own, which holds Γ. For unit strength and dispersion."""
    # One mirror gives each star the same weight in every direction.
    look, coarse = direction if len(loop.mirrors) > 1 else 0j, sampling.alias_axis
    folded = _weighted(loop, look, coarse, sampling.loop_peak, sampling.fineness)
    return np.maximum(resampled(folded, coarse, axis), 0)
