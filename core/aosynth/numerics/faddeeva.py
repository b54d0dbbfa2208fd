"""w(z) = exp(−z²) erfc(−iz) above the real axis, by Weideman's (1994) rational series.

It has no branches, and so is some ten times as fast as SciPy's on an array.
"""

import math

import numpy as np

from aosynth.runtime.jit import kernel
from aosynth.units import Array

# For an error of 10⁻¹⁵.
_TERMS = 40
_SCALE = math.sqrt(_TERMS / math.sqrt(2))


def _coefficients() -> Array:
    """From the highest power."""
    angles = math.pi * np.arange(1 - 2 * _TERMS, 2 * _TERMS) / (2 * _TERMS)
    t = _SCALE * np.tan(angles / 2)
    waves = np.cos(np.outer(np.arange(_TERMS, 0, -1), angles))
    return np.asarray((waves * np.exp(-(t**2)) * (_SCALE**2 + t**2)).sum(axis=1) / (4 * _TERMS))


_COEFFICIENTS = _coefficients()


@kernel
def faddeeva(x: Array, y: Array) -> Array:
    """The real and the imaginary part, at each x[row, column] + i y[row]."""
    rows, columns = x.shape
    found, ratios = np.zeros((2, rows, columns)), np.empty((2, columns))
    for row in range(rows):
        above, below = _SCALE - y[row], _SCALE + y[row]
        for column in range(columns):
            at = x[row, column]
            size = below * below + at * at
            ratios[0, column] = (above * below - at * at) / size
            ratios[1, column] = 2 * _SCALE * at / size
        for coefficient in _COEFFICIENTS:
            for column in range(columns):
                total = complex(found[0, row, column], found[1, row, column])
                total = total * complex(ratios[0, column], ratios[1, column]) + coefficient
                found[0, row, column], found[1, row, column] = total.real, total.imag
        for column in range(columns):
            at = x[row, column]
            inverse = complex(below, at) * (1 / (below * below + at * at))
            total = complex(found[0, row, column], found[1, row, column])
            total = inverse * (2 * total * inverse + 1 / math.sqrt(math.pi))
            found[0, row, column], found[1, row, column] = total.real, total.imag
    return found
