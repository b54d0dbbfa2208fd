"""A design in SI units: the edge at which units are converted, once."""

import math
from dataclasses import dataclass

import numpy as np

from aosynth.design.design import Design
from aosynth.linked import Linked
from aosynth.physics.annulus import obscuration_of
from aosynth.physics.extras import Extras, extras_of
from aosynth.physics.loop import Loop, loop_of
from aosynth.physics.mirror import Mirror, mirror_of
from aosynth.physics.photons import refractivity
from aosynth.physics.sensor import Measurement, Sensor, measurement_of, sensor_of
from aosynth.physics.stability import refuse_unstable
from aosynth.physics.turbulence import Turbulence, turbulence_of
from aosynth.physics.vibration import Vibration, residual_motion, vibration_of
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

    @property
    def stars(self) -> int:
        return int(self.parallax.shape[1])

    @property
    def dispersion(self) -> float:
        if self.fixed_dispersion is not None:
            return self.fixed_dispersion
        return refractivity(self.measurement.wavelength) / refractivity(self.wavelength)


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
    direction = math.radians(science.direction_deg)
    target = science.offset_arcsec * np.array([math.cos(direction), math.sin(direction)])
    stars = np.array(design.guide_star.constellation_arcsec)
    metres_per_arcsec = (turbulence.heights - design.dm.conjugation_m)[:, None, None] * ARCSEC
    loop, vibration = loop_of(design), vibration_of(design, linked)
    obscuration, measurement = obscuration_of(design, linked), measurement_of(design, turbulence)
    sensor = sensor_of(design, obscuration, measurement.wavelength)
    return System(
        obscuration=obscuration,
        diameter=design.telescope.diameter_m,
        wavelength=science.centre_um * MICRON,
        turbulence=turbulence,
        mirror=mirror_of(design, linked),
        sensor=sensor,
        measurement=measurement,
        loop=loop,
        parallax=metres_per_arcsec * (stars - target),
        star_shifts=metres_per_arcsec * stars,
        terms=design.counted_terms,
        extras=extras_of(design, residual_motion(vibration, loop) if vibration else None),
        vibration=vibration,
        optical_gain=_given_gain(design, sensor),
        fixed_dispersion=None if science.dispersion == "auto" else science.dispersion,
    )
