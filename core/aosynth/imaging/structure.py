"""The structure function of the residual phase (Eq. 6), as matrix products.

Separations ρ cover one quadrant. A function with f(−ρ) = f(ρ) is then its `even` part plus its
`odd` part at (x, y), and their difference at (−x, y).
"""

import math

import numpy as np

from aosynth.imaging.kernels import add_scaled
from aosynth.numerics.half_plane import areas
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.turns import wave_table
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.high_frequency import unseen_covariance
from aosynth.physics.terms.print_through import PrintThrough, print_through_of
from aosynth.physics.terms.residual import Spectra
from aosynth.physics.terms.sampling import Sampling
from aosynth.physics.terms.square import Square, square_of
from aosynth.runtime.cache import cached, lazy
from aosynth.runtime.threads import both_halves, product
from aosynth.units import Array, Precision

# In rad² at one node. Far less leaves no image at all, and more would overflow single precision.
_MOST_PHASE = 1e25


@cached
def waves(frequencies: Axis, separations: Axis, precision: Precision) -> tuple[Array, Array]:
    """1 − cos and sin of 2π f ρ, indexed [f, ρ]. The first keeps its digits near 0.

    Further rows let the same products add what is no wave: 1 and ρ², and for the second, ρ.
    """
    (cosines, sines), count = wave_table(frequencies.nodes / 2, separations.nodes), len(frequencies)
    even: Array = np.empty((count + 2, len(separations)), precision)
    odd: Array = np.empty((count + 1, len(separations)), precision)
    doubled = 2 * sines
    even[:count], even[count], even[-1] = doubled * sines, 1, separations.nodes**2
    odd[:count], odd[count] = doubled * cosines, separations.nodes
    return even, odd


def even_coefficients(variances: Array) -> Array:
    """For those `waves`: 1 − cos a cos b = vers a + vers b − vers a vers b."""
    count = len(variances)
    found = np.zeros((count + 2, count + 2))
    np.negative(variances, out=found[:count, :count])
    found[:count, count], found[count, :count] = variances.sum(axis=1), variances.sum(axis=0)
    return found


def sandwiched(coefficients: Array, waves: Array, out: Array | None = None) -> Array:
    return product(waves.T, product(coefficients.astype(waves.dtype, copy=False), waves), out)


@cached
def _high_frequency(
    square: Square, printed: PrintThrough | None, separations: Axis, precision: Precision
) -> Array:
    covariance = unseen_covariance(square.cutoff, square.outer_scale, separations.nodes)
    if printed is not None:
        covariance += printed.covariance(separations.nodes, precision)
    return np.asarray(covariance[0, 0] - covariance, precision)


class Structure:
    def __init__(
        self,
        loop: HighOrderLoop,
        sampling: Sampling,
        spectra: Spectra,
        extras: Extras,
        wavelength: float,
    ) -> None:
        self._loop, self._extras, self._wavelength = loop, extras, wavelength
        self._axis, self._printed = sampling.axis, print_through_of(loop, sampling.fineness)
        weighted = spectra.total * areas(self._axis)
        self._phase_per_path = (2 * math.pi / wavelength) ** 2
        weighted *= self._phase_per_path
        np.minimum(weighted, _MOST_PHASE, out=weighted)
        right, left = weighted[:, : len(self._axis)], weighted[:, len(self._axis) :]
        self._even, self._odd = even_coefficients(right + left), np.zeros((len(right) + 1,) * 2)
        np.subtract(right, left, out=self._odd[:-1, :-1])
        if jitter := extras.motion:
            half = self._phase_per_path / 2
            self._even[-2, -1], self._even[-1, -2] = half * jitter.xx, half * jitter.yy
            self._odd[-1, -1] = 2 * half * jitter.xy

    @lazy
    def bandwidth(self) -> float:
        """The highest frequency at which the PSF has sharp features that matter."""
        loop, law = self._loop, self._extras.law
        edge = max(loop.sensor.cutoff, law.highest if law else 0)
        if self._printed is None:
            return edge
        # Print-through makes a grating of the mirror; the stronger it is, the more orders count.
        phase = loop.turbulence.strength * self._printed.variance * self._phase_per_path
        reach = self._printed.reach
        orders = 1 if phase < 0.04 else reach if phase < 1 else max(reach, 4)
        return max(edge, orders / loop.mirror.pitch)

    @property
    def faint_bandwidth(self) -> float:
        """Likewise for features too faint for any metric, which still show in an image's wings."""
        printed = self._printed.reach / self._loop.mirror.pitch if self._printed else 0
        return max(self.bandwidth, printed)

    def ridge_cycles(self, extent: float) -> float:
        """Elongated jitter makes the OTF a thin ridge, which may run across the grid."""
        if (jitter := self._extras.motion) is None or not jitter.xy:
            return 0.0
        along, across = jitter.principal_axes
        return 2.5 * along / max(self._wavelength / extent, across)

    def halved(self, separations: Axis, precision: Precision = np.float64) -> Array:
        """The even and odd parts of D/2 in rad², indexed [part, y, x]. The axis starts with 0."""
        loop, scale = self._loop, self._phase_per_path
        parts: Array = np.empty((2, len(separations), len(separations)), precision)
        coefficients, tables = (self._even, self._odd), waves(self._axis, separations, precision)
        even, _ = both_halves(
            lambda part: sandwiched(coefficients[part], tables[part], parts[part]),
            tables[0].nbytes * sum(tables[0].shape) / 50,
        )
        if "high_frequency" in loop.terms:
            unseen = _high_frequency(square_of(loop), self._printed, separations, precision)
            add_scaled(even, scale * loop.turbulence.strength, unseen)
        for law, variance in self._extras.round_errors.values():
            add_scaled(even, scale * variance, law.structure(separations))
        return parts
