"""A system as it runs on the sky."""

from dataclasses import dataclass

import numpy as np

from aosynth.operating_point.optical_gain import on_sky
from aosynth.operating_point.tilt_star import TiltNoise, tilt_noise_of
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.system import System
from aosynth.physics.terms.extras import Extras
from aosynth.physics.tip_tilt.image_motion import image_motion


@dataclass(frozen=True)
class OperatingPoint:
    sightline: Sightline
    """A pyramid in its loop has the image that the loop leaves, if its gain is automatic."""
    optical_gain: float | None
    extras: Extras
    """The system's, with the motion that a tip-tilt loop leaves."""
    tilt_noise: TiltNoise


def operating_point_of(system: System) -> OperatingPoint:
    loop, optical_gain = on_sky(system.loop)
    sightline = system.sightline_through(loop)
    if (tilt := system.tip_tilt) is None:
        return OperatingPoint(sightline, optical_gain, system.extras, TiltNoise())
    noise = tilt_noise_of(system, loop, tilt)
    stars, variances = np.array(tilt.stars), np.array(noise.variances)
    motion = image_motion(sightline, tilt.controller, stars, variances)
    return OperatingPoint(sightline, optical_gain, system.extras._replace(tip_tilt=motion), noise)
