"""A system as it runs on the sky."""

from dataclasses import dataclass, field, replace

from aosynth.operating_point.optical_gain import on_sky
from aosynth.operating_point.tilt_star import TiltNoise, tilt_noise_of
from aosynth.operating_point.tilt_steering import Steered, steered
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.system import System
from aosynth.physics.terms.extras import Extras
from aosynth.physics.tip_tilt.prediction import for_stars
from aosynth.physics.tip_tilt.vibration import residual_motion


@dataclass(frozen=True)
class OperatingPoint:
    sightline: Sightline
    """A pyramid in its loop has the image that the loop leaves, if its gain is automatic."""
    optical_gain: float | None
    extras: Extras
    """The system's, with the motion that the loops leave."""
    tilt_noise: TiltNoise = field(default_factory=TiltNoise)
    steering: Steered | None = None

    def scaled(self, factor: float) -> "OperatingPoint":
        """With this factor on the rms of the fitting error, and of all that is added."""
        loop = self.sightline.loop
        air = replace(loop.turbulence, r0=loop.turbulence.r0 * factor ** (-6 / 5))
        sightline = replace(self.sightline, loop=replace(loop, turbulence=air))
        return replace(self, sightline=sightline, extras=self.extras.times(factor**2))


def _shaken(system: System, controller: Controller) -> Extras:
    if system.vibration is None:
        return system.extras
    return system.extras._replace(vibration=residual_motion(system.vibration, controller))


def operating_point_of(system: System) -> OperatingPoint:
    loop, optical_gain = on_sky(system.loop)
    sightline = system.sightline_through(loop)
    if (tilt := system.tip_tilt) is None:
        return OperatingPoint(sightline, optical_gain, _shaken(system, loop.controller))
    noise = tilt_noise_of(system, loop, tilt)
    (controller,) = for_stars(tilt.controller, loop, system.vibration, noise.combined)
    steering = steered(sightline, tilt._replace(controller=controller), noise.variances)
    extras = _shaken(system, controller)._replace(tip_tilt=steering.motion)
    return OperatingPoint(sightline, optical_gain, extras, noise, steering)
