"""One layer's phasors, for the two sums over layers that are the model's inner loop.

Every phase is linear in f, so on a product grid a phasor is a row's factor times a column's, and
the inner loops need no trigonometry. `across` and `up` are those of `scatter.Points`. The table is
a stack of `complex_rows`, each with the half-plane's columns and then its rows.
"""

import math

from aosynth.numerics.complex_rows import dot, new_stack, put, scaled, value_at
from aosynth.numerics.turns import turn
from aosynth.physics.control.law import Law
from aosynth.physics.control.response_kernel import Phases
from aosynth.runtime.jit import inlined, part
from aosynth.units import Array, ComplexArray

# Its elements: the three of `Phases`; what the stars see together, in one row; and then each star.
_HALF_FRAME, _DELAYED, _ANGLE, _SEEN, _STARS = range(5)


def nanoseconds_each(stars: int) -> float:
    """For one layer at one frequency. It is a rough fit to timings, and only plans the work."""
    return 3 + stars / 2


@inlined
def new_table(stars: int, rows: int) -> Array:
    """Until a star is added, what is seen is 1."""
    table = new_stack(_STARS + stars, 2, 3 * rows)
    for column in range(2 * rows):
        table[_SEEN, 0, column] = 1.0
    return table


@part
def _fill(table: Array, which: int, across: ComplexArray, up: ComplexArray, shift: complex) -> None:
    """exp(2πi f·shift), for a shift given as x + iy."""
    count = len(up)
    for index in range(count):
        put(table, which, index, turn(dot(across[index], shift)))
    for index in range(count):
        put(table, which, count + index, value_at(table, which, index).conjugate())
    for index in range(count):
        put(table, which, 2 * count + index, turn(dot(up[index], shift)))


@inlined
def fill_phases(
    table: Array, across: ComplexArray, up: ComplexArray, step: complex, law: Law
) -> None:
    """For a layer that moves by `step` in a frame."""
    for which in range(_ANGLE):  # As a variable, or numba compiles `_fill` for each constant.
        frames = law.timing.feedback_frames if which == _DELAYED else 0.5
        _fill(table, which, across, up, frames * step)
    count = len(up)
    for index in range(count):
        angle = math.pi * dot(across[index], step)
        table[_ANGLE, 0, index], table[_ANGLE, 0, count + index] = angle, -angle
        table[_ANGLE, 0, 2 * count + index] = math.pi * dot(up[index], step)


@inlined
def fill_star(
    table: Array, star: int, across: ComplexArray, up: ComplexArray, shift: complex
) -> None:
    _fill(table, _STARS + star, across, up, shift)


@inlined
def phases_of(table: Array, index: int) -> Phases:
    half_frame, delayed = value_at(table, _HALF_FRAME, index), value_at(table, _DELAYED, index)
    return Phases(table[_ANGLE, 0, index], half_frame, delayed)


@inlined
def seen_at(table: Array, column: int) -> complex:
    return value_at(table, _SEEN, column)


@inlined
def _see(table: Array, star: int, column: int, factor: complex) -> None:
    """The first star starts the sum afresh."""
    before = scaled(1.0 if star else 0.0, value_at(table, _SEEN, column))
    put(table, _SEEN, column, before + factor * value_at(table, _STARS + star, column))


@inlined
def add_star(table: Array, star: int, factor: complex, row: int, columns: int) -> None:
    """Add a star's phasors in a row, times `factor`, to what is seen."""
    factor *= value_at(table, _STARS + star, columns + row)
    for column in range(columns):
        _see(table, star, column, factor)


@inlined
def add_weighted_star(table: Array, star: int, factor: complex, row: int, weights: Array) -> None:
    """Likewise, times the star's own weight at each frequency: [row, star, part, column]."""
    columns = weights.shape[3]
    factor *= value_at(table, _STARS + star, columns + row)
    for column in range(columns):
        weight = complex(weights[row, star, 0, column], weights[row, star, 1, column])
        _see(table, star, column, factor * weight)
