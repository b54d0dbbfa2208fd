"""The pyramid sensor: with four faces in `refined`, and as a pair of roofs in `paper`."""

import math
from dataclasses import dataclass

import numpy as np

from aosynth.design.design import Design
from aosynth.numerics.quadrature import Axis, graded_axis
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.photometry.flux import frame_of
from aosynth.physics.photometry.sources import Source
from aosynth.physics.wfs.centroiders import NoiseFactors
from aosynth.physics.wfs.sensor import Measurement, Sensor, measurement_from, unit_noise
from aosynth.physics.wfs.tip_image import TipImage, perfect_image
from aosynth.units import MILLISECOND, Array

# One in each of its images of the pupil.
_PIXELS_PER_LENSLET = 4


@dataclass(frozen=True)
class _Modulated(Sensor):
    knee: float
    """Where it stops acting as a slope sensor: the modulation over D."""

    @property
    def kinks(self) -> tuple[float, ...]:
        """At the knee. If that is past the cut-off, a replica has it instead."""
        return (abs(self.knee - round(self.knee * self.pitch) / self.pitch),) if self.knee else ()


@dataclass(frozen=True)
class TwoRoofs(_Modulated):
    """One for each axis, on a perfect image (Vérinaud 2004)."""

    def _along(self, frequency: Array) -> Array:
        if self.knee == 0:
            return np.asarray(np.sign(frequency))
        clipped = np.clip(frequency, -self.knee, self.knee)
        return np.asarray(2 / math.pi * np.arcsin(clipped / self.knee))

    def response(self, fx: Array, fy: Array, offsets: Array) -> tuple[Array, Array]:
        in_x, in_y = self._along(fx + offsets[:, :1]), self._along(fy + offsets[:, 1:])
        return in_x[:, None], in_y[..., None]

    def power_on(self, axis: Axis) -> Array:
        along = self._along(axis.nodes) ** 2
        return along + along[:, None]

    def smooth_axis(self, cycles: float, fineness: float) -> Axis:
        if not self.knee:
            return super().smooth_axis(cycles, fineness)
        finest, least = min(self.cutoff, self.knee) / 4, 8 if self.knee < self.cutoff else 24
        return graded_axis(self.cutoff, finest, max(cycles, least), self.kinks, fineness)


@dataclass(frozen=True)
class Pyramid(_Modulated):
    """With four faces. Its response comes from the image on its tip."""

    image: TipImage
    follows_residual: bool = False
    """Whether that image is to be the one that the loop leaves, in place of a perfect one."""

    def response(self, fx: Array, fy: Array, offsets: Array) -> tuple[Array, Array]:
        return self.image.response(fx, fy, offsets)

    def power_on(self, axis: Axis) -> Array:
        return self.image.power_on(axis)

    def smooth_axis(self, cycles: float, fineness: float) -> Axis:
        """Its response turns on the scale of the diffraction limit."""
        finest = 0.5 / self.image.separations.edges[-1]
        least = 6 if self.knee < self.cutoff / 4 else 24
        return graded_axis(self.cutoff, finest, max(cycles, least), self.kinks, fineness)

    def propagated_noise(self, axis: Axis, pupil: tuple[float, float] | None = None) -> Array:
        """Not cached: the search for the optical gain tries each image only once."""
        return unit_noise(self, axis)


def pyramid_of(
    design: Design, source: Source, _turbulence: Turbulence, obscuration: float
) -> tuple[Sensor, Measurement]:
    wfs, diameter, wavelength = design.wfs, design.telescope.diameter_m, source.light.wavelength
    knee, gain = wfs.modulation / diameter, 1.0 if wfs.optical_gain == "auto" else wfs.optical_gain
    sensor: Sensor = TwoRoofs(wfs.pitch_m, knee)
    if design.model.fidelity == "refined" and design.loop.corrects:
        blur = source.width / wavelength
        image = perfect_image(diameter, obscuration, wfs.modulation, sensor.cutoff, blur)
        sensor = Pyramid(wfs.pitch_m, knee, image, follows_residual=wfs.optical_gain == "auto")
    # Its pixels share the disc of its field stop.
    sky_area = math.pi / 4 * wfs.field_arcsec**2 / _PIXELS_PER_LENSLET
    exposure = design.loop.integration_ms * MILLISECOND
    frame = frame_of(wfs, source.light, wfs.pitch_m**2, sky_area, exposure)
    found = measurement_from(
        frame, NoiseFactors(1, _PIXELS_PER_LENSLET), 2 * math.pi * gain / wavelength
    )
    return sensor, found._replace(optical_gain=gain)
