"""Means over the pupil of waves that a laser's cone has stretched. u = D f is in cycles across.

The mean product of two waves stretched by a and b, less piston, and for lasers less tilt, is
Q(a, b) = Airy(u (a − b)) − Airy(u a) Airy(u b) − Tilt(u a) Tilt(u b).

It is tabulated on rings, even steps in log u. A frequency takes all its Q from the nearest ring,
so that what they sum to stays the mean square of something, however nearly the terms cancel.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import mirrored, radii_on
from aosynth.numerics.log_rings import Rings, rings_between
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.special import airy, piston_filter, zernike_tilt
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.pausing import portions
from aosynth.units import AnyArray, Array

# Below this, Q(a, b) / Q(1, 1) no longer changes, and Q itself would cancel to rounding.
_INNERMOST = 0.004


def mean_product(first: Array, second: Array, less_tilt: bool) -> Array:
    """Q, for waves of `first` and `second` cycles across."""
    mean = airy(first - second) - airy(first) * airy(second)
    return mean - zernike_tilt(first) * zernike_tilt(second) if less_tilt else mean


@cached
def tilt_free_share(axis: Axis, diameter: float) -> Array:
    """k = Q(1, 1) / Π, on the half-plane: of a wave's variance, the share that is no tilt."""
    u = diameter * radii_on(axis)
    series = (math.pi * u) ** 2 / 16
    return mirrored(np.where(u < 0.01, series, 1 - zernike_tilt(u) ** 2 / piston_filter(u, 1)))


def rings_to(outermost: float, model_layers: int) -> Rings:
    """In cycles across the pupil. Steps of 1 % suffice; they are finer if the tables are small."""
    step = 0.003 if model_layers == 1 else 0.01
    return rings_between(_INNERMOST, outermost, step)


class PupilMeans(NamedTuple):
    """For each true layer l and model layer j, with κ_j = γ_l / γ_j.

    Q(κ_j, κ_j′) depends on the layer only through u γ_l, so all layers share one table of it. Each
    layer's own rings are those of that table, and so are offset by a fraction of a step.
    """

    offsets: Array
    """[layer] → that fraction, to add to a ring's place. Below 0 if the layer is not seen."""
    starts: AnyArray
    """[layer] → its first ring in `pairs`."""
    singles: Array
    """[(layer, j), ring] → Q(1, κ_j) / Q(1, 1)."""
    scales: Array
    """[layer, ring] → 1 / Q(1, 1)."""
    pairs: Array
    """[ring, (j, j′ ≤ j)] → Q(κ_j, κ_j′), twice if they differ."""


@cached
def pupil_means(shrinking: Arrays, rings: Rings, less_tilt: bool, of_tilt: bool) -> PupilMeans:
    """`shrinking` is γ of the true layers, then of the model's.

    With `of_tilt`, the singles are Tilt(u κ_j) instead, and there are no pairs.
    """
    true, model = shrinking.arrays
    shifts = np.log(np.where(true > 0, true, 1)) / rings.step
    lowest = math.floor(shifts.min())
    starts, offsets = np.divmod(shifts - lowest, 1)
    singles = np.empty((len(true), len(model), rings.size + 1))
    scales = np.empty((len(true), rings.size + 1))
    for some in portions(len(true), 150 * singles[0].size):
        u = rings.radii(more=1) * np.exp(-rings.step * offsets[some, None])
        stretched = u[:, None] * (true[some, None] / model)[..., None]
        scales[some] = 1 / mean_product(u, u, less_tilt)
        if of_tilt:
            singles[some] = zernike_tilt(stretched)
        else:
            singles[some] = mean_product(u[:, None], stretched, less_tilt) * scales[some, None]
    stretched = rings.radii(lowest, int(starts.max()) + 1) / model[:, None]
    rows = [
        mean_product(stretched[j], stretched[: j + 1], less_tilt) * ([[2]] * j + [[1]])
        for j in range(0 if of_tilt else len(model))
    ]
    return PupilMeans(
        np.where(true > 0, offsets, -1.0),
        starts.astype(np.int64),
        singles.reshape(-1, rings.size + 1),
        scales,
        np.ascontiguousarray(np.vstack(rows).T) if rows else np.empty((0, 0)),
    )
