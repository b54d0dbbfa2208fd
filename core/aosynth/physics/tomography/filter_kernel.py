"""Put the loop in time on what the mirrors make of each layer, and sum over the layers."""

import numpy as np

from aosynth.numerics.complex_rows import POWER, scaled, set_phasor, value_at
from aosynth.numerics.phasors import Phasors
from aosynth.runtime.jit import kernel
from aosynth.units import Array

_COPIED, _POWER, _COPIED_AT_ONCE, _POWER_AT_ONCE = range(4)


@kernel
def loop_sums(
    start: int, corrected: Array, responses: Array, weights: Array, towards: Phasors, groups: int
) -> Array:
    """Σ p Re(A e* d) and Σ p P |d|², then both for a perfect loop: [look, group, sum, row, column].

    `corrected` is from `corrections`, for one look or for each; `responses[(row, layer)]` holds A
    and P; and `towards[(look, layer)]` is e. The layers are one group, or are each their own.
    """
    layers, columns = len(weights), corrected.shape[2]
    rows, looks = len(responses) // layers, len(towards.rows) // layers
    distinct = len(corrected) // len(responses)
    sums, phasor = np.zeros((looks, groups, 4, rows, columns)), np.zeros((1, 2, columns))
    for row in range(rows):
        for look in range(looks):
            for layer, weight in enumerate(weights):
                set_phasor(phasor, 0, towards, look * layers + layer, start + row)
                at = (row * distinct + look % distinct) * layers + layer
                loop, group = row * layers + layer, layer % groups
                for column in range(columns):
                    wanted = scaled(weight, value_at(phasor, 0, column).conjugate())
                    at_once = value_at(corrected, at, column) * wanted
                    copied = value_at(responses, loop, column) * at_once
                    sums[look, group, _COPIED, row, column] += copied.real
                    sums[look, group, _COPIED_AT_ONCE, row, column] += at_once.real
                for column in range(columns):
                    power = weight * corrected[at, POWER, column]
                    sums[look, group, _POWER, row, column] += power * responses[loop, POWER, column]
                    sums[look, group, _POWER_AT_ONCE, row, column] += power
    return sums
