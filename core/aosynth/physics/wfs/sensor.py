"""What every wavefront sensor is: a vector transfer s(f), and a white noise."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from aosynth.numerics.half_plane import mirrored, radii_on
from aosynth.numerics.quadrature import Axis, graded_axis
from aosynth.physics.photometry.flux import Frame
from aosynth.physics.wfs.annulus import edge_factor
from aosynth.physics.wfs.centroiders import NoiseFactors
from aosynth.physics.wfs.spot import Spot
from aosynth.runtime.cache import cached
from aosynth.units import Array


@dataclass(frozen=True)
class Sensor(ABC):
    """s(f) = i `response` · sinc(Λfx) sinc(Λfy), times `Measurement.scale`.

    It keys the cache of aliasing, so it holds only what shapes s(f), and nothing of the detector.
    """

    pitch: float
    measures_angles: ClassVar[bool] = False
    """Whether its signal is a slope, so that its noise is an angle."""

    @property
    def cutoff(self) -> float:
        return 0.5 / self.pitch

    @abstractmethod
    def response(self, fx: Array, fy: Array, offsets: Array) -> tuple[Array, Array]:
        """In x and in y, at f + G. Each can be broadcast to [G, fy, fx]."""

    @abstractmethod
    def power_on(self, axis: Axis) -> Array:
        """The response's squared modulus, over one quadrant."""

    @property
    def kinks(self) -> tuple[float, ...]:
        """Frequencies under the cut-off at which the response, or a replica's, is not smooth."""
        return ()

    def smooth_axis(self, cycles: float, fineness: float) -> Axis:
        """For what follows the response and oscillates this often, but has no cusp at 0."""
        return graded_axis(self.cutoff, self.cutoff / 4, cycles, (), fineness)

    @property
    def has_edge_noise(self) -> bool:
        """Whether the pupil's edge adds to the noise that it propagates."""
        return False

    def propagated_noise(self, axis: Axis, pupil: tuple[float, float] | None = None) -> Array:
        """Eq. 58 without Γ, for unit variance, scale, dispersion and noise gain.

        `pupil` is the diameter and the obscuration; without it, the pupil has no edge.
        """
        return _cached_noise(self, axis, pupil if self.has_edge_noise else None)


def unit_noise(sensor: Sensor, axis: Axis, pupil: tuple[float, float] | None = None) -> Array:
    averaging = np.sinc(sensor.pitch * axis.nodes) ** 2 / sensor.pitch
    noise = 1 / (np.outer(averaging, averaging) * sensor.power_on(axis))
    if pupil is not None:
        diameter, obscuration = pupil
        noise *= edge_factor(obscuration, diameter * radii_on(axis))
    return mirrored(noise)


_cached_noise = cached(unit_noise)


class Measurement(NamedTuple):
    """Per lenslet and frame; with several stars, the mean over them."""

    electrons: float | None
    variance: float
    """σ² of one component of the signal in open loop: rad² of slope for a Shack–Hartmann."""
    scale: float
    shares: tuple[float, ...] = ()
    """Each star's variance over the mean, if they differ."""
    optical_gain: float | None = None
    """The factor that `scale` holds for it, if the sensor has one."""
    spot: Spot | None = None
    """A lenslet's, if the noise comes from it."""
    false_signal: float = 0.0
    """A variance like `variance`, from the sensor's non-linearity. It passes the loop whole."""


def measurement_from(frame: Frame, factors: NoiseFactors, scale: float) -> Measurement:
    counts = frame.electrons
    each = [factors.variances(frame, electrons) for electrons in counts]
    variance = sum(each) / len(each)
    shares = tuple(own / variance for own in each) if len(set(each)) > 1 else ()
    return Measurement(sum(counts) / len(counts), variance, scale, shares)
