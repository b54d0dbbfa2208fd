"""The structure function of the residual phase (Eq. 6), as matrix products.

Separations ρ cover one quadrant. A function with f(−ρ) = f(ρ) is then its `even` part plus its
`odd` part at (x, y), and their difference at (−x, y).
"""

import math

import numpy as np

from aosynth.numerics.half_plane import areas
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.special import half_turns
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.high_frequency import unseen_covariance
from aosynth.physics.terms.print_through import PrintThrough, print_through_of
from aosynth.physics.terms.residual import Spectra
from aosynth.physics.terms.sampling import Sampling
from aosynth.physics.terms.square import Square, square_of
from aosynth.runtime.cache import cached, lazy
from aosynth.runtime.threads import product
from aosynth.units import Array, Precision

# In rad² at one node. Far less leaves no image at all, and more would overflow single precision.
_MOST_PHASE = 1e25


@cached
def waves(frequencies: Axis, separations: Axis, precision: Precision) -> tuple[Array, Array]:
    """1 − cos and sin of 2π f ρ, indexed [f, ρ]. The first keeps its digits near 0."""
    half = half_turns(np.outer(frequencies.nodes, separations.nodes), precision)
    return 2 * np.sin(half) ** 2, np.sin(2 * half)


@cached
def _high_frequency(
    square: Square, printed: PrintThrough | None, separations: Axis, precision: Precision
) -> Array:
    covariance = unseen_covariance(square.cutoff, square.outer_scale, separations.nodes)
    if printed is not None:
        covariance += printed.covariance(separations.nodes, precision)
    return np.asarray(covariance[0, 0] - covariance, precision)


def add_extras(even: Array, odd: Array, extras: Extras, separations: Axis, scale: float) -> None:
    """To the parts of D/2, in place. `scale` is (2π/λ)², or its negative to take them out."""
    for law, variance in extras.round_errors.values():
        even += scale * variance * law.structure(separations)
    if jitter := extras.motion:
        x = separations.nodes.astype(even.dtype)
        even += float(scale * jitter.xx) / 2 * x**2
        even += float(scale * jitter.yy) / 2 * x[:, None] ** 2
        if jitter.xy:
            odd += np.outer(float(scale * jitter.xy) * x, x)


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
        self._even, self._odd = right + left, right - left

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

    def halved(self, separations: Axis, precision: Precision = np.float64) -> tuple[Array, Array]:
        """Even and odd parts of D/2 in rad², indexed [y, x]. The axis starts with 0."""
        loop, scale = self._loop, self._phase_per_path
        versines, sines = waves(self._axis, separations, precision)
        spectrum: Array = np.asarray(self._even, precision)
        # 1 − cos(a + b) = vers a + vers b (1 − vers a) + sin a sin b
        across = product(spectrum, versines)
        even = product(versines.T, spectrum.sum(axis=1)[:, None] - across)
        even += across.sum(axis=0)
        skew: Array = np.asarray(self._odd, precision)
        odd = product(sines.T, product(skew, sines))
        if "high_frequency" in loop.terms:
            unseen = _high_frequency(square_of(loop), self._printed, separations, precision)
            even += scale * loop.turbulence.strength * unseen
        add_extras(even, odd, self._extras, separations, scale)
        return even, odd
