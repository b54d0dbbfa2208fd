"""What the mirrors make of each layer: the reconstructor, the fit, and the means over the pupil.

At each frequency that is some algebra of small matrices, done on stacks of `complex_rows`. In an
index, j is a model layer, and a look is a direction in which the correction is wanted.
"""

from typing import NamedTuple

import numpy as np

from aosynth.numerics.complex_rows import (
    CONJUGATE,
    POWER,
    add_product,
    clear,
    dot,
    multiply,
    new_stack,
    put,
    scaled,
    set_inner_product,
    set_phasor,
    solve_hermitian,
    value_at,
)
from aosynth.numerics.phasors import Phasors
from aosynth.physics.control.reconstructor import AssumedErrors
from aosynth.physics.tomography.pupil_means import PupilMeans
from aosynth.runtime.jit import inlined, kernel, part
from aosynth.units import AnyArray, Array

# Of W, on the estimator's diagonal: stars at one place with no noise would make it singular.
_LEAST_NOISE = 1e-9


class Prior(NamedTuple):
    """What the reconstructor assumes."""

    weights: Array
    """[j]"""
    beams: Phasors
    """[(j, star)]"""
    noise_shares: Array
    """[star]"""
    errors: AssumedErrors
    """They are empty if the slopes are only averaged."""


class MirrorFit(NamedTuple):
    roots: Array
    """[row, mirror, column] → √Γ."""
    overlaps: Array
    """[(mirror, mirror), ring] → the mean over the field of one's wave times the other's."""
    layer_overlaps: Array
    """[(j, mirror), ring] → likewise for a model layer's wave, times its weight."""


@inlined
def _look_up(values: Array, table: Array, which: int, rings: AnyArray) -> None:
    """The two halves of a row are mirror images, so they share their rings."""
    half = len(rings)
    for column in range(half):
        values[column] = table[which, rings[column]]
    for column in range(len(values) - half):
        values[half + column] = values[column]


@part
def _estimate(
    estimate: Array, covariance: Array, values: Array, prior: Prior, row: int, rings: AnyArray
) -> None:
    """`estimate[(j, star)]` becomes G* over the layer's weight: (S Σ Sᴴ + noise)⁻¹ S."""
    stars = len(prior.noise_shares)
    for element in range(len(estimate)):
        set_phasor(estimate, element, prior.beams, element, row)
    total = _LEAST_NOISE
    for j in range(len(prior.weights)):
        total += prior.weights[j]
    for star in range(stars):
        _look_up(values, prior.errors.unseen, star, rings)
        for column in range(len(values)):
            noise = prior.noise_shares[star] * prior.errors.noise[row, column]
            own = total + noise + prior.errors.aliasing[row, column] + values[column]
            covariance[star * stars + star, 0, column] = own
        for other in range(star):
            at = star * stars + other
            clear(covariance, at)
            for j, weight in enumerate(prior.weights):
                one, two = j * stars + star, j * stars + other
                add_product(covariance, at, weight, estimate, one, estimate, two, CONJUGATE)
    solve_hermitian(covariance, stars, estimate)


@part
def _fit(
    fit: Array, normal: Array, values: Array, mirrors: MirrorFit, row: int, rings: AnyArray
) -> None:
    """`fit[(j, mirror)]` becomes M. With √Γ on each side, a mirror that cannot act drops out."""
    count, roots = mirrors.roots.shape[1], mirrors.roots[row]
    for one in range(count):
        for other in range(one + 1):
            _look_up(values, mirrors.overlaps, one * count + other, rings)
            for column in range(len(values)):
                both = roots[one, column] * roots[other, column]
                entry = 1 + 1e-9 * both * (count > 1) if one == other else both * values[column]
                put(normal, one * count + other, column, complex(entry))
    for element in range(len(fit)):
        _look_up(values, mirrors.layer_overlaps, element, rings)
        mirror = element % count
        for column in range(len(values)):
            put(fit, element, column, complex(roots[mirror, column] * values[column]))
    solve_hermitian(normal, count, fit)
    for element in range(len(fit)):
        multiply(fit, element, roots, element % count)


@inlined
def _look_up_pairs(pairs: Array, columns: int, table: Array, rings: AnyArray, start: int) -> None:
    half, first = len(rings), np.uint64(start)
    for column in range(half):
        ring = first + rings[column]
        for pair in range(len(pairs)):
            pairs[pair, column] = table[ring, pair]
    for pair in range(len(pairs)):
        for column in range(columns - half):
            pairs[pair, half + column] = pairs[pair, column]


@inlined
def _add_pairs(sums: Array, at: int, pairs: Array, waves: Array, first: int, model: int) -> None:
    """Three terms at a time cut the traffic to `sums`."""
    for j in range(model):
        pair, whole = j * (j + 1) // 2, (j + 1) // 3 * 3
        for k in range(0, whole, 3):
            for column in range(sums.shape[2]):
                others = (
                    scaled(pairs[pair + k, column], value_at(waves, first + k, column))
                    + scaled(pairs[pair + k + 1, column], value_at(waves, first + k + 1, column))
                    + scaled(pairs[pair + k + 2, column], value_at(waves, first + k + 2, column))
                )
                sums[at, POWER, column] += dot(value_at(waves, first + j, column), others)
        for k in range(whole, j + 1):
            for column in range(sums.shape[2]):
                other = scaled(pairs[pair + k, column], value_at(waves, first + k, column))
                sums[at, POWER, column] += dot(value_at(waves, first + j, column), other)


@part
def _add_means(
    sums: Array,
    first: int,
    stride: int,
    waves: Array,
    model: int,
    values: Array,
    pairs: Array,
    means: PupilMeans,
    layer: int,
    rings: AnyArray,
) -> None:
    """For each look, Σ_j d_j Q(1, κ_j) and Σ_jj′ d_j d_j′* Q(κ_j, κ_j′), both over Q(1, 1)."""
    looks = len(waves) // model
    for j in range(model):
        _look_up(values, means.singles, layer * model + j, rings)
        for look in range(looks):
            at, wave = first + look * stride, look * model + j
            for column in range(len(values)):
                added = scaled(values[column], value_at(waves, wave, column))
                put(sums, at, column, value_at(sums, at, column) + added)
    if len(pairs):
        _look_up_pairs(pairs, len(values), means.pairs, rings, means.starts[layer])
        for look in range(looks):
            _add_pairs(sums, first + look * stride, pairs, waves, look * model, model)
    _look_up(values, means.scales, layer, rings)
    for look in range(looks):
        for column in range(len(values)):
            sums[first + look * stride, POWER, column] *= values[column]


@inlined
def _set_rings(rings: AnyArray, places: Array, row: int, offset: float) -> None:
    for column in range(len(rings)):
        rings[column] = np.uint64(places[row, column] + offset)


@inlined
def _set_seen_fit(
    seen_fit: Array, scratch: Array, fit: Array, mirror_phasors: Phasors, mirrors: int, row: int
) -> None:
    """`seen_fit[(look, j)]` becomes e M: how much of a model layer the mirrors put in a look."""
    model = len(fit) // mirrors
    for look in range(len(seen_fit) // model):
        for mirror in range(mirrors):
            set_phasor(scratch, mirror, mirror_phasors, look * mirrors + mirror, row)
        for j in range(model):
            set_inner_product(seen_fit, look * model + j, scratch, 0, fit, j * mirrors, mirrors)


@inlined
def _add_star_weights(
    weights: Array, first: int, seen_fit: Array, estimate: Array, model: int
) -> None:
    """`weights[first + (look, star)]` gains w: how much of a star's slopes reaches a look."""
    stars = len(estimate) // model
    for element in range(len(seen_fit)):
        look, j = divmod(element, model)
        for star in range(stars):
            at = first + look * stars + star
            add_product(weights, at, 1.0, seen_fit, element, estimate, j * stars + star, CONJUGATE)


@inlined
def _set_waves(waves: Array, scratch: Array, seen_fit: Array, estimate: Array, model: int) -> None:
    """`waves[(look, j)]` becomes d, for the true layer whose beams' phasors are in `scratch`."""
    stars, estimated = len(estimate) // model, len(scratch) - 1
    for j in range(model):
        set_inner_product(scratch, estimated, scratch, 0, estimate, j * stars, stars)
        for wave in range(j, len(waves), model):
            for column in range(waves.shape[2]):
                found = value_at(seen_fit, wave, column) * value_at(scratch, estimated, column)
                put(waves, wave, column, found)


@kernel
def corrections(
    start: int,
    stop: int,
    columns: int,
    places: Array,
    prior: Prior,
    mirrors: MirrorFit,
    mirror_phasors: Phasors,
    beams: Phasors,
    means: PupilMeans,
) -> tuple[Array, Array]:
    """What the mirrors make of each true layer, with a perfect loop, in some rows or their halves.

    `mirror_phasors[(look, mirror)]` is e(H, θ), and `beams[(layer, star)]` is S. Returns the two
    sums of `_add_means`, [(row, look, layer)], and w, [(row, look, star)].
    """
    stars, count, model = len(prior.noise_shares), mirrors.roots.shape[1], len(prior.weights)
    looks, layers = len(mirror_phasors.rows) // count, len(beams.rows) // stars
    sums = new_stack((stop - start) * looks * layers, 3, columns)
    star_weights = new_stack((stop - start) * looks * stars, 2, columns)
    if not model:
        return sums, star_weights
    estimate, fit = new_stack(model * stars, 2, columns), new_stack(model * count, 2, columns)
    for element in range(len(estimate)):  # The average, unless `_estimate` replaces it
        for column in range(columns):
            estimate[element, 0, column] = 1 / stars
    matrix = new_stack(max(stars, count) ** 2, 2, columns)
    scratch = new_stack(max(stars, count) + 1, 2, columns)
    seen_fit, waves = new_stack(looks * model, 2, columns), new_stack(looks * model, 2, columns)
    values, rings = np.zeros(columns), np.zeros(places.shape[1], np.uint64)
    # The padding keeps its rows out of each other's way in the processor's cache.
    pairs = np.empty((means.pairs.shape[1], columns + 8))
    for row in range(start, stop):
        _set_rings(rings, places, row, 0.0)
        if len(prior.errors.unseen):
            _estimate(estimate, matrix, values, prior, row, rings)
        _fit(fit, matrix, values, mirrors, row, rings)
        _set_seen_fit(seen_fit, scratch, fit, mirror_phasors, count, row)
        _add_star_weights(star_weights, (row - start) * looks * stars, seen_fit, estimate, model)
        for layer in range(layers):
            if means.offsets[layer] < 0:
                continue
            _set_rings(rings, places, row, means.offsets[layer])
            for star in range(stars):
                set_phasor(scratch, star, beams, layer * stars + star, row)
            _set_waves(waves, scratch, seen_fit, estimate, model)
            first = (row - start) * looks * layers + layer
            _add_means(sums, first, layers, waves, model, values, pairs, means, layer, rings)
    return sums, star_weights
