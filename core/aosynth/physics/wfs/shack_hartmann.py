"""The Shack–Hartmann sensor: the mean slope over each lenslet (Eq. 45), and its centroiders."""

import math
from dataclasses import dataclass

from aosynth.design.design import Design
from aosynth.design.wfs import SensorTable
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.photometry.flux import frame_of
from aosynth.physics.photometry.sources import Source
from aosynth.physics.wfs.sensor import Measurement, Sensor, measurement_from
from aosynth.units import ARCSEC, FWHM_PER_SIGMA, MILLISECOND, SEEING_PER_RESOLUTION, Array

# The FWHM of sinc², which is a square lenslet's spot, over λ/Λ.
_SQUARE_FWHM = 0.886


@dataclass(frozen=True)
class ShackHartmann(Sensor):
    endless: bool = False
    """The paper's: its lenslets go on past the pupil's edge."""
    measures_angles = True

    def response(self, fx: Array, fy: Array, offsets: Array) -> tuple[Array, Array]:
        return (fx + offsets[:, :1])[:, None], (fy + offsets[:, 1:])[..., None]

    def power_on(self, axis: Axis) -> Array:
        return axis.nodes**2 + axis.nodes[:, None] ** 2

    @property
    def has_edge_noise(self) -> bool:
        return not self.endless


def spot_width(pitch: float, wavelength: float, r0: float) -> float:
    """σ of a lenslet's tilt-free spot, as an angle. `r0` is at `wavelength`."""
    diffraction = (_SQUARE_FWHM * wavelength / pitch) ** 2
    seeing = (SEEING_PER_RESOLUTION * wavelength / r0) ** 2 * max(0, 1 - (r0 / pitch) ** (1 / 3))
    return math.sqrt(diffraction + seeing) / FWHM_PER_SIGMA


def _pixel_angle(wfs: SensorTable, wavelength: float) -> float:
    if wfs.centroid == "quad-cell":
        return wfs.field_arcsec / 2 * ARCSEC
    if wfs.pixel_arcsec == "auto":
        return wavelength / (2 * wfs.pitch_m)
    return wfs.pixel_arcsec * ARCSEC


def _noise_factors(wfs: SensorTable, spot: float, pixel: float) -> tuple[float, float]:
    """Of photon noise and of read noise, for a Gaussian spot of this σ (Thomas et al. 2006)."""
    if wfs.centroid == "quad-cell":
        return math.pi / 2 * spot**2, 2 * math.pi * spot**2
    if wfs.centroid == "cog":
        count = wfs.pixels**2
        return spot**2, pixel**2 * count * (count - 1) / 12
    window = spot
    if wfs.window_pixels != "auto":
        window = max(spot, wfs.window_pixels * pixel / FWHM_PER_SIGMA)
    gain = (spot**2 + window**2) ** 4 / window**4
    return gain * (spot / (2 * spot**2 + window**2)) ** 2, gain * math.pi / (2 * pixel**2)


def shack_hartmann_of(
    design: Design, source: Source, turbulence: Turbulence, _obscuration: float
) -> tuple[Sensor, Measurement]:
    wfs, wavelength, scale = design.wfs, source.light.wavelength, 2 * math.pi
    sensor = ShackHartmann(wfs.pitch_m, endless=design.model.fidelity == "paper")
    if wfs.nea_arcsec != "auto":
        return sensor, Measurement(None, (wfs.nea_arcsec * ARCSEC) ** 2, scale)
    pixel, exposure = _pixel_angle(wfs, wavelength), design.loop.integration_ms * MILLISECOND
    frame = frame_of(wfs, source.light, wfs.pitch_m**2, (pixel / ARCSEC) ** 2, exposure)
    blur = spot_width(wfs.pitch_m, wavelength, turbulence.r0_at(wavelength))
    photon, read = _noise_factors(wfs, math.hypot(blur, source.width), pixel)
    return sensor, measurement_from(frame, photon, read, scale)
