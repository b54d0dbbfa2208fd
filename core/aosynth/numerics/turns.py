"""exp(2πi x) by polynomials. Unlike the C library's sine, they let a loop be vectorised."""

import math

import numpy as np

from aosynth.runtime.jit import inlined, kernel
from aosynth.units import Array

# Taylor's, from the highest power. Up to π/4 they are exact to the last digit.
_SINE, _COSINE = (
    tuple((-1) ** n / math.factorial(2 * n + odd) for n in range(8, -1, -1)) for odd in (1, 0)
)


@inlined
def _series(terms: tuple[float, ...], square: float) -> float:
    total = 0.0
    for term in terms:
        total = total * square + term
    return total


@inlined
def turn(cycles: float) -> complex:
    """From a quarter of the angle, doubled twice."""
    quarter = math.pi / 2 * (cycles - np.floor(cycles + 0.5))
    sine, cosine = quarter * _series(_SINE, quarter**2), _series(_COSINE, quarter**2)
    sine, cosine = 2 * sine * cosine, 1 - 2 * sine * sine
    return complex(1 - 2 * sine * sine, 2 * sine * cosine)


@kernel
def wave_table(first: Array, second: Array) -> Array:
    """The cosines and the sines of 2π a b, indexed [part, a, b]."""
    table = np.empty((2, len(first), len(second)))
    for row in range(len(first)):
        factor = first[row]
        for column in range(len(second)):
            wave = turn(factor * second[column])
            table[0, row, column], table[1, row, column] = wave.real, wave.imag
    return table
