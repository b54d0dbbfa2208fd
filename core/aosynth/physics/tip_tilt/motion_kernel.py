"""The covariances of tilts, summed over layers and frequencies, on stacks of `complex_rows`.

A wave's tilt lies along its unit vector u, so one complex amplitude describes it. A look is a
weighted sum of that amplitude over some directions: the target first, then each star, then a goal.
"""

import math

import numpy as np

from aosynth.numerics.complex_rows import (
    PLAIN,
    POWER,
    abs_squared,
    add_product,
    clear,
    dot,
    new_stack,
    put,
    scaled,
    value_at,
)
from aosynth.numerics.phasors import Phasors
from aosynth.runtime.jit import inlined, kernel
from aosynth.units import Array

# In `pointing[row]`, after the node's weight times ux², ux uy and uy².
_TILT = 3
# Of a layer's factors: Tilt; √weight; and that times the root of the power of the hold's steps.
_TILTS, _ROOTS, _STEPS = range(3)


@inlined
def _set_looks(
    looks: Array, at: int, weights: Array, phasors: Phasors, which: int, row: int
) -> None:
    """From `looks[at]` on, each becomes its weighted sum of the phasors of one height."""
    columns, count = phasors.columns, weights.shape[1]
    for look in range(len(weights)):
        kept = 0.0  # The first direction starts the sum afresh.
        for direction in range(count):
            if weights[look, direction]:
                shift = which * count + direction
                factor = scaled(weights[look, direction], phasors.rows[shift, row])
                for column in range(looks.shape[2]):
                    added = factor * value_at(columns, shift, column)
                    before = scaled(kept, value_at(looks, at + look, column))
                    put(looks, at + look, column, before + added)
                kept = 1.0
        if not kept:
            clear(looks, at + look)


@inlined
def _finish_star(
    left: Array, seen: Array, star: int, factors: Array, responses: Array, loop: int
) -> None:
    """`left[star]` goes from the mirrors' part to what that star alone would leave the target."""
    for column in range(left.shape[2]):
        tilt = scaled(factors[_TILTS, column], value_at(seen, star, column))
        command = value_at(responses, loop, column) * tilt + value_at(left, star, column)
        put(
            left, star, column, scaled(factors[_ROOTS, column], value_at(left, 0, column) - command)
        )
        put(seen, star, column, scaled(factors[_STEPS, column], tilt))


@inlined
def _finish_other(left: Array, seen: Array, look: int, factors: Array, root: float) -> None:
    """The target and the goal drive no loop."""
    for column in range(left.shape[2]):
        tilt = scaled(factors[_TILTS, column], value_at(seen, look, column))
        put(left, look, column, scaled(root, tilt + value_at(left, look, column)))
        put(seen, look, column, 0j)


@inlined
def _add_products(products: Array, at: int, left: Array, seen: Array, i: int, k: int) -> None:
    for column in range(left.shape[2]):
        product = dot(value_at(left, i, column), value_at(left, k, column))
        products[at, 0, column] += product + dot(
            value_at(seen, i, column), value_at(seen, k, column)
        )


@inlined
def _pointed(products: Array, at: int, pointing: Array, row: int) -> tuple[float, float, float]:
    """It leaves the products cleared."""
    xx = xy = yy = 0.0
    for column in range(products.shape[2]):
        product, products[at, 0, column] = products[at, 0, column], 0.0
        xx += product * pointing[row, 0, column]
        xy += product * pointing[row, 1, column]
        yy += product * pointing[row, 2, column]
    return xx, xy, yy


@kernel
def motion_sums(
    start: int,
    stars: int,
    pointing: Array,
    weights: Array,
    responses: Array,
    beam_looks: Array,
    beams: Phasors,
    laser_tilts: Array,
    mirror_looks: Array,
    mirror_phasors: Phasors,
) -> Array:
    """[look after the target, star] → xx, xy and yy from some rows, for no star after the look.

    `beams` is indexed [(layer, direction)], and `mirror_phasors` [(mirror, direction)]. The looks
    are [look, direction]. `laser_tilts[(row, mirror, layer)]` is what the lasers put on a mirror.
    """
    layers, count, columns = len(weights), len(beam_looks), pointing.shape[2]
    mirrors, sums = len(laser_tilts) // len(responses), np.zeros((count - 1, stars, 3))
    seen, left = new_stack(count, 2, columns), new_stack(count, 2, columns)
    of_mirrors, factors = new_stack(mirrors * count, 2, columns), np.zeros((3, columns))
    products = new_stack((count - 1) * stars, 1, columns)
    for row in range(start, start + len(responses) // layers):
        for mirror in range(mirrors):
            _set_looks(of_mirrors, mirror * count, mirror_looks, mirror_phasors, mirror, row)
        for layer, weight in enumerate(weights):
            loop = (row - start) * layers + layer
            _set_looks(seen, 0, beam_looks, beams, layer, row)
            for column in range(columns):
                copied = abs_squared(value_at(responses, loop, column))
                steps = max(responses[loop, POWER, column] - copied, 0.0)
                factors[_TILTS, column] = pointing[row, _TILT, column]
                factors[_ROOTS, column] = math.sqrt(weight)
                factors[_STEPS, column] = math.sqrt(weight * steps)
            for look in range(count):
                clear(left, look)
                for mirror in range(mirrors):
                    at = ((row - start) * mirrors + mirror) * layers + layer
                    own = mirror * count + look
                    add_product(left, look, -1.0, laser_tilts, at, of_mirrors, own, PLAIN)
                if 0 < look <= stars:
                    _finish_star(left, seen, look, factors, responses, loop)
                else:
                    _finish_other(left, seen, look, factors, math.sqrt(weight) if look else 1.0)
                for k in range(1, min(look, stars) + 1):
                    _add_products(products, (look - 1) * stars + k - 1, left, seen, look, k)
        for i in range(count - 1):
            for k in range(min(i + 1, stars)):
                for part, total in enumerate(_pointed(products, i * stars + k, pointing, row)):
                    sums[i, k, part] += total
    return sums
