"""What a loop is up against. A controller that tunes itself is given this."""

from typing import NamedTuple

from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.wfs.sensor import Sensor
from aosynth.units import Array


class Disturbance(NamedTuple):
    turbulence: Turbulence
    sensor: Sensor
    pupil: tuple[float, float]
    """Its diameter and its obscuration."""
    noise: float
    """The variance of the stars' mean signal, over the square of the sensor's scale."""
    is_aliased: bool

    @property
    def tilt_frequency(self) -> float:
        """Half a cycle across the pupil. The filter there is the one that meets vibration."""
        return 0.5 / self.pupil[0]

    def noise_on(self, axis: Axis) -> Array:
        """N, in open loop, over the turbulence's strength."""
        return (
            self.noise / self.turbulence.strength * self.sensor.propagated_noise(axis, self.pupil)
        )
