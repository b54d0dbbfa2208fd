"""The inner loops of lasers and tomography.

At each frequency there is some algebra of small matrices. It is done for a whole row of the
half-plane at once, so that it vectorises: a matrix is a stack of rows, [element, part, column],
whose parts are the real and the imaginary. A phasor is a row's factor times a column's.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.physics.pupil_means import Means
from aosynth.runtime.jit import inlined, kernel, part
from aosynth.units import AnyArray, Array, ComplexArray

# A third part, in the stacks that have one.
_POWER = 2
_PLAIN, _CONJUGATE = 1.0, -1.0
# Of W, on the estimator's diagonal: stars at one place with no noise would make it singular.
_LEAST_NOISE = 1e-9


class Phasors(NamedTuple):
    """exp(2πi f·shift) for each of some shifts."""

    columns: Array
    """[shift, part, column]"""
    rows: ComplexArray
    """[shift, row]"""


class Prior(NamedTuple):
    """What the estimator assumes. Spectra are over W."""

    weights: Array
    """[j]"""
    beams: Phasors
    """[(j, star)]"""
    noise: Array
    """[row, column], for a star of the mean noise."""
    noise_shares: Array
    """[star]"""
    aliasing: Array
    """[row, column]"""
    unseen: Array
    """[star, ring]. It is empty if the slopes are only averaged."""


class Mirrors(NamedTuple):
    roots: Array
    """[row, mirror, column] → √Γ."""
    likeness: Array
    """[(mirror, mirror), ring] → the mean over the field of one's wave times the other's."""
    wanted: Array
    """[(j, mirror), ring] → likewise for a model layer's wave, times its weight."""


@inlined
def _at(stack: Array, element: int, column: int) -> complex:
    return complex(stack[element, 0, column], stack[element, 1, column])


@inlined
def _put(stack: Array, element: int, column: int, value: complex) -> None:
    stack[element, 0, column], stack[element, 1, column] = value.real, value.imag


@inlined
def _scaled(factor: float, value: complex) -> complex:
    return complex(factor * value.real, factor * value.imag)


@inlined
def _signed(value: complex, sign: float) -> complex:
    return complex(value.real, sign * value.imag)


@inlined
def _dot(first: complex, second: complex) -> float:
    return first.real * second.real + first.imag * second.imag


@inlined
def _clear(stack: Array, element: int) -> None:
    for column in range(stack.shape[2]):
        _put(stack, element, column, 0j)


@inlined
def _fill(stack: Array, element: int, phasors: Phasors, shift: int, row: int) -> None:
    factor, columns = phasors.rows[shift, row], phasors.columns
    for column in range(stack.shape[2]):
        _put(stack, element, column, factor * _at(columns, shift, column))


@inlined
def _look_up(values: Array, table: Array, which: int, rings: AnyArray) -> None:
    """The two halves of a row are mirror images, so they share their rings."""
    half = len(rings)
    for column in range(half):
        values[column] = table[which, rings[column]]
    for column in range(len(values) - half):
        values[half + column] = values[column]


@inlined
def _add_product(
    total: Array, at: int, factor: float, a: Array, i: int, b: Array, k: int, sign: float
) -> None:
    """total[at] += factor · a[i] · b[k], or its conjugate."""
    for column in range(total.shape[2]):
        product = _at(a, i, column) * _signed(_at(b, k, column), sign)
        _put(total, at, column, _at(total, at, column) + _scaled(factor, product))


@inlined
def _set_inner_product(
    total: Array, at: int, a: Array, i: int, b: Array, k: int, count: int
) -> None:
    """total[at] = Σ a[i + n] · b[k + n]*. Two terms at a time halve the traffic to `total`."""
    _clear(total, at)
    for n in range(0, count - 1, 2):
        for column in range(total.shape[2]):
            one = _at(a, i + n, column) * _at(b, k + n, column).conjugate()
            other = _at(a, i + n + 1, column) * _at(b, k + n + 1, column).conjugate()
            _put(total, at, column, _at(total, at, column) + one + other)
    if count % 2:
        _add_product(total, at, 1.0, a, i + count - 1, b, k + count - 1, _CONJUGATE)


@inlined
def _multiply(stack: Array, element: int, factors: Array, which: int) -> None:
    for column in range(stack.shape[2]):
        _put(stack, element, column, _scaled(factors[which, column], _at(stack, element, column)))


@part
def _solve(matrix: Array, size: int, vectors: Array) -> None:
    """By Cholesky's method, in place. Only the lower triangle of the Hermitian matrix is read."""
    pivots = np.empty((size, matrix.shape[2]))
    for k in range(size):
        for column in range(matrix.shape[2]):
            pivots[k, column] = 1 / math.sqrt(matrix[k * size + k, 0, column])
        for i in range(k + 1, size):
            _multiply(matrix, i * size + k, pivots, k)
            for j in range(k + 1, i + 1):
                left, right = i * size + k, j * size + k
                _add_product(matrix, i * size + j, -1.0, matrix, left, matrix, right, _CONJUGATE)
    for start in range(0, len(vectors), size):
        for i in range(size):
            for k in range(i):
                _add_product(
                    vectors, start + i, -1.0, vectors, start + k, matrix, i * size + k, _PLAIN
                )
            _multiply(vectors, start + i, pivots, i)
        for i in range(size - 1, -1, -1):
            for k in range(i + 1, size):
                _add_product(
                    vectors, start + i, -1.0, vectors, start + k, matrix, k * size + i, _CONJUGATE
                )
            _multiply(vectors, start + i, pivots, i)


@part
def _estimate(
    estimate: Array, covariance: Array, values: Array, prior: Prior, row: int, rings: AnyArray
) -> None:
    """`estimate[(j, star)]` becomes G* over the layer's weight: (S Σ Sᴴ + noise)⁻¹ S."""
    stars = len(prior.noise_shares)
    for element in range(len(estimate)):
        _fill(estimate, element, prior.beams, element, row)
    total = _LEAST_NOISE
    for j in range(len(prior.weights)):
        total += prior.weights[j]
    for star in range(stars):
        _look_up(values, prior.unseen, star, rings)
        for column in range(len(values)):
            noise = prior.noise_shares[star] * prior.noise[row, column]
            own = total + noise + prior.aliasing[row, column] + values[column]
            covariance[star * stars + star, 0, column] = own
        for other in range(star):
            at = star * stars + other
            _clear(covariance, at)
            for j, weight in enumerate(prior.weights):
                one, two = j * stars + star, j * stars + other
                _add_product(covariance, at, weight, estimate, one, estimate, two, _CONJUGATE)
    _solve(covariance, stars, estimate)


@part
def _fit(
    fit: Array, normal: Array, values: Array, mirrors: Mirrors, row: int, rings: AnyArray
) -> None:
    """`fit[(j, mirror)]` becomes M. With √Γ on each side, a mirror that cannot act drops out."""
    count, roots = mirrors.roots.shape[1], mirrors.roots[row]
    for one in range(count):
        for other in range(one + 1):
            _look_up(values, mirrors.likeness, one * count + other, rings)
            for column in range(len(values)):
                both = roots[one, column] * roots[other, column]
                entry = 1 + 1e-9 * both * (count > 1) if one == other else both * values[column]
                _put(normal, one * count + other, column, complex(entry))
    for element in range(len(fit)):
        _look_up(values, mirrors.wanted, element, rings)
        mirror = element % count
        for column in range(len(values)):
            _put(fit, element, column, complex(roots[mirror, column] * values[column]))
    _solve(normal, count, fit)
    for element in range(len(fit)):
        _multiply(fit, element, roots, element % count)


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
                    _scaled(pairs[pair + k, column], _at(waves, first + k, column))
                    + _scaled(pairs[pair + k + 1, column], _at(waves, first + k + 1, column))
                    + _scaled(pairs[pair + k + 2, column], _at(waves, first + k + 2, column))
                )
                sums[at, _POWER, column] += _dot(_at(waves, first + j, column), others)
        for k in range(whole, j + 1):
            for column in range(sums.shape[2]):
                other = _scaled(pairs[pair + k, column], _at(waves, first + k, column))
                sums[at, _POWER, column] += _dot(_at(waves, first + j, column), other)


@part
def _add_means(
    sums: Array,
    first: int,
    stride: int,
    waves: Array,
    model: int,
    values: Array,
    pairs: Array,
    means: Means,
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
                added = _scaled(values[column], _at(waves, wave, column))
                _put(sums, at, column, _at(sums, at, column) + added)
    if len(pairs):
        _look_up_pairs(pairs, len(values), means.pairs, rings, means.starts[layer])
        for look in range(looks):
            _add_pairs(sums, first + look * stride, pairs, waves, look * model, model)
    _look_up(values, means.scales, layer, rings)
    for look in range(looks):
        for column in range(len(values)):
            sums[first + look * stride, _POWER, column] *= values[column]


@kernel
def corrections(
    start: int,
    stop: int,
    columns: int,
    places: Array,
    prior: Prior,
    mirrors: Mirrors,
    looking: Phasors,
    beams: Phasors,
    means: Means,
) -> tuple[Array, Array]:
    """What the mirrors make of each true layer, with a perfect loop, in some rows or their halves.

    `looking[(look, mirror)]` is e(H, θ) for each direction θ, and `beams[(layer, star)]` is S.
    Returns the two sums of `_add_means`, [(row, look, layer)], and w, [(row, look, star)].
    """
    half, stars, count = places.shape[1], len(prior.noise_shares), mirrors.roots.shape[1]
    model, looks, layers = len(prior.weights), len(looking.rows) // count, len(beams.rows) // stars
    sums = np.zeros(((stop - start) * looks * layers, 3, columns))
    star_weights = np.zeros(((stop - start) * looks * stars, 2, columns))
    if not model:
        return sums, star_weights
    estimate, fit = np.zeros((model * stars, 2, columns)), np.zeros((model * count, 2, columns))
    for element in range(len(estimate)):  # The average, unless there is an estimator
        for column in range(columns):
            estimate[element, 0, column] = 1 / stars
    matrix = np.zeros((max(stars, count) ** 2, 2, columns))
    phasors, seen = np.zeros((max(stars, count), 2, columns)), np.zeros((1, 2, columns))
    towards, waves = np.zeros((looks * model, 2, columns)), np.zeros((looks * model, 2, columns))
    values, rings = np.zeros(columns), np.zeros(half, np.uint64)
    # The padding keeps its rows out of each other's way in the processor's cache.
    pairs = np.empty((means.pairs.shape[1], columns + 8))
    for row in range(start, stop):
        for column in range(half):
            rings[column] = np.uint64(places[row, column])
        if len(prior.unseen):
            _estimate(estimate, matrix, values, prior, row, rings)
        _fit(fit, matrix, values, mirrors, row, rings)
        for look in range(looks):
            for mirror in range(count):
                _fill(phasors, mirror, looking, look * count + mirror, row)
            for j in range(model):
                _set_inner_product(towards, look * model + j, phasors, 0, fit, j * count, count)
                for star in range(stars):
                    at, own = ((row - start) * looks + look) * stars + star, j * stars + star
                    _add_product(
                        star_weights, at, 1.0, towards, look * model + j, estimate, own, _CONJUGATE
                    )
        for layer in range(layers):
            offset = means.offsets[layer]
            if offset < 0:
                continue
            for column in range(half):
                rings[column] = np.uint64(places[row, column] + offset)
            for star in range(stars):
                _fill(phasors, star, beams, layer * stars + star, row)
            for j in range(model):
                _set_inner_product(seen, 0, phasors, 0, estimate, j * stars, stars)
                for wave in range(j, len(waves), model):
                    for column in range(columns):
                        _put(waves, wave, column, _at(towards, wave, column) * _at(seen, 0, column))
            first = (row - start) * looks * layers + layer
            _add_means(sums, first, layers, waves, model, values, pairs, means, layer, rings)
    return sums, star_weights


@kernel
def loop_sums(
    start: int, made: Array, responses: Array, weights: Array, towards: Phasors, groups: int
) -> Array:
    """Σ p Re(A e* d) and Σ p P |d|², then both for a perfect loop: [look, group, sum, row, column].

    `made` is from `corrections`, for one look or for each; `responses[(row, layer)]` holds A and P;
    and `towards[(look, layer)]` is e. The layers are summed as one group, or are each their own.
    """
    layers, columns = len(weights), made.shape[2]
    rows, looks = len(responses) // layers, len(towards.rows) // layers
    made_looks = len(made) // len(responses)
    sums, phasor = np.zeros((looks, groups, 4, rows, columns)), np.zeros((1, 2, columns))
    for row in range(rows):
        for look in range(looks):
            for layer, weight in enumerate(weights):
                _fill(phasor, 0, towards, look * layers + layer, start + row)
                at, loop = (row * made_looks + look % made_looks) * layers + layer, row * layers
                group = layer % groups
                for column in range(columns):
                    seen = _scaled(
                        weight, _at(made, at, column) * _at(phasor, 0, column).conjugate()
                    )
                    follows = _at(responses, loop + layer, column) * seen
                    sums[look, group, 0, row, column] += follows.real
                    sums[look, group, 2, row, column] += seen.real
                for column in range(columns):
                    power = weight * made[at, _POWER, column]
                    sums[look, group, 1, row, column] += (
                        power * responses[loop + layer, _POWER, column]
                    )
                    sums[look, group, 3, row, column] += power
    return sums


@inlined
def _set_steered(
    total: Array, at: int, steered: Array, phasors: Phasors, first: int, row: int, start: int
) -> None:
    """total[at] and total[at + 1] = Σ_k phasor[first + k] B_k u, in x and y, from k = `start`."""
    _clear(total, at)
    _clear(total, at + 1)
    columns = phasors.columns
    for k in range(start, len(steered)):
        factor = phasors.rows[first + k, row]
        for column in range(total.shape[2]):
            phasor = factor * _at(columns, first + k, column)
            for axis in range(2):
                added = _scaled(steered[k, axis, column], phasor)
                _put(total, at + axis, column, _at(total, at + axis, column) + added)


@kernel
def motion_sums(
    start: int,
    pointing: Array,
    steering: Array,
    weights: Array,
    responses: Array,
    beams: Phasors,
    made: Array,
    looking: Phasors,
) -> tuple[float, float, float]:
    """xx, xy and yy of the image's motion, from some rows.

    `pointing[row]` holds the unit vector u, then Tilt, then each node's weight. `steering` is B for
    the target, which is −1, and then for each star; `beams[(layer, k)]` and `looking[(mirror, k)]`
    are in that order too. `made[(row, mirror, layer)]` is the tilt that the lasers put on a mirror.
    """
    layers, count, columns = len(weights), len(steering), pointing.shape[2]
    mirrors = len(made) // len(responses)
    steered, moved = np.zeros((count, 2, columns)), np.zeros((2 * mirrors, 2, columns))
    seen, left = np.zeros((2, 2, columns)), np.zeros((2, 2, columns))
    xx = xy = yy = 0.0
    for row in range(start, start + len(responses) // layers):
        for k in range(count):
            for axis in range(2):
                for column in range(columns):
                    steered[k, axis, column] = (
                        steering[k, axis, 0] * pointing[row, 0, column]
                        + steering[k, axis, 1] * pointing[row, 1, column]
                    )
        for mirror in range(mirrors):
            _set_steered(moved, 2 * mirror, steered, looking, mirror * count, row, 0)
        for layer, weight in enumerate(weights):
            loop = (row - start) * layers + layer
            _set_steered(seen, 0, steered, beams, layer * count, row, 1)
            for axis in range(2):
                _fill(left, axis, beams, layer * count, row)
                for column in range(columns):
                    own = _scaled(pointing[row, axis, column], _at(left, axis, column))
                    follows = _at(responses, loop, column) * _at(seen, axis, column)
                    _put(left, axis, column, _scaled(pointing[row, 2, column], own - follows))
                for mirror in range(mirrors):
                    at = ((row - start) * mirrors + mirror) * layers + layer
                    _add_product(left, axis, 1.0, made, at, moved, 2 * mirror + axis, _PLAIN)
            for column in range(columns):
                # Holding the mirror for a frame spills some power to other temporal frequencies.
                follows = _at(responses, loop, column)
                spilt = responses[loop, _POWER, column] - _dot(follows, follows)
                spilt *= pointing[row, 2, column] ** 2
                x, y, area = _at(left, 0, column), _at(left, 1, column), pointing[row, 3, column]
                in_x, in_y = _at(seen, 0, column), _at(seen, 1, column)
                xx += weight * area * (_dot(x, x) + spilt * _dot(in_x, in_x))
                xy += weight * area * (_dot(x, y) + spilt * _dot(in_x, in_y))
                yy += weight * area * (_dot(y, y) + spilt * _dot(in_y, in_y))
    return xx, xy, yy
