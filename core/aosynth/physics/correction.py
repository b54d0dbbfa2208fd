"""Lay out a system's geometry for the kernels of tomography, on one grid of frequencies.

Directions count from the aim. The phase that all of them share drops out of every spectrum.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from aosynth.physics.aliasing import folded_total
from aosynth.physics.layer_kernel import loop_responses
from aosynth.physics.loop import Loop
from aosynth.physics.mirror import Mirror, controlled_share
from aosynth.physics.model_layers import model_layers, trusted_weights, unseen_share
from aosynth.physics.pupil_means import Means, Rings, airy, means, ring_places, rings_to
from aosynth.physics.quadrature import Axis, mirrored, rung
from aosynth.physics.scatter import Grid
from aosynth.physics.square import gamma_on, slope_noise
from aosynth.physics.system import System
from aosynth.physics.tomography_kernel import Mirrors, Phasors, Prior, corrections
from aosynth.physics.turbulence import von_karman
from aosynth.runtime.cache import Arrays, cached, lazy
from aosynth.runtime.pausing import portions
from aosynth.runtime.threads import even_blocks, shared
from aosynth.units import ARCSEC, AnyArray, Array, ComplexArray

Value = TypeVar("Value")

# A block of rows should stay in the processor's cache, and not keep a helper long.
_BLOCK_BYTES, _BLOCK_NANOSECONDS = 2**20, 1e6
_ROUNDING = 1e-9


def _phasors(shifts: Arrays, grid: Grid) -> Phasors:
    (listed,), (across, up) = shifts.arrays, grid.points
    columns, rows = (
        np.exp(2j * math.pi * np.outer(listed.conj(), points).real) for points in (across, up)
    )
    both_signs = np.empty((len(listed), 2, 2, len(across)))
    both_signs[:, 0], both_signs[:, 1, 0] = columns.real[:, None], columns.imag
    np.negative(columns.imag, out=both_signs[:, 1, 1])
    return Phasors(both_signs.reshape(len(listed), 2, 2 * len(across)), rows)


_cached_phasors = cached(_phasors)


def phasors(first: AnyArray, second: AnyArray, grid: Grid, keep: bool = True) -> Phasors:
    """For each of `first` times each of `second`: heights, and directions."""
    return (_cached_phasors if keep else _phasors)(Arrays(np.outer(first, second).ravel()), grid)


def in_blocks(
    work: Callable[[int, int], Value], grid: Grid, stacks: int, nanoseconds_each: float
) -> list[Value]:
    """`work(start, stop)` over all rows. It keeps `stacks` and takes that long, for each node."""
    rows = len(grid.axis)
    nanoseconds = 2 * rows**2 * nanoseconds_each
    blocks = max(2 * rows**2 * 24 * stacks / _BLOCK_BYTES, nanoseconds / _BLOCK_NANOSECONDS)
    return shared(lambda some: work(some.start, some.stop), even_blocks(rows, blocks), nanoseconds)


def responses(loop: Loop, winds: Array, grid: Grid) -> Callable[[int, int], Array]:
    """For some rows: A and P, without Γ or ν, indexed [(row, layer), part, column]."""
    steps = loop.period * winds.view(complex).ravel()
    frames = np.array([0.5, 1 + math.floor(loop.lag_frames), 1 + loop.lag_frames])
    table = phasors(steps, frames, grid)
    return lambda start, stop: loop_responses(start, stop, *grid.points, loop[:], steps, *table)


@cached
def controlled_by_any(mirrors: tuple[Mirror, ...], axis: Axis) -> Array:
    return mirrored(np.max([controlled_share(mirror, axis) for mirror in mirrors], axis=0))


@cached
def _roots(mirrors: tuple[Mirror, ...], axis: Axis) -> Array:
    """√Γ. The cut of the finest mirror is left to the spectra, which mix its two sides."""
    roots, whole = [], controlled_by_any(mirrors, axis)
    for mirror in mirrors:
        share = np.divide(
            mirrored(controlled_share(mirror, axis)),
            whole,
            out=np.full_like(whole, mirror.pitch == min(each.pitch for each in mirrors)),
            where=whole > 0,
        )
        roots.append(np.sqrt(np.clip(share * gamma_on(mirror, axis), 0, 1)))
    return np.stack(roots, axis=1)


@cached
def _over_the_field(heights: Arrays, rings: Rings) -> tuple[Array, Array]:
    """`heights` are the mirrors' and the model layers', as the field's width there in diameters."""
    mirrors, layers, weights = heights.arrays
    likeness, wanted = (
        airy(np.outer(np.subtract.outer(first, mirrors), rings.cycles()))
        for first in (mirrors, layers)
    )
    return likeness, wanted * weights.repeat(len(mirrors))[:, None]


@cached
def _unseen(beams: Arrays, rings: Rings) -> Array:
    weights, apart = beams.arrays
    distinct, which = np.unique(apart.round(12), axis=0, return_inverse=True)
    total = np.zeros((len(distinct), rings.size))
    for star, some in ((s, p) for s in range(len(total)) for p in portions(len(weights), 5e4)):
        total[star] += weights[some] @ unseen_share(distinct[star, some], rings.cycles())
    return total[which.ravel()]


@cached
def _inverse_turbulence(axis: Axis, outer_scale: float) -> Array:
    return mirrored(1 / von_karman(axis.nodes**2 + axis.nodes[:, None] ** 2, outer_scale))


class Made(NamedTuple):
    """Of a block of rows: see `tomography_kernel.corrections`."""

    sums: Array
    star_weights: Array


def _with_left_half(
    right: Array, shape: tuple[int, int], looks: int, order: AnyArray | slice
) -> Array:
    """At −fx, a look has the conjugate of what its reflection has at fx, with the stars reflected.

    `shape` is the rows and all the looks; the last `looks` of those are the reflections.
    """
    parts, half = right.shape[1:]
    by_look = right.reshape(*shape, len(right) // math.prod(shape), parts, half)
    whole = np.concatenate([by_look[:, :looks], by_look[:, -looks:, order]], axis=-1)
    whole[..., 1, half:] *= -1
    return whole.reshape(-1, parts, 2 * half)


class Correction:
    def __init__(self, system: System, grid: Grid) -> None:
        assert system.guiding is not None
        self.system, self.grid, self.guiding = system, grid, system.guiding
        air, guiding = system.turbulence, system.guiding
        self.heights = air.heights - guiding.conjugation
        self.stars = np.array(guiding.stars) - guiding.aim
        self.model = model_layers(guiding, air.weights, air.heights)
        outermost = rung(math.sqrt(2) * system.diameter * system.sensor.cutoff, 1, 1)
        self.rings = rings_to(outermost, len(self.model.weights))
        self.places = ring_places(grid.axis, system.diameter, self.rings.step)

    @property
    def apart(self) -> Array:
        """[star, layer] → how far its beam is from the one towards the aim, in diameters."""
        return np.abs(np.outer(self.stars, self.heights)) / self.system.diameter

    @lazy
    def prior(self) -> Prior:
        system, axis, estimator = self.system, self.grid.axis, self.guiding.estimator
        air, sensor, measurement = system.turbulence, system.sensor, system.measurement
        shares = np.array(measurement.shares or [1.0] * len(self.stars))
        beams = phasors(self.model.heights, self.stars, self.grid)
        if estimator is None:
            nothing = np.empty((0, 0))
            return Prior(self.model.weights, beams, nothing, shares, nothing, nothing)
        inverse = _inverse_turbulence(axis, air.outer_scale)
        variance = measurement.variance * estimator.noise_gain / measurement.scale**2
        folded = folded_total(sensor, air.outer_scale, axis) if estimator.aliased else 0
        trusted = trusted_weights(self.guiding, air.weights, air.heights)
        return Prior(
            weights=self.model.weights,
            beams=beams,
            noise=variance / air.strength * slope_noise(sensor, axis) * inverse,
            noise_shares=shares,
            aliasing=np.maximum(folded, 0) * inverse,
            unseen=_unseen(Arrays(trusted, self.apart), self.rings),
        )

    @lazy
    def _mirrors(self) -> Mirrors:
        estimator, model = self.guiding.estimator, self.model
        width = 2 * estimator.field_radius / self.system.diameter if estimator else 0
        heights = np.array(self.guiding.mirror_heights)
        return Mirrors(
            _roots(self.system.mirrors, self.grid.axis),
            *_over_the_field(
                Arrays(width * heights, width * model.heights, model.weights), self.rings
            ),
        )

    def _means(self, of_tilt: bool) -> Means:
        shrinking = self.guiding.shrinking(self.system.turbulence.heights), self.model.shrinking
        return means(Arrays(*shrinking), self.rings, self.guiding.laser_height is not None, of_tilt)

    def looking(self, directions: ComplexArray) -> Phasors:
        """One mirror makes the same correction in every direction, so one look serves all."""
        heights = np.array(self.guiding.mirror_heights)
        return phasors(directions if len(heights) > 1 else np.zeros(1, complex), heights, self.grid)

    def at_each_mirror(self) -> Phasors:
        """Looks that each see one mirror alone."""
        alone = np.eye(len(self.guiding.mirror_heights), dtype=complex).reshape(-1, 1)
        ones = phasors(np.zeros(len(alone), complex), np.zeros(1), self.grid)
        return Phasors(ones.columns, ones.rows * alone)

    def _twins(self) -> AnyArray | None:
        """Each star's reflection in the x axis, if all have one. Half the plane then serves."""
        # An average is too cheap to repay the reflecting, and scattered points have no symmetry.
        if self.guiding.estimator is None or self.grid.points.up.real.any():
            return None
        apart = np.abs(self.stars.conj()[:, None] - self.stars)
        twins, shares = apart.argmin(axis=1), self.prior.noise_shares
        alike = apart.min(axis=1).max() < _ROUNDING * ARCSEC and (shares[twins] == shares).all()
        one_each = len(set(twins.tolist())) == len(twins)
        return twins if alike and one_each else None

    def kernel(
        self, looking: Phasors, layers: bool = True, of_tilt: bool = False
    ) -> Callable[[int, int], Made]:
        """For some rows. It needs no cache any more, so any thread may call it."""
        beams = phasors(self.heights if layers else self.heights[:0], self.stars, self.grid)
        half, mirrors = len(self.grid.axis), len(self.guiding.mirror_heights)
        twins, looks = self._twins(), len(looking.rows) // mirrors
        if twins is not None and np.abs(looking.rows.imag).max() > _ROUNDING:
            rows = np.concatenate([looking.rows, looking.rows.conj()])
            looking = Phasors(np.concatenate([looking.columns] * 2), rows)
        given = self.places, self.prior, self._mirrors, looking, beams, self._means(of_tilt)
        if twins is None:
            return lambda start, stop: Made(*corrections(start, stop, 2 * half, *given))

        def reflected(start: int, stop: int) -> Made:
            sums, weights = corrections(start, stop, half, *given)
            shape = stop - start, len(looking.rows) // mirrors
            return Made(
                _with_left_half(sums, shape, looks, slice(None)),
                _with_left_half(weights, shape, looks, twins),
            )

        return reflected

    @property
    def nanoseconds_each(self) -> float:
        """For each node."""
        return len(self.heights) * self.guiding.nanoseconds_each(len(self.heights))
