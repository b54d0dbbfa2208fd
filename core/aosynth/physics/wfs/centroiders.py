"""An image on a detector's pixels, and the noise of a centroid taken from them.

A centroider is a weight w for each pixel. With p the share of the light in a pixel, one
coordinate has the variance Σ w² (F n p + e²) / (n Σ w ∂p/∂x)².
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import sici

from aosynth.numerics.oscillating import wave_weights
from aosynth.numerics.quadrature import Axis
from aosynth.physics.photometry.flux import Frame
from aosynth.runtime.cache import cached
from aosynth.units import FWHM_PER_SIGMA, Array

# Of a centroid's response to a shift of one pixel. It only keeps a blind sensor's noise finite.
_LEAST_GAIN = 1e-15


class NoiseFactors(NamedTuple):
    """σ² = `photon` F/n + `read` e²/n², for n electrons in all."""

    photon: float
    read: float

    def times(self, factor: float) -> "NoiseFactors":
        return NoiseFactors(factor * self.photon, factor * self.read)

    def variances(self, frame: Frame, electrons: Any) -> Any:
        """For a number of electrons, or an array of them."""
        per_electron = self.photon * frame.excess_noise
        return (per_electron + self.read * frame.pixel_variance / electrons) / electrons


@cached
def _pixel_kernels(separations: Axis, pixel: float, count: int) -> tuple[Array, Array]:
    """[pixel, node] → what takes an OTF to a pixel's light, and to its change as the image moves.

    `pixel` is an angle over λ. The light up to an edge is ∫ OTF sin(2πeu)/(πu) du. Its pole is
    taken out at node 0, which is u = 0.
    """
    edges = pixel * (np.arange(count + 1) - count / 2)
    waves = wave_weights(separations, edges)
    sines = waves.imag / separations.nodes[1:]
    pole = sici(2 * math.pi * edges * separations.edges[-1])[0] - sines.sum(axis=1)
    light = np.column_stack([pole, sines]) / math.pi
    brightness = np.column_stack([0 * edges, 2 * pixel * waves.real])
    return np.diff(light, axis=0), -np.diff(brightness, axis=0)


def diffused(otf: Array, separations: Axis, fwhm: float) -> Array:
    """Blurred by a Gaussian, whose FWHM is an angle over λ."""
    exponents = 2 * (math.pi * fwhm / FWHM_PER_SIGMA * separations.nodes) ** 2
    along = np.exp(-np.minimum(exponents, 60))
    return np.asarray(otf * along * along[:, None])


@cached
def _weighted_kernels(
    separations: Axis, pixel: float, count: int, window: float
) -> tuple[Array, float]:
    """For the light with w across a centroid's axis, w² across and w² along, and its change with w.

    And Σ w² over the pixels.
    """
    shares, slopes = _pixel_kernels(separations, pixel, count)
    x = np.arange(count) - (count - 1) / 2
    exponents = (x * FWHM_PER_SIGMA / window) ** 2 / 2
    # Each is scaled so that its largest weight cannot underflow.
    across = np.exp(-np.minimum(exponents - exponents.min(), 100))
    along = x * np.exp(-np.clip(exponents - exponents[x != 0].min(), 0, 100))
    rows = np.array([across @ shares, across**2 @ shares, along**2 @ shares, along @ slopes])
    return rows, float((along @ along) * (across @ across))


class PixelledImage:
    """It lies on the middle of `count` × `count` pixels, and the light that misses them is lost.

    `otf` is over one quadrant. Only its part that is even in x and y matters to a centroid.
    """

    def __init__(self, otf: Array, separations: Axis, pixel: float, count: int) -> None:
        self._otf, self._count = otf, count
        self._pixels = separations, pixel, count
        self._shares = _pixel_kernels(*self._pixels)[0]

    @property
    def lost(self) -> float:
        whole = self._shares.sum(axis=0)
        return min(max(1 - float(whole @ self._otf @ whole), 0), 1)

    def middle(self, most: int) -> Array:
        """p, indexed [y, x], for at most so many pixels across."""
        margin = max(math.ceil((self._count - most) / 2), 0)
        shares = self._shares[margin : self._count - margin]
        return np.asarray(np.maximum(shares @ self._otf @ shares.T, 0))

    def noise(self, window: float) -> NoiseFactors:
        """In pixels², as a mean over x and y. `window` is a Gaussian's FWHM in pixels, or inf."""
        rows, read = _weighted_kernels(*self._pixels, window)
        sums = (rows @ self._otf @ rows.T).tolist()
        photon = of_read = 0.0
        for gain, light in ((sums[0][3], sums[1][2]), (sums[3][0], sums[2][1])):
            scale = 0.5 / max(abs(gain), _LEAST_GAIN) ** 2
            photon, of_read = photon + scale * max(light, _LEAST_GAIN), of_read + scale * read
        return NoiseFactors(photon, of_read)
