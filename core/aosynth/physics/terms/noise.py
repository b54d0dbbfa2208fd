"""The sensor's noise, as it reaches the mirror (Eq. 53–58)."""

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import budget_weights
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.terms.square import gamma_squared, square_of
from aosynth.units import Array


def has_white_errors(loop: HighOrderLoop) -> bool:
    return "noise" in loop.terms or bool(loop.measurement.false_signal)


def white_variance(loop: HighOrderLoop, axis: Axis) -> float | Array:
    """Of one star's signal, after the loop: its noise, if that counts, and its false signal."""
    measurement = loop.measurement
    if "noise" not in loop.terms:
        return measurement.false_signal
    return measurement.variance * loop.controller.noise_gain_on(axis) + measurement.false_signal


def mean_noise_gain(loop: HighOrderLoop, axis: Axis) -> float:
    """The noise's variance on the mirror, over what it would be if each frame were copied."""
    gains = loop.controller.noise_gain_on(axis)
    if isinstance(gains, float):
        return gains
    unit = loop.sensor.propagated_noise(axis, (loop.diameter, loop.obscuration))
    weights = budget_weights(axis, loop.diameter) * unit * gamma_squared(square_of(loop), axis)
    return float(np.vdot(weights, gains) / weights.sum())


def reconstructed_noise(sightline: Sightline, axis: Axis, share: float = 1) -> Array:
    """Of one star's slopes with this share of the mean variance, on a perfect mirror."""
    loop, measurement = sightline.loop, sightline.loop.measurement
    variance = share * white_variance(loop, axis)
    unit = loop.sensor.propagated_noise(axis, (loop.diameter, loop.obscuration))
    return variance * (sightline.dispersion / measurement.scale) ** 2 * unit


def averaged_noise(sightline: Sightline, axis: Axis) -> Array:
    """Of stars whose slopes are averaged."""
    noise = reconstructed_noise(sightline, axis, 1 / sightline.loop.stars)
    noise *= gamma_squared(square_of(sightline.loop), axis)
    return noise
