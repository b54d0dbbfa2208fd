"""Lay out a loop's geometry for the kernels of tomography, on one grid of frequencies.

Directions count from the aim. The phase that all of them share drops out of every spectrum.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import mirrored
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.log_rings import Rings
from aosynth.numerics.phasors import Phasors, phasors
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid
from aosynth.numerics.special import airy
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.response_kernel import loop_responses
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import controlled_by_any, controlled_share, gamma_on
from aosynth.physics.tomography.correction_kernel import MirrorFit, Prior, corrections
from aosynth.physics.tomography.pupil_means import PupilMeans, pupil_means, rings_to
from aosynth.runtime.cache import Arrays, cached, lazy
from aosynth.units import ARCSEC, AnyArray, Array, ComplexArray

# A smaller difference, in arcseconds or in a phasor, comes only from rounding.
_ROUNDING = 1e-9
# Of the anisoplanatism: the highest layers, with this share, may have their fringes unresolved.
_FAINT_LAYERS = 0.2


def responses(controller: Controller, winds: Array, grid: Grid) -> Callable[[int, int], Array]:
    """For some rows: A and P, without Γ or ν, indexed [(row, layer), part, column]."""
    law, steps = controller.law_on(grid), controller.period * winds.view(complex).ravel()
    frames = np.array([0.5, law.timing.feedback_frames, law.timing.latency_frames])
    table = phasors(steps, frames, grid)
    return lambda start, stop: loop_responses(start, stop, *grid.points, law, steps, table)


def nanoseconds_per_layer(loop: HighOrderLoop) -> float:
    """At one frequency. It is a rough fit to timings, and only plans the work."""
    stars, layers = loop.stars, len(loop.turbulence.weights)
    model = loop.reconstructor.layers_solved(layers)
    return 3 + stars / 3 + model * (1 + stars / 5 + model / 6 + stars**2 / 3 / layers)


@cached
def fringe_length(loop: HighOrderLoop, target: complex) -> float:
    """The longest shift of the beams, the cone and the mirrors, in all but the faintest layers."""
    reconstructor, heights = loop.reconstructor, np.abs(loop.layer_heights)
    order = np.argsort(-heights)
    strengths = np.cumsum((loop.turbulence.weights * heights ** (5 / 3))[order])
    top = order[np.searchsorted(strengths, _FAINT_LAYERS * strengths[-1])]
    looks = np.append(loop.source.directions, target)
    angle = max(np.ptp(looks.real), np.ptp(looks.imag))
    if reconstructor.is_tomographic:
        angle += (abs(target - reconstructor.aim) + reconstructor.field_radius) / 2
    height = max(heights[top], *map(abs, loop.mirror_heights))
    return float(height * angle + abs(1 - loop.shrinking[top]) * loop.diameter / 2)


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
    overlaps, with_layers = (
        airy(np.outer(np.subtract.outer(first, mirrors), rings.radii()))
        for first in (mirrors, layers)
    )
    return overlaps, with_layers * weights.repeat(len(mirrors))[:, None]


class Corrected(NamedTuple):
    """Of a block of rows: see `correction_kernel.corrections`."""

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


class Layout:
    def __init__(self, loop: HighOrderLoop, grid: Grid) -> None:
        self.loop, self.grid = loop, grid
        self.stars = np.array(loop.source.directions) - loop.reconstructor.aim
        self.model = loop.reconstructor.model_layers(loop.turbulence, loop.source, loop.conjugation)
        outermost = round_up_to_ladder(math.sqrt(2) * loop.diameter * loop.sensor.cutoff, 1, 1)
        self.rings = rings_to(outermost, len(self.model.weights))
        self.places = self.rings.places_on(grid.axis, loop.diameter)

    @property
    def beam_offsets(self) -> Array:
        """[star, layer] → how far its beam is from the one towards the aim, in diameters."""
        return np.abs(np.outer(self.stars, self.loop.layer_heights)) / self.loop.diameter

    @lazy
    def prior(self) -> Prior:
        loop, measurement = self.loop, self.loop.measurement
        sensing = loop.turbulence, loop.source, loop.sensor, measurement
        return Prior(
            self.model.weights,
            phasors(self.model.heights, self.stars, self.grid),
            np.array(measurement.shares or [1.0] * loop.stars),
            loop.reconstructor.assumed_errors(
                *sensing, self.beam_offsets, self.grid.axis, self.rings
            ),
        )

    @lazy
    def _mirror_fit(self) -> MirrorFit:
        loop, model = self.loop, self.model
        width = 2 * loop.reconstructor.field_radius / loop.diameter
        widths = Arrays(width * np.array(loop.mirror_heights), width * model.heights, model.weights)
        return MirrorFit(_roots(loop.mirrors, self.grid.axis), *_over_the_field(widths, self.rings))

    def _means(self, of_tilt: bool) -> PupilMeans:
        shrinking = Arrays(self.loop.shrinking, self.model.shrinking)
        return pupil_means(shrinking, self.rings, not self.loop.source.senses_tilt, of_tilt)

    def mirror_phasors(self, directions: ComplexArray) -> Phasors:
        """One mirror makes the same correction in every direction, so one look serves all."""
        heights = np.array(self.loop.mirror_heights)
        return phasors(directions if len(heights) > 1 else np.zeros(1, complex), heights, self.grid)

    def each_mirror_alone(self) -> Phasors:
        """In place of `mirror_phasors`: looks that each see only one mirror."""
        alone = np.eye(len(self.loop.mirrors), dtype=complex).reshape(-1, 1)
        ones = phasors(np.zeros(len(alone), complex), np.zeros(1), self.grid)
        return Phasors(ones.columns, ones.rows * alone)

    def _reflections(self) -> AnyArray | None:
        """Each star's reflection in the x axis, if all have one. Half the plane then serves."""
        # An average is too cheap to repay the reflecting, and scattered points have no symmetry.
        if not self.loop.reconstructor.is_tomographic or self.grid.points.up.real.any():
            return None
        apart = np.abs(self.stars.conj()[:, None] - self.stars)
        twins, shares = apart.argmin(axis=1), self.prior.noise_shares
        alike = apart.min(axis=1).max() < _ROUNDING * ARCSEC and (shares[twins] == shares).all()
        one_each = len(set(twins.tolist())) == len(twins)
        return twins if alike and one_each else None

    def corrector(
        self, mirror_phasors: Phasors, layers: bool = True, of_tilt: bool = False
    ) -> Callable[[int, int], Corrected]:
        """For some rows. It needs no cache any more, so any thread may call it."""
        heights, looked = self.loop.layer_heights, mirror_phasors
        beams = phasors(heights if layers else heights[:0], self.stars, self.grid)
        half, mirrors = len(self.grid.axis), len(self.loop.mirrors)
        twins, looks = self._reflections(), len(looked.rows) // mirrors
        if twins is not None and np.abs(looked.rows.imag).max() > _ROUNDING:
            rows = np.concatenate([looked.rows, looked.rows.conj()])
            looked = Phasors(np.concatenate([looked.columns] * 2), rows)
        given = self.places, self.prior, self._mirror_fit, looked, beams, self._means(of_tilt)
        if twins is None:
            return lambda start, stop: Corrected(*corrections(start, stop, 2 * half, *given))

        def reflected(start: int, stop: int) -> Corrected:
            sums, weights = corrections(start, stop, half, *given)
            shape = stop - start, len(looked.rows) // mirrors
            return Corrected(
                _with_left_half(sums, shape, looks, slice(None)),
                _with_left_half(weights, shape, looks, twins),
            )

        return reflected

    @property
    def nanoseconds_per_node(self) -> float:
        return len(self.loop.layer_heights) * nanoseconds_per_layer(self.loop)
