"""The Shack–Hartmann sensor: the mean slope over each lenslet (Eq. 45), and its centroiders."""

import math
from dataclasses import dataclass

from aosynth.design.design import Design
from aosynth.design.wfs import SensorTable
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.photometry.flux import frame_of
from aosynth.physics.photometry.sources import Source
from aosynth.physics.wfs.centroiders import NoiseFactors
from aosynth.physics.wfs.sensor import Measurement, Sensor, measurement_from
from aosynth.physics.wfs.spot import Spot, SpotOnPixels, noise_and_loss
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


def _closed_forms(wfs: SensorTable, spot: float, pixel: float) -> tuple[float, float]:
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


def _pixel_angle(wfs: SensorTable, automatic: float) -> float:
    if wfs.centroid == "quad-cell":
        return wfs.field_arcsec / 2 * ARCSEC
    return automatic if wfs.pixel_arcsec == "auto" else wfs.pixel_arcsec * ARCSEC


def _on_pixels(
    wfs: SensorTable, source: Source, r0: float, fwhm: float, pixel: float
) -> SpotOnPixels:
    resolution, window = source.light.wavelength / wfs.pitch_m, math.inf
    if wfs.centroid == "weighted-cog":
        window = fwhm / pixel if wfs.window_pixels == "auto" else wfs.window_pixels
    return SpotOnPixels(
        resolution=resolution,
        pitch_over_r0=wfs.pitch_m / r0,
        blur=math.hypot(FWHM_PER_SIGMA * source.width, wfs.diffusion_pixels * pixel) / resolution,
        pixel=pixel / resolution,
        pixels=2 if wfs.centroid == "quad-cell" else wfs.pixels,
        window=window,
    )


def shack_hartmann_of(
    design: Design, source: Source, turbulence: Turbulence, _obscuration: float
) -> tuple[Sensor, Measurement]:
    wfs, wavelength, scale = design.wfs, source.light.wavelength, 2 * math.pi
    is_paper = design.model.fidelity == "paper"
    sensor = ShackHartmann(wfs.pitch_m, endless=is_paper)
    if wfs.nea_arcsec != "auto":
        return sensor, Measurement(None, (wfs.nea_arcsec * ARCSEC) ** 2, scale)
    r0, resolution = turbulence.r0_at(wavelength), wavelength / wfs.pitch_m
    blur = spot_width(wfs.pitch_m, wavelength, r0)
    fwhm, longest = (FWHM_PER_SIGMA * math.hypot(blur, at) for at in (source.width, source.length))
    pixel = _pixel_angle(wfs, (resolution if is_paper else max(fwhm, resolution)) / 2)
    if is_paper:
        on_pixels, factors = None, NoiseFactors(*_closed_forms(wfs, fwhm / FWHM_PER_SIGMA, pixel))
    else:
        factors = noise_and_loss(on_pixels := _on_pixels(wfs, source, r0, fwhm, pixel))[0]
    exposure = design.loop.integration_ms * MILLISECOND
    frame = frame_of(wfs, source.light, wfs.pitch_m**2, (pixel / ARCSEC) ** 2, exposure)
    found = measurement_from(frame, factors, scale)
    return sensor, found._replace(spot=Spot(fwhm, longest, on_pixels))
