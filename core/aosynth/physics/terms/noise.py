"""The sensor's noise, as it reaches the mirror (Eq. 53–58)."""

from aosynth.numerics.quadrature import Axis
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.terms.square import gamma_squared, square_of
from aosynth.units import Array


def reconstructed_noise(sightline: Sightline, axis: Axis, share: float = 1) -> Array:
    """Of one star's slopes with this share of the mean variance, on a perfect mirror."""
    loop, measurement = sightline.loop, sightline.loop.measurement
    variance = share * measurement.variance * loop.controller.noise_filter().mean
    unit = loop.sensor.propagated_noise(axis, (loop.diameter, loop.obscuration))
    return variance * (sightline.dispersion / measurement.scale) ** 2 * unit


def averaged_noise(sightline: Sightline, axis: Axis) -> Array:
    """Of stars whose slopes are averaged."""
    noise = reconstructed_noise(sightline, axis, 1 / sightline.loop.stars)
    noise *= gamma_squared(square_of(sightline.loop), axis)
    return noise
