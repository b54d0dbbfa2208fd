"""The four terms of the residual wavefront (Eq. 62), and their variances."""

from typing import NamedTuple

import numpy as np

from aosynth.physics.aliasing import aliasing
from aosynth.physics.high_frequency import print_through, unseen_variance
from aosynth.physics.layer_kernel import servo_sums
from aosynth.physics.loop import noise_filter
from aosynth.physics.quadrature import Axis
from aosynth.physics.sampling import Sampling, frequency_axis
from aosynth.physics.square import Square, budget_weights, tables
from aosynth.physics.system import System
from aosynth.units import Array


class Spectra(NamedTuple):
    """The terms inside the sensor's square, as half-plane arrays."""

    aliasing: Array
    aniso_servo: Array
    noise: Array


def square_of(system: System) -> Square:
    return Square(system.diameter, system.turbulence.outer_scale, system.sensor, system.mirror)


def spectra_on(axis: Axis, system: System, sampling: Sampling) -> Spectra:
    square = square_of(system)
    table = tables(square, axis)
    turbulence, loop, terms = system.turbulence, system.loop, system.terms
    spectra = dict.fromkeys(Spectra._fields, np.zeros_like(table.gamma))
    if loop is None:
        if "aniso_servo" in terms:
            spectra["aniso_servo"] = turbulence.strength * table.turbulence
        return Spectra(**spectra)
    residual, power = servo_sums(
        axis.nodes,
        table.gamma,
        system.dispersion,
        loop[:],
        turbulence.weights,
        turbulence.winds,
        system.parallax,
    )
    if "aniso_servo" in terms:
        residual *= table.controlled
        residual += 1 - table.controlled
        spectra["aniso_servo"] = turbulence.strength * table.turbulence * residual
    if "aliasing" in terms:
        folded = aliasing(system, square, loop, sampling, axis, power)
        spectra["aliasing"] = turbulence.strength * table.controlled * folded
    if "noise" in terms:
        measurement = system.measurement
        variance = measurement.variance / system.stars * noise_filter(loop).mean
        spectra["noise"] = variance * (system.dispersion / measurement.scale) ** 2 * table.noise
    return Spectra(**spectra)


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
