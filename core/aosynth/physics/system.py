"""A design in SI units. Here its units are converted, and each of its kinds is chosen, once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from aosynth.design.design import Design
from aosynth.design.linked import Linked
from aosynth.design.tomography import Tomography
from aosynth.physics.atmosphere.refraction import parting, refractivity
from aosynth.physics.atmosphere.turbulence import Turbulence, turbulence_of
from aosynth.physics.control.choice import controller_of, refuse_unstable
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.reconstructor import Average, Reconstructor
from aosynth.physics.control.sightline import Chromatic, Sightline
from aosynth.physics.dm.mirror import mirror_of
from aosynth.physics.photometry.sources import Source, lasers_of, natural_stars_of
from aosynth.physics.terms.extras import Extras, extras_of
from aosynth.physics.terms.sampling import Sampling, sampling_of
from aosynth.physics.tip_tilt.image_motion import bytes_per_layer
from aosynth.physics.tip_tilt.loop import TipTiltLoop, tip_tilt_of
from aosynth.physics.tip_tilt.vibration import Vibration, vibration_of
from aosynth.physics.tomography.minimum_variance import minimum_variance_of
from aosynth.physics.wfs.annulus import obscuration_of
from aosynth.physics.wfs.pyramid import pyramid_of
from aosynth.physics.wfs.sensor import Measurement, Sensor
from aosynth.physics.wfs.shack_hartmann import shack_hartmann_of
from aosynth.runtime.cache import lazy
from aosynth.units import ARCSEC, MICRON

# By `guide_star.kind`, `wfs.kind` and `tomography.method`.
# For controllers, see `control.choice`.
SOURCES: dict[str, Callable[[Design, float], Source]] = {
    "natural": natural_stars_of,
    "laser": lasers_of,
}
SENSORS: dict[str, Callable[[Design, Source, Turbulence, float], tuple[Sensor, Measurement]]] = {
    "shack-hartmann": shack_hartmann_of,
    "pyramid": pyramid_of,
}
RECONSTRUCTORS: dict[str, Callable[[Design, Controller, complex], Reconstructor]] = {
    "average": lambda *_: Average(),
    "mmse": minimum_variance_of,
}


@dataclass(frozen=True)
class System:
    """All that follows from a design without an image. An `OperatingPoint` has the rest."""

    loop: HighOrderLoop
    """A pyramid in it has a perfect image on its tip."""
    tip_tilt: TipTiltLoop | None
    """None unless there are lasers in use."""
    target: complex
    wavelength: float
    fixed_dispersion: float | None
    extras: Extras
    """Without what any loop acts on."""
    vibration: Vibration | None
    scintillates: bool
    refracts: bool
    zenith: float
    altitude: float

    def dispersion_at(self, wavelength: float) -> float:
        if self.fixed_dispersion is not None:
            return self.fixed_dispersion
        return refractivity(self.loop.wavelength) / refractivity(wavelength)

    def chromatic_at(self, wavelength: float) -> Chromatic | None:
        if not (self.scintillates or self.refracts):
            return None
        apart = self.refracts * parting(
            self.loop.wavelength, wavelength, self.zenith, self.altitude
        )
        return Chromatic(wavelength if self.scintillates else None, apart, math.cos(self.zenith))

    @lazy
    def _sightline(self) -> Sightline:
        colour = self.dispersion_at(self.wavelength), self.chromatic_at(self.wavelength)
        return Sightline(self.loop, self.target, *colour)

    def sightline_through(self, loop: HighOrderLoop) -> Sightline:
        """`loop` is this system's, as it is or as it runs on the sky."""
        return self._sightline if loop is self.loop else replace(self._sightline, loop=loop)

    def sampling(self, fineness: float = 1) -> Sampling:
        """Raises `DesignError` if the design would not fit in memory."""
        sightline, tilt_bytes = self._sightline, 0.0
        if tilt := self.tip_tilt:
            tilt_bytes = bytes_per_layer(sightline, tilt.controller, np.array(tilt.stars))
        return sampling_of(sightline, fineness, tilt_bytes)


def _high_order_loop(design: Design, linked: Linked, target: complex) -> HighOrderLoop:
    turbulence, obscuration = turbulence_of(design, linked), obscuration_of(design, linked)
    controller = controller_of(design.loop, design.model.fidelity)
    # A loop that corrects nothing has no use for tomography, or for its further mirrors.
    table = design.tomography if controller.corrects else Tomography()
    mirror, further = mirror_of(design, linked), (table.mirror_heights_m, table.mirror_pitches_m)
    upwards = sorted([(design.dm.conjugation_m, mirror.pitch), *zip(*further, strict=True)])
    conjugation = upwards[0][0]
    source = SOURCES[design.guide_star.kind](design, obscuration)
    sensor, measurement = SENSORS[design.wfs.kind](design, source, turbulence, obscuration)
    return HighOrderLoop(
        diameter=design.telescope.diameter_m,
        obscuration=obscuration,
        turbulence=turbulence,
        source=source,
        sensor=sensor,
        measurement=measurement,
        reconstructor=RECONSTRUCTORS[table.method](design, controller, target),
        controller=controller,
        mirrors=tuple(mirror._replace(pitch=pitch) for _, pitch in upwards),
        conjugation=conjugation,
        mirror_heights=tuple(height - conjugation for height, _ in upwards),
        terms=design.counted_terms,
        is_filtered=design.wfs.spatial_filter,
    ).tuned()


def system_of(design: Design, linked: Linked) -> System:
    refuse_unstable(design)
    science, vibration = design.science, vibration_of(design, linked)
    target = complex(*science.position_arcsec) * ARCSEC
    loop = _high_order_loop(design, linked, target)
    tip_tilt = tip_tilt_of(design, loop.obscuration) if design.has_lasers else None
    return System(
        loop=loop,
        tip_tilt=tip_tilt,
        target=target,
        wavelength=science.centre_um * MICRON,
        fixed_dispersion=None if science.dispersion == "auto" else science.dispersion,
        extras=extras_of(design),
        vibration=vibration,
        scintillates=design.model.scintillation,
        refracts=design.model.refraction,
        zenith=math.radians(design.telescope.zenith_deg),
        altitude=design.telescope.altitude_m,
    )
