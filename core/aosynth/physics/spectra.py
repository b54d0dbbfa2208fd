"""The four terms of the residual wavefront (Eq. 62), and their variances."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aosynth.physics.aliasing import aliasing, filtered_aliasing, weighted_aliasing
from aosynth.physics.correction import controlled_by_any
from aosynth.physics.high_frequency import print_through, unseen_variance
from aosynth.physics.loop import noise_filter
from aosynth.physics.quadrature import Axis
from aosynth.physics.sampling import Sampling, frequency_axis
from aosynth.physics.scatter import resampled
from aosynth.physics.servo import servo_filter
from aosynth.physics.square import (
    Square,
    budget_weights,
    mirror_power,
    slope_noise,
    tables,
    turbulence_on,
)
from aosynth.physics.system import Conditions, System
from aosynth.physics.tomography import Filters, filters_towards, sensed_share, star_weights
from aosynth.runtime.cache import cached
from aosynth.units import Array, ComplexArray


class Spectra(NamedTuple):
    """The terms inside the sensor's square, as half-plane arrays."""

    aliasing: Array
    aniso_servo: Array
    noise: Array


def square_of(system: System) -> Square:
    return Square(
        system.diameter,
        system.turbulence.outer_scale,
        system.sensor._replace(image=None),
        system.mirror,
    )


def _reconstructed_noise(system: System, axis: Axis, share: float) -> Array:
    """Of one star's slopes with this share of the variance, on a perfect mirror."""
    assert system.loop is not None
    sensor, measurement = system.sensor, system.measurement
    has_edge = system.loop.sampled and sensor.knee is None
    variance = share * measurement.variance * noise_filter(system.loop).mean
    unit = slope_noise(sensor, axis, (system.diameter, system.obscuration) if has_edge else None)
    return variance * (system.dispersion / measurement.scale) ** 2 * unit


def noise_spectrum(system: System, axis: Axis) -> Array:
    """For stars that are averaged."""
    noise = _reconstructed_noise(system, axis, 1 / system.stars)
    noise *= mirror_power(square_of(system), axis)
    return noise


class Residual:
    """A is proportional to ν, so one sum over the layers serves every wavelength of a band."""

    def __init__(self, axis: Axis, system: System, sampling: Sampling) -> None:
        square = square_of(system)
        table = tables(square, axis)
        strength, loop, terms = system.turbulence.strength, system.loop, system.terms
        self._dispersion, self._controlled = system.dispersion, table.controlled
        self._aliasing = self._noise = self._turbulence = np.zeros_like(table.gamma)
        if "aniso_servo" in terms:
            self._turbulence = strength * table.turbulence
        self._filters = None
        if loop is None:
            return
        if "aniso_servo" in terms or not loop.sampled:  # The paper's aliasing needs Σ p P.
            self._filters = servo_filter(system, square, loop, axis, sampling.fineness)
        else:
            self._filters = self._turbulence, self._turbulence
        if "aliasing" in terms:
            folded = aliasing(system, square, loop, sampling, axis, self._filters[1])
            self._aliasing = strength * table.controlled * folded
        if "noise" in terms:
            self._noise = noise_spectrum(system, axis)

    def spectra(self, dispersion: float) -> Spectra:
        if self._filters is None:
            return Spectra(self._aliasing, self._turbulence, self._noise)
        (left, power), folded, noise = self._filters, self._aliasing, self._noise
        if (ratio := dispersion / self._dispersion) != 1:
            left = (1 - ratio) * (1 - ratio * power) + ratio * left
            folded, noise = ratio**2 * folded, ratio**2 * noise
        left = left * self._controlled + (1 - self._controlled)
        return Spectra(folded, self._turbulence * left, noise)


class GuidedResidual:
    """The same with lasers or tomography, towards one direction."""

    def __init__(
        self, axis: Axis, system: System, filters: Filters, folded: Array, noise: Array
    ) -> None:
        air, sensed = system.turbulence, sensed_share(system, axis)
        self._dispersion, self._filters = system.dispersion, filters
        self._controlled = controlled_by_any(system.mirrors, axis)
        strength = air.strength * ("aniso_servo" in system.terms)
        self._turbulence = strength * sensed * turbulence_on(axis, air.outer_scale)
        self._aliasing, self._noise = sensed * folded, sensed * noise

    def aniso_servo(self, dispersion: float, at_once: bool = False) -> Array:
        """`at_once` is with a perfect loop."""
        left = self._filters.left(dispersion, at_once)
        return np.asarray(self._turbulence * (left * self._controlled + (1 - self._controlled)))

    def spectra(self, dispersion: float) -> Spectra:
        power = (dispersion / self._dispersion) ** 2
        return Spectra(power * self._aliasing, self.aniso_servo(dispersion), power * self._noise)


def _as_sensed(system: System) -> System:
    """A laser's lenslets are smaller in a layer aloft, and so alias less of it."""
    assert system.guiding is not None
    air = system.turbulence
    weights = air.weights * system.guiding.shrinking(air.heights) ** (5 / 3)
    return replace(system, turbulence=replace(air, weights=weights))


@cached
def _estimated_aliasing(
    conditions: Conditions, direction: complex, axis: Axis, loop_peak: float, fineness: float
) -> Array:
    system = conditions.system
    stars = star_weights(system, direction, axis)
    return weighted_aliasing(
        _as_sensed(system), square_of(system), axis, stars, loop_peak, fineness
    )


def _guided_aliasing(axis: Axis, system: System, sampling: Sampling, direction: complex) -> Array:
    assert system.guiding is not None and system.loop is not None
    air, square, shrunk = system.turbulence, square_of(system), _as_sensed(system)
    if "aliasing" not in system.terms or not shrunk.turbulence.weights.any():
        return np.zeros((len(axis), 2 * len(axis)))
    if system.guiding.estimator is None:
        folded = filtered_aliasing(shrunk, square, system.loop, sampling, axis)
        return air.strength * system.dispersion**2 * mirror_power(square, axis) * folded
    # One mirror gives each star the same weight in every direction.
    look = direction if len(system.mirrors) > 1 else 0j
    coarse = sampling.alias_axis
    folded = _estimated_aliasing(
        Conditions(system), look, coarse, sampling.loop_peak, sampling.fineness
    )
    folded = np.maximum(resampled(folded, coarse, axis), 0) * controlled_by_any(
        system.mirrors, axis
    )
    return np.asarray(air.strength * system.dispersion**2 * folded)


def guided_residuals(
    axis: Axis, system: System, sampling: Sampling, directions: ComplexArray
) -> Iterator[GuidedResidual]:
    """They share the aliasing of the directions' centre, so several are only an approximation."""
    assert system.guiding is not None
    folded = _guided_aliasing(axis, system, sampling, complex(directions.mean()))
    for filters in filters_towards(system, directions, axis, sampling):
        if "noise" not in system.terms:
            noise = np.zeros_like(folded)
        elif system.guiding.estimator is None:
            noise = noise_spectrum(system, axis)
        else:
            passed = np.maximum(filters.noise, 0) * controlled_by_any(system.mirrors, axis)
            noise = _reconstructed_noise(system, axis, 1) * passed
        yield GuidedResidual(axis, system, filters, folded, noise)


def residual_on(axis: Axis, system: System, sampling: Sampling) -> Residual | GuidedResidual:
    if system.guiding is None:
        return Residual(axis, system, sampling)
    return next(guided_residuals(axis, system, sampling, np.array([system.target])))


def spectra_on(axis: Axis, system: System, sampling: Sampling) -> Spectra:
    return residual_on(axis, system, sampling).spectra(system.dispersion)


def print_through_axis(system: System, fineness: float) -> Axis | None:
    """None without print-through. It ignores the loop, so that a change there finds it cached."""
    if system.loop is None or not system.mirror.prints_through:
        return None
    return frequency_axis(system.sensor, system.mirror, system.diameter, fineness)


def high_frequency_variance(system: System, fineness: float) -> float:
    if "high_frequency" not in system.terms:
        return 0.0
    turbulence = system.turbulence
    variance = unseen_variance(system.sensor.cutoff, turbulence.outer_scale, system.diameter)
    if (axis := print_through_axis(system, fineness)) is not None:
        variance += print_through(square_of(system), axis).variance
    return turbulence.strength * variance


def variances(system: System, sampling: Sampling, spectra: Spectra) -> dict[str, float]:
    """Each term's variance over the pupil, less piston."""
    weights = budget_weights(sampling.axis, system.diameter)
    inside = {term: float(np.vdot(weights, psd)) for term, psd in spectra._asdict().items()}
    return {"high_frequency": high_frequency_variance(system, sampling.fineness), **inside}
