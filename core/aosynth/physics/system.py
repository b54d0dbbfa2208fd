"""A design in SI units: the edge at which units are converted, once."""

import math
from dataclasses import dataclass

import numpy as np

from aosynth.design.design import Design
from aosynth.linked import Linked
from aosynth.physics.extras import Extras, extras_of
from aosynth.physics.loop import Loop, loop_of
from aosynth.physics.mirror import Mirror, mirror_of
from aosynth.physics.photons import refractivity
from aosynth.physics.sensor import Measurement, Sensor, measurement_of, sensor_of
from aosynth.physics.stability import refuse_unstable
from aosynth.physics.turbulence import Turbulence, turbulence_of
from aosynth.units import ARCSEC, MICRON, Array


@dataclass(frozen=True)
class System:
    diameter: float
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

    @property
    def stars(self) -> int:
        return int(self.parallax.shape[1])

    @property
    def dispersion(self) -> float:
        if self.fixed_dispersion is not None:
            return self.fixed_dispersion
        return refractivity(self.measurement.wavelength) / refractivity(self.wavelength)


def system_of(design: Design, linked: Linked) -> System:
    refuse_unstable(design)
    science = design.science
    turbulence = turbulence_of(design, linked)
    direction = math.radians(science.direction_deg)
    target = science.offset_arcsec * np.array([math.cos(direction), math.sin(direction)])
    stars = np.array(design.guide_star.constellation_arcsec)
    metres_per_arcsec = (turbulence.heights - design.dm.conjugation_m)[:, None, None] * ARCSEC
    return System(
        diameter=design.telescope.diameter_m,
        wavelength=science.centre_um * MICRON,
        turbulence=turbulence,
        mirror=mirror_of(design, linked),
        sensor=sensor_of(design),
        measurement=measurement_of(design, turbulence),
        loop=loop_of(design),
        parallax=metres_per_arcsec * (stars - target),
        star_shifts=metres_per_arcsec * stars,
        terms=design.counted_terms,
        extras=extras_of(design),
        fixed_dispersion=None if science.dispersion == "auto" else science.dispersion,
    )
