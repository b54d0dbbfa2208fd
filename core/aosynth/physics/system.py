"""A design in SI units: the edge at which units are converted, once."""

from dataclasses import dataclass, replace

import numpy as np

from aosynth.design.design import Design
from aosynth.design.linked import Linked
from aosynth.physics.annulus import obscuration_of
from aosynth.physics.extras import Extras, extras_of
from aosynth.physics.guiding import Guiding, guiding_of
from aosynth.physics.loop import Loop, loop_of
from aosynth.physics.mirror import Mirror, mirror_of
from aosynth.physics.photons import refractivity
from aosynth.physics.sensor import Measurement, Sensor, measurement_of, sensor_of
from aosynth.physics.stability import refuse_unstable
from aosynth.physics.tip_tilt import TiltNoise, TipTilt, tip_tilt_of
from aosynth.physics.turbulence import Turbulence, turbulence_of
from aosynth.physics.vibration import Vibration, residual_motion, vibration_of
from aosynth.runtime.cache import Arrays
from aosynth.units import ARCSEC, MICRON, Array


@dataclass(frozen=True)
class System:
    diameter: float
    obscuration: float
    wavelength: float
    turbulence: Turbulence
    mirror: Mirror
    sensor: Sensor
    measurement: Measurement
    loop: Loop | None
    parallax: Array
    """[layer, star] → h (θ_star − θ_target): how far apart the two beams cross the layer."""
    star_shifts: Array
    """[layer, star] → h θ_star."""
    terms: frozenset[str]
    fixed_dispersion: float | None
    extras: Extras
    vibration: Vibration | None
    optical_gain: float | None
    """None for a Shack–Hartmann, and for a pyramid whose gain is still to be found."""
    target: complex
    guiding: Guiding | None
    """None for natural stars that are only averaged, as in the paper."""
    tip_tilt: TipTilt | None
    tilt_noise: TiltNoise | None = None
    """Found from the stars' images, along with `extras.tip_tilt`."""

    @property
    def mirrors(self) -> tuple[Mirror, ...]:
        estimator = self.guiding and self.guiding.estimator
        return estimator.mirrors if estimator else (self.mirror,)

    def towards(self, direction: complex) -> "System":
        """Looking elsewhere, with the same aim."""
        assert self.guiding is not None
        heights = self.turbulence.heights - self.guiding.conjugation
        shifts = np.outer(heights, [direction.real, direction.imag])[:, None]
        return replace(self, target=direction, parallax=self.star_shifts - shifts)

    @property
    def stars(self) -> int:
        return int(self.parallax.shape[1])

    @property
    def dispersion(self) -> float:
        if self.fixed_dispersion is not None:
            return self.fixed_dispersion
        return refractivity(self.measurement.wavelength) / refractivity(self.wavelength)


class Conditions(Arrays):
    """A system as a key for the cache, without what the sensor cannot see: the target, for one."""

    def __init__(self, system: System) -> None:
        air = system.turbulence
        super().__init__(air.weights, air.heights, air.winds, system.star_shifts)
        parts = (system.mirror, system.sensor, system.measurement, system.loop, system.terms)
        self.system = system
        self.key = (self.key, air.r0, air.outer_scale, system.diameter, system.obscuration)
        self.key += (*parts, system.guiding)


def _given_gain(design: Design, sensor: Sensor) -> float | None:
    if sensor.knee is None or not design.loop.corrects:
        return None
    if design.wfs.optical_gain != "auto":
        return design.wfs.optical_gain
    return None if sensor.image else 1.0


def system_of(design: Design, linked: Linked) -> System:
    refuse_unstable(design)
    science = design.science
    turbulence = turbulence_of(design, linked)
    target = complex(*science.position_arcsec)
    stars = np.array(design.guide_star.constellation_arcsec)
    metres_per_arcsec = (turbulence.heights - design.dm.conjugation_m)[:, None, None] * ARCSEC
    loop, vibration = loop_of(design), vibration_of(design, linked)
    obscuration, mirror = obscuration_of(design, linked), mirror_of(design, linked)
    measurement = measurement_of(design, turbulence, obscuration)
    sensor = sensor_of(design, obscuration, measurement.wavelength)
    guiding = tip_tilt = None
    if design.is_guided:
        guiding = guiding_of(design, mirror, loop, target * ARCSEC)
    if design.has_lasers:
        tip_tilt = tip_tilt_of(design, obscuration)
    steadying = tip_tilt.loop if tip_tilt else loop
    return System(
        obscuration=obscuration,
        diameter=design.telescope.diameter_m,
        wavelength=science.centre_um * MICRON,
        turbulence=turbulence,
        mirror=mirror,
        sensor=sensor,
        measurement=measurement,
        loop=loop,
        parallax=metres_per_arcsec * (stars - (target.real, target.imag)),
        star_shifts=metres_per_arcsec * stars,
        terms=design.counted_terms,
        extras=extras_of(design, residual_motion(vibration, steadying) if vibration else None),
        vibration=vibration,
        optical_gain=_given_gain(design, sensor),
        fixed_dispersion=None if science.dispersion == "auto" else science.dispersion,
        target=target * ARCSEC,
        guiding=guiding,
        tip_tilt=tip_tilt,
    )
