"""The sensor's noise, as it reaches the mirror (Eq. 53–58)."""

from aosynth.numerics.quadrature import Axis
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.terms.square import gamma_squared, square_of
from aosynth.units import Array


def white_variance(loop: HighOrderLoop) -> float:
    """Of one star's signal, after the loop: its noise, if that counts, and its false signal."""
    measurement = loop.measurement
    if "noise" not in loop.terms:
        return measurement.false_signal
    return measurement.variance * loop.controller.noise_filter().mean + measurement.false_signal


def reconstructed_noise(sightline: Sightline, axis: Axis, share: float = 1) -> Array:
    """Of one star's slopes with this share of the mean variance, on a perfect mirror."""
    loop, measurement = sightline.loop, sightline.loop.measurement
    variance = share * white_variance(loop)
    unit = loop.sensor.propagated_noise(axis, (loop.diameter, loop.obscuration))
    return variance * (sightline.dispersion / measurement.scale) ** 2 * unit


def averaged_noise(sightline: Sightline, axis: Axis) -> Array:
    """Of stars whose slopes are averaged."""
    noise = reconstructed_noise(sightline, axis, 1 / sightline.loop.stars)
    noise *= gamma_squared(square_of(sightline.loop), axis)
    return noise
