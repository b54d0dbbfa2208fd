"""The filters of lasers and tomography, summed over the layers.

This extends the paper as Neichel, Fusco & Conan (2009) do, but averages each wave's residual over
the pupil before it becomes a spectrum. That is what gives the cone effect, and blindness to tilt.
"""

from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import mirrored
from aosynth.numerics.phasors import in_blocks, phasors
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid, grid_on, with_local_means
from aosynth.physics.atmosphere.spectrum import budget_weights, turbulence_on
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.dm.transfer import controlled_by_any
from aosynth.physics.tomography.filter_kernel import loop_sums
from aosynth.physics.tomography.layout import Layout, nanoseconds_per_layer, responses
from aosynth.physics.tomography.pupil_means import tilt_free_share
from aosynth.runtime.cache import cached
from aosynth.units import AnyArray, Array, ComplexArray

# The time given to each band of frequencies whose fringes are sampled, not resolved.
_NANOSECONDS_IN_A_BAND = 4e7


class Filters(NamedTuple):
    """Half-plane arrays, for ν = 1."""

    copied: Array
    """Σ p Re(A e* Σ d Q) / Q(1, 1)."""
    power: Array
    """Σ p P Σ d d* Q / Q(1, 1)."""
    copied_at_once: Array
    power_at_once: Array
    """The same two with a perfect loop."""
    unseen: Array
    """Σ |w|² U / W."""
    noise: Array
    """Σ |w|², with each star's share of the noise."""

    def left(self, dispersion: float, at_once: bool = False) -> Array:
        """The aniso-servo filter. A mean square: only rounding or interpolation can pass 0."""
        copied, power = self[2:4] if at_once else self[:2]
        left = 1 - 2 * dispersion * copied + dispersion**2 * power + self.unseen
        return np.asarray(np.maximum(left, 0, out=left))


def _squared(star_weights: Array, rows: int, stars: int) -> Array:
    """|w|², indexed [row, look, star, column]."""
    squared = star_weights[:, 0] ** 2 + star_weights[:, 1] ** 2
    return squared.reshape(rows, -1, stars, squared.shape[1])


def _whole_rings(layout: Layout, start: int, stop: int) -> AnyArray:
    return mirrored(layout.places[start:stop]).astype(np.intp)


def _filters_on(loop: HighOrderLoop, directions: ComplexArray, grid: Grid) -> Array:
    layout, air = Layout(loop, grid), loop.turbulence
    corrected, prior = layout.corrector(layout.mirror_phasors(directions)), layout.prior
    in_time = responses(loop.controller, air.winds, grid)
    towards = phasors(directions, loop.layer_heights, grid)
    found = np.zeros((len(directions), len(Filters._fields), len(grid.axis), 2 * len(grid.axis)))

    def fill(start: int, stop: int) -> None:
        sums, star_weights = corrected(start, stop)
        rows = found[:, :, start:stop]
        rows[:, :4] = loop_sums(start, sums, in_time(start, stop), air.weights, towards, 1)[:, 0]
        if len(prior.errors.unseen):
            squared = _squared(star_weights, stop - start, loop.stars)
            unseen = prior.errors.unseen[:, _whole_rings(layout, start, stop)]
            rows[:, 4] = np.einsum("rlsc,src->lrc", squared, unseen)
            rows[:, 5] = (prior.noise_shares @ squared).transpose(1, 0, 2)

    stacks = len(air.weights) * (1 + len(directions))
    in_blocks(fill, grid, stacks, layout.nanoseconds_per_node * (2 + len(directions)) / 3)
    return found


@cached
def filters_towards(
    loop: HighOrderLoop, directions: tuple[complex, ...], axis: Axis, fineness: float
) -> Array:
    """For each direction, the fields of `Filters`."""
    aimed = np.array(directions) - loop.reconstructor.aim
    samples = _NANOSECONDS_IN_A_BAND / len(loop.layer_heights) / nanoseconds_per_layer(loop)
    return with_local_means(axis, samples, fineness, lambda grid: _filters_on(loop, aimed, grid))


def star_weights(loop: HighOrderLoop, direction: complex, axis: Axis) -> Array:
    """w, indexed [row, star, part, column]: how much of each star's slopes reaches a direction."""
    layout = Layout(loop, grid_on(axis))
    looked = layout.mirror_phasors(np.array([direction - loop.reconstructor.aim]))
    corrected = layout.corrector(looked, layers=False)
    blocks = in_blocks(
        lambda *rows: corrected(*rows).star_weights, layout.grid, 1, layout.nanoseconds_per_node / 2
    )
    weights = np.concatenate(blocks)
    return weights.reshape(len(axis), -1, *weights.shape[1:])


def sensed_share(loop: HighOrderLoop, axis: Axis) -> Array | float:
    """k: lasers leave tip and tilt to another loop."""
    return 1.0 if loop.source.senses_tilt else tilt_free_share(axis, loop.diameter)


def layer_variances(loop: HighOrderLoop, target: complex, nu: float, axis: Axis) -> Array:
    """Each layer's part of the aniso-servo term, for a dispersion of `nu`."""
    grid, air, layers = grid_on(axis), loop.turbulence, len(loop.layer_heights)
    layout, aimed = Layout(loop, grid), np.array([target - loop.reconstructor.aim])
    corrected = layout.corrector(layout.mirror_phasors(aimed))
    in_time = responses(loop.controller, air.winds, grid)
    towards = phasors(aimed, loop.layer_heights, grid)
    whole = budget_weights(axis, loop.diameter) * turbulence_on(axis, air.outer_scale)
    whole = air.strength * whole * sensed_share(loop, axis)
    controlled = whole * controlled_by_any(loop.mirrors, axis)

    def integrated(start: int, stop: int) -> tuple[Array, Array]:
        sums, weights = corrected(start, stop)
        each = loop_sums(start, sums, in_time(start, stop), air.weights, towards, layers)[0]
        area, rings = controlled[start:stop], _whole_rings(layout, start, stop).ravel()
        squared = _squared(weights, stop - start, loop.stars)[:, 0].swapaxes(0, 1) * area
        on_rings = [np.bincount(rings, star.ravel(), layout.rings.size) for star in squared]
        return np.tensordot(nu**2 * each[:, 1] - 2 * nu * each[:, 0], area), np.array(on_rings)

    blocks = in_blocks(integrated, grid, 4 * layers, layout.nanoseconds_per_node)
    changes, on_rings = (np.sum(each, axis=0) for each in zip(*blocks, strict=True))
    unseen = loop.reconstructor.unseen_by_layer(
        air, loop.source, layout.beam_offsets, layout.rings, on_rings
    )
    return np.asarray(np.maximum(air.weights * whole.sum() + changes + unseen, 0))
