"""How the first Zernikes of the science arm change the pupil's OTF, and its derivatives.

Only the change is taken from a coarse pupil; what it is added to keeps every spider and gap.
"""

import math
from collections.abc import Iterator

import numpy as np

from aosynth.imaging.aperture import Outline, aperture_of, resampled
from aosynth.imaging.otf import Sides
from aosynth.imaging.sampled_pupil import SampledPupil, far_field, lags_of, on_nodes
from aosynth.imaging.static import fitted_polynomial, zernike_path
from aosynth.numerics.quadrature import Axis
from aosynth.runtime.cache import cached
from aosynth.units import AnyArray, Array

ZERNIKES = "static.zernike_nm"
FIRST_NOLL = 4
"""Piston does nothing, and tip and tilt only move the star."""


@cached
def _modes(outline: Outline, count: int) -> Array:
    """Each for 1 nm, without the tilt that it has over this pupil."""
    size, amplitude = 64 if count <= 25 else 128, aperture_of(outline).amplitude
    lit = np.maximum(resampled(amplitude, size), 1e-9)
    paths = (zernike_path(FIRST_NOLL + at, outline) for at in range(count))
    level = (path - fitted_polynomial(path, amplitude, 1)[0] for path in paths)
    return np.array([resampled(amplitude * path, size) / lit for path in level])


class Zernikes:
    """At one wavelength. `more_nm` is what each has beyond the pupil's own."""

    def __init__(self, pupil: SampledPupil, count: int, wavelength: float, axis: Axis) -> None:
        self._outline, self._axis = pupil.outline, axis
        self._phases = 2 * math.pi / wavelength * _modes(pupil.outline, count)
        self._field = resampled(pupil.field(wavelength), self._phases.shape[-1])
        self._power = np.abs(far_field(self._field)) ** 2

    def _sides(self, power: Array) -> Sides:
        lags = lags_of(power.astype(np.float32), len(self._field), self._outline)
        right, left = (on_nodes(each, self._axis, self._outline.diameter) for each in lags)
        return right, left

    def _aberrated(self, more_nm: Array) -> AnyArray:
        return np.asarray(self._field * np.exp(1j * np.tensordot(more_nm, self._phases, 1)))

    def change(self, more_nm: Array) -> Sides:
        return self._sides(np.abs(far_field(self._aberrated(more_nm))) ** 2 - self._power)

    def derivatives(self, more_nm: Array) -> Iterator[Sides]:
        """With F the far field of u, ∂|F|² = 2 Re(F* · F[i φ u]) for a mode whose phase is φ."""
        field = self._aberrated(more_nm)
        far = 2 * far_field(field).conj()
        return (self._sides((far * far_field(1j * phase * field)).real) for phase in self._phases)
