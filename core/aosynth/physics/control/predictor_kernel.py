"""The predictor's correlations and its solve, a row at a time, on stacks of `complex_rows`."""

import numpy as np

from aosynth.numerics.complex_rows import (
    clear,
    put,
    scaled,
    set_phasor,
    solve_hermitian,
    value_at,
)
from aosynth.numerics.phasors import Phasors
from aosynth.runtime.jit import inlined, kernel
from aosynth.units import Array

# Of one layer and one source. Its correlation is `_TERM` at the first lag. The next is that times
# `_STEP`, which itself shrinks by `_NARROWING` each time. `_ANGLE` is a sum, and not a product.
_TERM, _STEP, _NARROWING, _HALF_FRAME, _ANGLE = range(5)
WAVES = 5
# It keeps what has died away from the subnormal numbers, which are slow.
_FLOOR = 1e-100


@inlined
def _add_layer(sums: Array, first: int, count: int, waves: Array) -> None:
    for lag in range(first, first + count):
        for column in range(sums.shape[2]):
            term, step = value_at(waves, _TERM, column), value_at(waves, _STEP, column)
            put(sums, lag, column, value_at(sums, lag, column) + term)
            put(waves, _TERM, column, term * step + _FLOOR)
            put(waves, _STEP, column, scaled(waves[_NARROWING, 0, column], step) + _FLOOR)


@kernel
def predictor_taps(
    start: int, stop: int, frames: int, weights: Array, table: Phasors, shares: Array, noise: Array
) -> Array:
    """[row, column, frame, real or imaginary], for some rows.

    A source is first what is wanted, then the turbulence as it is measured, and then each replica.
    `table` is indexed [(source, layer, wave)]. `shares[source]` and `noise` are spectra over W.
    """
    columns = noise.shape[1]
    taps, waves = np.empty((stop - start, columns, frames, 2)), np.empty((WAVES, 2, columns))
    sums, matrix = np.empty((2 * frames, 2, columns)), np.empty((frames * frames, 2, columns))
    for row in range(start, stop):
        for lag in range(2 * frames):
            clear(sums, lag)
        for source in range(len(shares)):
            for layer, weight in enumerate(weights):
                first = (source * len(weights) + layer) * WAVES
                for wave in range(_ANGLE):
                    set_phasor(waves, wave, table, first + wave, row)
                of_row = table.rows[first + _ANGLE, row].real
                for column in range(columns):
                    angle = of_row + table.columns[first + _ANGLE, 0, column]
                    sinc = waves[_HALF_FRAME, 1, column] / angle if abs(angle) > 1e-6 else 1.0
                    share = weight * shares[source, row, column] * sinc * sinc
                    put(waves, _TERM, column, scaled(share, value_at(waves, _TERM, column)))
                _add_layer(sums, frames if source else 0, frames, waves)
        for column in range(columns):
            sums[frames, 0, column] += noise[row, column]
        # The conjugate of the normal equations, which makes the lower triangle R itself.
        for i in range(frames):
            for j in range(i + 1):
                for column in range(columns):
                    put(matrix, i * frames + j, column, value_at(sums, frames + i - j, column))
        solve_hermitian(matrix, frames, sums[:frames])
        for frame in range(frames):
            for column in range(columns):
                taps[row - start, column, frame, 0] = sums[frame, 0, column]
                taps[row - start, column, frame, 1] = -sums[frame, 1, column]
    return taps
