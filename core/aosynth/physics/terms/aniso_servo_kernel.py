"""The aniso-servo filter of each layer (Eq. 30), and its sum over the layers (Eq. 42–43)."""

import numpy as np

from aosynth.numerics.complex_rows import abs_squared, scaled
from aosynth.physics.control.law import Law, Node
from aosynth.physics.control.response_kernel import Phases, response, summed
from aosynth.physics.terms.layer_table import (
    add_star,
    fill_phases,
    fill_star,
    new_table,
    phases_of,
    seen_at,
)
from aosynth.runtime.jit import inlined, kernel
from aosynth.units import Array, ComplexArray


@inlined
def _left_and_power(
    law: Law, phases: Phases, seen: complex, gamma: float, dispersion: float, node: Node
) -> tuple[float, float]:
    """1 + P − 2 Re A, and P. As sums of squares, they do not cancel near f = 0 where W is huge."""
    copied, stepped = response(law, phases, gamma, node)
    seen = scaled(dispersion * gamma, seen)
    copied, stepped = copied * seen, stepped * abs_squared(seen)
    return abs_squared(1 - copied) + stepped, abs_squared(copied) + stepped


@kernel
def servo_sums(
    across: ComplexArray,
    up: ComplexArray,
    gamma: Array,
    dispersion: float,
    law: Law,
    weights: Array,
    winds: Array,
    parallax: Array,
) -> tuple[Array, Array]:
    """Σ p (1 + P − 2 Re A) and Σ p P, over the half-plane.

    `parallax[layer, star]` is h (θ_star − θ_target).
    """
    rows, columns, stars = len(up), 2 * len(up), parallax.shape[1]
    residual, power = np.zeros((rows, columns)), np.zeros((rows, columns))
    table = new_table(stars, rows)
    for layer, weight in enumerate(weights):
        step = law.timing.period * complex(winds[layer, 0], winds[layer, 1])
        fill_phases(table, across, up, step, law)
        for star in range(stars):
            # The latency is one more shift of the layer, so it joins the stars' phasors.
            shift = complex(parallax[layer, star, 0], parallax[layer, star, 1])
            fill_star(table, star, across, up, shift + law.timing.latency_frames * step)
        for row in range(rows):
            for star in range(stars):
                add_star(table, star, complex(1 / stars), row, columns)
            of_row = phases_of(table, columns + row)
            for column in range(columns):
                phases, seen = summed(of_row, phases_of(table, column)), seen_at(table, column)
                node = row, column
                left, passed = _left_and_power(law, phases, seen, gamma[node], dispersion, node)
                residual[row, column] += weight * left
                power[row, column] += weight * passed
    return residual, power
