"""The aliasing filter of each layer (Eq. 31), summed over layers and replicas (Eq. 50–51)."""

import numpy as np

from aosynth.numerics.complex_rows import abs_squared, dot, scaled
from aosynth.numerics.turns import turn
from aosynth.physics.control.law import Law
from aosynth.physics.control.response_kernel import mirror_power, phases_at, summed
from aosynth.physics.terms.layer_table import (
    add_star,
    add_weighted_star,
    fill_phases,
    fill_star,
    new_table,
    phases_of,
    seen_at,
)
from aosynth.runtime.jit import inlined, kernel
from aosynth.units import Array, ComplexArray


@inlined
def _shift(shifts: Array, layer: int, star: int) -> complex:
    return complex(shifts[layer, star, 0], shifts[layer, star, 1])


@kernel
def alias_sum(
    across: ComplexArray,
    up: ComplexArray,
    gamma: Array,
    law: Law,
    weights: Array,
    winds: Array,
    shifts: Array,
    replicas: Array,
    folded: Array,
    star_weights: Array,
) -> Array:
    """Σ_G Σ p P T_G / (νΓ)², where `folded[k]` is T_G for G = `replicas[k]`.

    The stars' average acts at f+G. So does a sampled loop's filter; the paper's acts at f.
    `star_weights`, unless it is empty, takes the place of that average.
    """
    rows, columns = len(up), 2 * len(up)
    # Only the modulus of the stars' mean counts, and for one star that is 1.
    stars = shifts.shape[1] if shifts.shape[1] > 1 or len(star_weights) else 0
    total, table = np.zeros((rows, columns)), new_table(stars, rows)
    turns = np.zeros(stars, np.complex128)
    for layer, weight in enumerate(weights):
        step = law.timing.period * complex(winds[layer, 0], winds[layer, 1])
        fill_phases(table, across, up, step, law)
        for star in range(stars):
            fill_star(table, star, across, up, _shift(shifts, layer, star))
        for replica in range(len(replicas)):
            offset = complex(replicas[replica, 0], replicas[replica, 1])
            of_replica = phases_at(law, dot(offset, step) if law.timing.sampled else 0.0)
            for star in range(stars):
                turns[star] = turn(dot(offset, _shift(shifts, layer, star)))
            for row in range(rows):
                for star in range(stars):
                    if len(star_weights):
                        add_weighted_star(table, star, turns[star], row, star_weights)
                    else:
                        add_star(table, star, scaled(1 / stars, turns[star]), row, columns)
                of_row = summed(of_replica, phases_of(table, columns + row))
                for column in range(columns):
                    phases = summed(of_row, phases_of(table, column))
                    source = abs_squared(seen_at(table, column)) * folded[replica, row, column]
                    passed = mirror_power(law, phases, gamma[row, column], (row, column))
                    total[row, column] += weight * source * passed
    return total
