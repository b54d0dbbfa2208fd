"""The response of a pyramid with four faces, from the image that falls on its tip.

R_x = sign(fx) (Q(|fx|, ∞) − ½ Q(|fx|, |fy|)), and likewise in y. Q(a, b) is the share of the
modulated image's light within ±aλ and ±bλ: its OTF, integrated against a sinc on each axis.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import j0

from aosynth.numerics.interpolation import lagrange
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis, gauss_legendre, separation_axis
from aosynth.physics.wfs.annulus import annular_otf
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import AnyArray, Array, Precision


@cached
def _windows(separations: Axis, frequencies: Arrays) -> Array:
    """∫ 2a sinc(2aρ) over all ρ, against each node's polynomial, indexed [a, node].

    So the nodes need resolve only the OTF, however far out a replica lies.
    """
    a = np.abs(frequencies.arrays[0])[:, None]
    panels = [np.zeros_like(a)]  # Node 0 has no weight.
    for (low, high), count in zip(
        itertools.pairwise(separations.edges), separations.counts, strict=True
    ):
        give_way()
        pieces = math.ceil((a.max() * (high - low) + count / 2) / 16)
        nodes, weights = gauss_legendre(40)
        local = ((np.arange(pieces)[:, None] + nodes) / pieces).ravel()
        radii = low + (high - low) * local
        basis = lagrange(count, 2 * local - 1) * (np.tile(weights, pieces) / radii)[:, None]
        panels.append(
            np.sin(2 * math.pi * a * radii) @ basis * (2 / math.pi * (high - low) / pieces)
        )
    return np.hstack(panels)


@cached
def _shifted(
    separations: Axis, places: Arrays, precision: Precision
) -> tuple[Array, Array, AnyArray]:
    """For frequencies and offsets: the signs of their sums, the windows, and each offset's."""
    frequencies, offsets = places.arrays
    distinct, which = np.unique(offsets, return_inverse=True)
    shifted = np.add.outer(distinct, frequencies)
    windows = _windows(separations, Arrays(shifted.ravel())).reshape(*shifted.shape, -1)
    return np.sign(shifted)[which].astype(precision), windows.astype(precision), which


@dataclass(frozen=True, eq=False)
class TipImage:
    """Its OTF over one quadrant of separations. Only the part that is even in x and y counts."""

    separations: Axis
    otf: Array
    _powers: dict[Axis, Array] = field(default_factory=dict)

    def response(self, fx: Array, fy: Array, offsets: Array) -> tuple[Array, Array]:
        """R_x and R_y at f + G, indexed [G, fy, fx].

        Only near f = 0 is R a small difference, so for replicas single precision is enough.
        """
        precision = np.float32 if len(offsets) > 1 else np.float64
        otf: AnyArray = self.otf.astype(precision, copy=False)
        (x_signs, across, columns), (y_signs, up, rows) = (
            _shifted(self.separations, Arrays(frequencies, offsets[:, axis]), precision)
            for axis, frequencies in enumerate((fx, fy))
        )
        inner = product(up.reshape(-1, up.shape[2]), -0.5 * otf).reshape(up.shape)
        shares = np.empty((len(offsets), len(fy), len(fx)), precision)
        cuts = [0, *np.flatnonzero(np.diff(columns)) + 1, len(columns)]
        for start, stop in itertools.pairwise(cuts):  # Replicas in one column share a product.
            stacked = inner[rows[start:stop]].reshape(-1, len(otf))
            np.dot(stacked, across[columns[start]].T, shares[start:stop].reshape(-1, len(fx)))
        in_x = shares + (across @ otf[0])[columns, None, :]
        in_x *= x_signs[:, None, :]
        shares += (up @ otf[:, 0])[rows, :, None]
        shares *= y_signs[:, :, None]
        return in_x, shares

    def power_on(self, axis: Axis) -> Array:
        """|R|² over one quadrant."""
        if axis not in self._powers:
            windows = _windows(self.separations, Arrays(axis.nodes))
            halves = product(product(windows, self.otf), windows.T) / 2
            in_x, in_y = windows @ self.otf[0], windows @ self.otf[:, 0]
            self._powers[axis] = (in_x - halves) ** 2 + (in_y[:, None] - halves) ** 2
        return self._powers[axis]


@cached
def perfect_image(
    diameter: float, obscuration: float, modulation: float, cutoff: float, blur: float
) -> TipImage:
    """`blur` is the source's standard deviation over λ. The grid allows for a halo, too."""
    cycles = round_up_to_ladder(2 * (modulation + diameter * cutoff) + 8, 8, 4)
    axis = separation_axis(diameter, min(0.02, diameter / 64, 0.2 / (blur + 1e-9)), cycles, 1)
    radius = np.hypot(axis.nodes, axis.nodes[:, None])
    otf = annular_otf(obscuration, radius / diameter) * j0(
        2 * math.pi * modulation * radius / diameter
    )
    return TipImage(axis, otf * np.exp(-np.minimum(2 * (math.pi * blur * radius) ** 2, 60)))
