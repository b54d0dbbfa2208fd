"""A system as it runs on the sky."""

from dataclasses import dataclass

from aosynth.operating_point.optical_gain import on_sky
from aosynth.operating_point.tilt_star import TiltNoise, tilt_noise_of
from aosynth.operating_point.tilt_steering import Steered, steered
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.system import System
from aosynth.physics.terms.extras import Extras


@dataclass(frozen=True)
class OperatingPoint:
    sightline: Sightline
    """A pyramid in its loop has the image that the loop leaves, if its gain is automatic."""
    optical_gain: float | None
    extras: Extras
    """The system's, with the motion that a tip-tilt loop leaves."""
    tilt_noise: TiltNoise
    steering: Steered | None = None


def operating_point_of(system: System) -> OperatingPoint:
    loop, optical_gain = on_sky(system.loop)
    sightline = system.sightline_through(loop)
    if (tilt := system.tip_tilt) is None:
        return OperatingPoint(sightline, optical_gain, system.extras, TiltNoise())
    noise = tilt_noise_of(system, loop, tilt)
    steering = steered(sightline, tilt, noise.variances)
    extras = system.extras._replace(tip_tilt=steering.motion)
    return OperatingPoint(sightline, optical_gain, extras, noise, steering)
