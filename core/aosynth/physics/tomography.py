"""The filters of lasers and tomography, summed over the layers.

This extends the paper as Neichel, Fusco & Conan (2009) do, but averages each wave's residual over
the pupil before it becomes a spectrum. That is what gives the cone effect, and blindness to tilt.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aosynth.physics.correction import Correction, controlled_by_any, in_blocks, phasors, responses
from aosynth.physics.model_layers import trusted_weights, unseen_share
from aosynth.physics.pupil_means import tilt_free_share
from aosynth.physics.quadrature import Axis, mirrored
from aosynth.physics.sampling import Sampling
from aosynth.physics.scatter import Grid, in_bands, nodes_of, resampled
from aosynth.physics.square import budget_weights, turbulence_on
from aosynth.physics.system import Conditions, System
from aosynth.physics.tomography_kernel import loop_sums
from aosynth.runtime.cache import cached
from aosynth.units import AnyArray, Array, ComplexArray

_NANOSECONDS_IN_A_BAND = 4e7


class Filters(NamedTuple):
    """Half-plane arrays, for ν = 1."""

    follows: Array
    """Σ p Re(A e* Σ d Q) / Q(1, 1)."""
    power: Array
    """Σ p P Σ d d* Q / Q(1, 1)."""
    follows_at_once: Array
    power_at_once: Array
    """The same two with a perfect loop."""
    unseen: Array
    """Σ |w|² U / W."""
    noise: Array
    """Σ |w|², with each star's share of the noise."""

    def left(self, dispersion: float, at_once: bool = False) -> Array:
        """The aniso-servo filter. A mean square: only rounding or interpolation can pass 0."""
        follows, power = self[2:4] if at_once else self[:2]
        left = 1 - 2 * dispersion * follows + dispersion**2 * power + self.unseen
        return np.asarray(np.maximum(left, 0, out=left))


def _squared(star_weights: Array, rows: int, stars: int) -> Array:
    """|w|², indexed [row, look, star, column]."""
    squared = star_weights[:, 0] ** 2 + star_weights[:, 1] ** 2
    return squared.reshape(rows, -1, stars, squared.shape[1])


def _whole_rings(correction: Correction, start: int, stop: int) -> AnyArray:
    return mirrored(correction.places[start:stop]).astype(np.intp)


def _filters_on(system: System, directions: ComplexArray, grid: Grid) -> Array:
    assert system.loop is not None
    correction, air = Correction(system, grid), system.turbulence
    made = correction.kernel(correction.looking(directions))
    loop, prior = responses(system.loop, air.winds, grid), correction.prior
    towards = phasors(directions, correction.heights, grid)
    found = np.zeros((len(directions), len(Filters._fields), len(grid.axis), 2 * len(grid.axis)))

    def fill(start: int, stop: int) -> None:
        sums, star_weights = made(start, stop)
        rows = found[:, :, start:stop]
        rows[:, :4] = loop_sums(start, sums, loop(start, stop), air.weights, towards, 1)[:, 0]
        if len(prior.unseen):
            squared = _squared(star_weights, stop - start, system.stars)
            unseen = prior.unseen[:, _whole_rings(correction, start, stop)]
            rows[:, 4] = np.einsum("rlsc,src->lrc", squared, unseen)
            rows[:, 5] = (prior.noise_shares @ squared).transpose(1, 0, 2)

    stacks = len(air.weights) * (1 + len(directions))
    in_blocks(fill, grid, stacks, correction.nanoseconds_each * (2 + len(directions)) / 3)
    return found


@cached
def _summed(
    conditions: Conditions, directions: tuple[complex, ...], axis: Axis, fineness: float
) -> Array:
    system = conditions.system
    assert system.guiding is not None
    layers, aimed = len(system.turbulence.weights), np.array(directions) - system.guiding.aim
    samples = _NANOSECONDS_IN_A_BAND / layers / system.guiding.nanoseconds_each(layers)
    return in_bands(axis, samples, fineness, lambda grid: _filters_on(system, aimed, grid))


def filters_towards(
    system: System, directions: ComplexArray, axis: Axis, sampling: Sampling
) -> Iterator[Filters]:
    """They are summed once, and then serve for the pictures too."""
    source = sampling.filter_axis if sampling.axis.resolved_to == math.inf else axis
    for each in _summed(Conditions(system), tuple(directions), source, sampling.fineness):
        yield Filters(*resampled(each, source, axis))


def star_weights(system: System, direction: complex, axis: Axis) -> Array:
    """w, indexed [row, star, part, column]: how much of each star's slopes reaches a direction."""
    correction = Correction(system, nodes_of(axis))
    looking = correction.looking(np.array([direction - correction.guiding.aim]))
    weights = correction.kernel(looking, layers=False)(0, len(axis)).star_weights
    return weights.reshape(len(axis), -1, *weights.shape[1:])


def sensed_share(system: System, axis: Axis) -> Array | float:
    """k: lasers leave tip and tilt to another loop."""
    assert system.guiding is not None
    return 1.0 if system.guiding.laser_height is None else tilt_free_share(axis, system.diameter)


def layer_variances(system: System, axis: Axis) -> Array:
    """Each layer's part of the aniso-servo term."""
    assert system.loop is not None
    correction, air, nu = Correction(system, nodes_of(axis)), system.turbulence, system.dispersion
    grid, target = correction.grid, np.array([system.target - correction.guiding.aim])
    made = correction.kernel(correction.looking(target))
    loop = responses(system.loop, air.winds, grid)
    towards, layers = phasors(target, correction.heights, grid), len(air.weights)
    whole = budget_weights(axis, system.diameter) * turbulence_on(axis, air.outer_scale)
    whole = air.strength * whole * sensed_share(system, axis)
    controlled = whole * controlled_by_any(system.mirrors, axis)

    def integrated(start: int, stop: int) -> tuple[Array, Array]:
        sums, weights = made(start, stop)
        each = loop_sums(start, sums, loop(start, stop), air.weights, towards, layers)[0]
        area, rings = controlled[start:stop], _whole_rings(correction, start, stop).ravel()
        squared = _squared(weights, stop - start, system.stars)[:, 0].swapaxes(0, 1) * area
        on_rings = [np.bincount(rings, star.ravel(), correction.rings.size) for star in squared]
        return np.tensordot(nu**2 * each[:, 1] - 2 * nu * each[:, 0], area), np.array(on_rings)

    blocks = in_blocks(integrated, grid, 4 * layers, correction.nanoseconds_each)
    variances = air.weights * whole.sum() + sum(block[0] for block in blocks)
    if correction.guiding.estimator is not None:
        trusted = trusted_weights(correction.guiding, air.weights, air.heights)
        for apart, on_rings in zip(
            correction.apart, np.sum([b[1] for b in blocks], axis=0), strict=True
        ):
            variances += trusted * (unseen_share(apart, correction.rings.cycles()) @ on_rings)
    return np.asarray(np.maximum(variances, 0))
