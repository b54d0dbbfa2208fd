"""The residual wavefront with lasers or tomography, towards one direction or several."""

import math
from collections.abc import Iterator

import numpy as np

from aosynth.numerics.interpolation import resampled
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import turbulence_on
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Chromatic, Sightline
from aosynth.physics.dm.transfer import controlled_by_any
from aosynth.physics.terms.aliasing import averaged_aliasing, tomographic_aliasing
from aosynth.physics.terms.noise import averaged_noise, has_white_errors, reconstructed_noise
from aosynth.physics.terms.residual import Spectra, with_sensor_errors
from aosynth.physics.terms.sampling import Sampling
from aosynth.physics.terms.square import gamma_squared, square_of
from aosynth.physics.tomography.filters import Filters, filters_towards, sensed_share
from aosynth.units import Array


def _aliasing(sightline: Sightline, sampling: Sampling, axis: Axis) -> Array:
    loop = sightline.loop
    if "aliasing" not in loop.terms or not loop.shrinking.any():
        return np.zeros((len(axis), 2 * len(axis)))
    if loop.reconstructor.is_tomographic:
        mirror = controlled_by_any(loop.mirrors, axis)
        folded = tomographic_aliasing(loop, sightline.target, sampling, axis)
    else:
        mirror = gamma_squared(square_of(loop), axis)
        folded = averaged_aliasing(loop, sampling, axis)
    return np.asarray(loop.turbulence.strength * sightline.dispersion**2 * mirror * folded)


def _noise(sightline: Sightline, filters: Filters, axis: Axis) -> Array:
    loop = sightline.loop
    if not has_white_errors(loop):
        return np.zeros_like(filters.noise)
    if not loop.reconstructor.is_tomographic:
        return averaged_noise(sightline, axis)
    passed = np.maximum(filters.noise, 0) * controlled_by_any(loop.mirrors, axis)
    return np.asarray(reconstructed_noise(sightline, axis) * passed)


class ExtendedResidual:
    def __init__(self, sightline: Sightline, axis: Axis, filters: Filters, folded: Array) -> None:
        loop, air = sightline.loop, sightline.loop.turbulence
        sensed, strength = sensed_share(loop, axis), air.strength * ("aniso_servo" in loop.terms)
        self._loop, self._dispersion, self._filters = loop, sightline.dispersion, filters
        self._axis, self._controlled = axis, controlled_by_any(loop.mirrors, axis)
        self._turbulence = strength * sensed * turbulence_on(axis, air.outer_scale)
        self._aliasing, self._noise = sensed * folded, sensed * _noise(sightline, filters, axis)

    def _aniso_servo(self, left: Array) -> Array:
        return np.asarray(self._turbulence * (left * self._controlled + (1 - self._controlled)))

    def spectra(self, dispersion: float, chromatic: Chromatic | None = None) -> Spectra:
        power, left = (dispersion / self._dispersion) ** 2, self._filters.left(dispersion)
        folded, white = power * self._aliasing, power * self._noise
        return with_sensor_errors(self._loop, self._axis, folded, self._aniso_servo(left), white)

    def without_servo_lag(self, dispersion: float) -> Array:
        return self._aniso_servo(self._filters.left(dispersion, at_once=True))


def extended_residuals(
    loop: HighOrderLoop,
    directions: tuple[complex, ...],
    dispersion: float,
    sampling: Sampling,
    axis: Axis,
) -> Iterator[ExtendedResidual]:
    """They share the aliasing of the directions' centre, so several are only an approximation."""
    centre = Sightline(loop, sum(directions) / len(directions), dispersion)
    folded = _aliasing(centre, sampling, axis)
    # The filters are summed once, and then serve for the pictures too.
    source = sampling.filter_axis if sampling.axis.resolved_to == math.inf else axis
    for each in filters_towards(loop, directions, source, sampling.fineness):
        yield ExtendedResidual(centre, axis, Filters(*resampled(each, source, axis)), folded)
