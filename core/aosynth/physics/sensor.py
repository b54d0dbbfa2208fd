"""A wavefront sensor is a vector transfer s(f) and a white noise."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.design.wfs import Sensor as SensorTable
from aosynth.physics.photons import starlight
from aosynth.physics.turbulence import Turbulence
from aosynth.units import ARCSEC, FWHM_PER_SIGMA, MICRON, MILLISECOND, Array


class Sensor(NamedTuple):
    """s(f) ∝ i (response(fx), response(fy)) sinc(Λfx) sinc(Λfy), up to `Measurement.scale`."""

    pitch: float
    knee: float | None = None
    """Where a pyramid stops acting as a slope sensor: modulation / D. None for Shack–Hartmann."""

    @property
    def cutoff(self) -> float:
        return 0.5 / self.pitch

    def response(self, frequency: Array) -> Array:
        if self.knee is None:
            return frequency
        if self.knee == 0:
            return np.asarray(np.sign(frequency))
        clipped = np.clip(frequency, -self.knee, self.knee)
        return np.asarray(2 / math.pi * np.arcsin(clipped / self.knee))

    def sensitivity(self, fx: Array, fy: Array) -> Array:
        """|s|² over the squared scale, indexed [fy, fx]."""
        averaging = np.outer(np.sinc(self.pitch * fy), np.sinc(self.pitch * fx))
        return np.asarray((self.response(fx) ** 2 + self.response(fy)[:, None] ** 2) * averaging**2)


class Measurement(NamedTuple):
    """Per lenslet and frame; with several stars, the mean over them."""

    wavelength: float
    electrons: float | None
    variance: float
    """σ² of one component of the signal in open loop: rad² of slope for a Shack–Hartmann."""
    scale: float


def sensor_of(design: Design) -> Sensor:
    wfs = design.wfs
    knee = wfs.modulation / design.telescope.diameter_m if wfs.kind == "pyramid" else None
    return Sensor(wfs.pitch_m, knee)


def spot_width(pitch: float, wavelength: float, r0: float) -> float:
    """σ of a lenslet's tilt-free spot, as an angle. `r0` is at `wavelength`."""
    diffraction = (0.886 * wavelength / pitch) ** 2
    seeing = (0.98 * wavelength / r0) ** 2 * max(0, 1 - (r0 / pitch) ** (1 / 3))
    return math.sqrt(diffraction + seeing) / FWHM_PER_SIGMA


def noise_factors(wfs: SensorTable, wavelength: float, r0: float) -> tuple[float, float]:
    """a and b in σ² = a F/n + b e²/n². The centroiders' are those of Thomas et al. 2006."""
    if wfs.kind == "pyramid":
        return 1, 4
    spot = spot_width(wfs.pitch_m, wavelength, r0)
    if wfs.centroid == "quad-cell":
        return math.pi / 2 * spot**2, 2 * math.pi * spot**2
    automatic = wavelength / (2 * wfs.pitch_m)
    pixel = automatic if wfs.pixel_arcsec == "auto" else wfs.pixel_arcsec * ARCSEC
    if wfs.centroid == "cog":
        count = wfs.pixels**2
        return spot**2, pixel**2 * count * (count - 1) / 12
    window = spot
    if wfs.window_pixels != "auto":
        window = max(spot, wfs.window_pixels * pixel / FWHM_PER_SIGMA)
    gain = (spot**2 + window**2) ** 4 / window**4
    return gain * (spot / (2 * spot**2 + window**2)) ** 2, gain * math.pi / (2 * pixel**2)


def measurement_of(design: Design, turbulence: Turbulence) -> Measurement:
    wfs, star = design.wfs, design.guide_star
    shortest, longest = wfs.band_um
    flux, wavelength = starlight(star.band, star.temperature_k, shortest * MICRON, longest * MICRON)
    scale = 2 * math.pi * (wfs.optical_gain / wavelength if wfs.kind == "pyramid" else 1)
    if wfs.nea_arcsec != "auto":
        return Measurement(wavelength, None, (wfs.nea_arcsec * ARCSEC) ** 2, scale)
    if wfs.electrons_per_s == "auto":
        collected = flux * wfs.throughput * wfs.pitch_m**2
        rates = [collected * 10 ** (-0.4 * m) for m in star.magnitudes or (star.magnitude,)]
    else:
        rates = [wfs.electrons_per_s]
    counts = [rate * design.loop.integration_ms * MILLISECOND for rate in rates]
    photon, read = noise_factors(wfs, wavelength, turbulence.r0_at(wavelength))
    variance = sum(
        photon * wfs.excess_noise / n + read * (wfs.read_noise_e / n) ** 2 for n in counts
    )
    return Measurement(wavelength, sum(counts) / len(counts), variance / len(counts), scale)
