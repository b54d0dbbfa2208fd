"""The telescope's OTF for a drawn pupil, with its static aberrations."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.imaging.aperture import Outline, aperture_of
from aosynth.imaging.pupil import Annulus, Pupil
from aosynth.imaging.static import Statics, wavefront_of
from aosynth.numerics.interpolation import lagrange
from aosynth.numerics.quadrature import Axis, gauss_legendre
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import AnyArray, Array, Precision


def pupil_of(outline: Outline, statics: Statics | None) -> Pupil:
    if outline.is_annulus and statics is None:
        return Annulus(outline.diameter, outline.obscuration)
    return SampledPupil(outline, statics)


class SampledPupil(NamedTuple):
    """Square pixels of constant field, whose autocorrelation is exactly bilinear between lags."""

    outline: Outline
    statics: Statics | None

    @property
    def diameter(self) -> float:
        return self.outline.diameter

    @property
    def area(self) -> float:
        amplitude, flux, *_ = aperture_of(self.outline)
        return float((amplitude.mean() * self.diameter**2) ** 2 / flux)

    @property
    def cycles(self) -> float:
        return 8

    @property
    def oversampling(self) -> float:
        return 2  # `_projection` needs the rest of the integrand interpolated, not just integrated.

    @property
    def tilt(self) -> tuple[float, float]:
        return wavefront_of(self.outline, self.statics).tilt if self.statics else (0.0, 0.0)

    @property
    def blur(self) -> float:
        return wavefront_of(self.outline, self.statics).slope if self.statics else 0.0

    @property
    def perfect(self) -> Pupil:
        return SampledPupil(self.outline, None)

    def field(self, wavelength: float) -> AnyArray:
        amplitude: AnyArray = aperture_of(self.outline).amplitude.astype(np.float32)
        if not self.statics:
            return amplitude
        path = wavefront_of(self.outline, self.statics).path
        phase = (2 * math.pi / wavelength * path).astype(np.float32)
        return np.asarray(amplitude * (np.cos(phase) + 1j * np.sin(phase)))

    def transfer(
        self, separations: Axis, wavelength: float, precision: Precision
    ) -> tuple[AnyArray, AnyArray]:
        return _transfer(self, separations, wavelength if self.statics else 1.0)


def far_field(field: AnyArray) -> AnyArray:
    from scipy import fft

    return np.asarray(fft.fft2(field, (fft.next_fast_len(2 * len(field)),) * 2))


def lags_of(power: AnyArray, size: int, outline: Outline) -> tuple[AnyArray, AnyArray]:
    """The OTF of a far field's power at lags (x, y) and (−x, y), from 0 to `size` pixels."""
    from scipy import fft

    give_way()
    lags, steps = fft.ihfft2(power, axes=(1, 0))[: size + 1], np.arange(size + 1)
    lags *= (outline.diameter / size) ** 2 / aperture_of(outline).flux
    return lags[:, steps], lags[:, -steps]


@cached
def _autocorrelation(pupil: SampledPupil, wavelength: float) -> tuple[AnyArray, AnyArray]:
    field = pupil.field(wavelength)
    right, left = lags_of(np.abs(far_field(field)) ** 2, len(field), pupil.outline)
    return (right, left) if pupil.statics else (right.real.copy(), left.real.copy())


def _hats(points: Array, step: float, count: int) -> Array:
    return np.asarray(np.maximum(1 - np.abs(points[:, None] / step - np.arange(count)), 0))


@cached
def _projection(axis: Axis, step: float, count: int) -> Array:
    """The matrix from values at the lags to values at the nodes.

    Spiders and gaps put detail in the OTF far finer than the nodes. Point samples would alias it;
    a projection on each panel's polynomials integrates exactly against anything smooth.
    """
    if not axis.edges:
        return _hats(axis.nodes, step, count).astype(np.float32)
    matrix = np.zeros((len(axis), count), np.float32)
    matrix[0, 0] = 1
    nodes, weights = gauss_legendre(4)
    start = 1
    for low, high, size in zip(axis.edges, axis.edges[1:], axis.counts, strict=False):
        first, last = int(low / step), min(math.ceil(high / step), count - 1)
        cuts = np.concatenate([step * np.arange(first, last + 1), axis.nodes[start : start + size]])
        cuts = np.unique(np.clip(np.append(cuts, high), low, high))
        points = (cuts[:-1, None] + np.outer(np.diff(cuts), nodes)).ravel()
        basis = lagrange(size, (2 * points - low - high) / (high - low))
        basis *= (
            np.outer(np.diff(cuts), weights).reshape(-1, 1) / axis.weights[start : start + size]
        )
        matrix[start : start + size, first : last + 1] = basis.T @ _hats(
            points - first * step, step, last - first + 1
        )
        start += size
    return matrix


def on_nodes(lags: AnyArray, separations: Axis, diameter: float) -> AnyArray:
    if np.iscomplexobj(lags):
        real, imaginary = (
            on_nodes(part.copy(), separations, diameter) for part in (lags.real, lags.imag)
        )
        return np.asarray(real + 1j * imaginary)
    matrix = _projection(separations, diameter / (len(lags) - 1), len(lags))
    return np.asarray(product(product(matrix, lags), matrix.T))


@cached
def _transfer(
    pupil: SampledPupil, separations: Axis, wavelength: float
) -> tuple[AnyArray, AnyArray]:
    right, left = _autocorrelation(pupil, wavelength)
    return on_nodes(right, separations, pupil.diameter), on_nodes(left, separations, pupil.diameter)
