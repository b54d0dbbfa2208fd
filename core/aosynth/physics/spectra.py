"""The four terms of the residual wavefront (Eq. 62), and their variances."""

from typing import NamedTuple

import numpy as np

from aosynth.caching import cached
from aosynth.physics.aliasing import aliasing
from aosynth.physics.annulus import edge_factor
from aosynth.physics.high_frequency import print_through, unseen_variance
from aosynth.physics.loop import noise_filter
from aosynth.physics.quadrature import Axis, mirrored
from aosynth.physics.sampling import Sampling, frequency_axis
from aosynth.physics.sensor import Sensor
from aosynth.physics.servo import servo_filter
from aosynth.physics.square import Square, budget_weights, noise_numerator, tables
from aosynth.physics.system import System
from aosynth.units import Array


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


def _unit_noise(square: Square, sensor: Sensor, edge: float | None, axis: Axis) -> Array:
    noise = noise_numerator(square, axis) / sensor.power_on(axis)
    if edge is not None:
        noise *= edge_factor(edge, square.diameter * np.hypot(axis.nodes, axis.nodes[:, None]))
    return mirrored(noise)


_cached_unit_noise = cached(_unit_noise)


def noise_spectrum(system: System, axis: Axis) -> Array:
    assert system.loop is not None
    sensor, measurement = system.sensor, system.measurement
    edge = system.obscuration if system.loop.sampled and sensor.knee is None else None
    unit = _unit_noise if sensor.image else _cached_unit_noise
    variance = measurement.variance / system.stars * noise_filter(system.loop).mean
    return (
        variance
        * (system.dispersion / measurement.scale) ** 2
        * unit(square_of(system), sensor, edge, axis)
    )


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


def spectra_on(axis: Axis, system: System, sampling: Sampling) -> Spectra:
    return Residual(axis, system, sampling).spectra(system.dispersion)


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
