"""A wavefront sensor is a vector transfer s(f) and a white noise."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.design.wfs import SensorTable
from aosynth.physics.photons import starlight
from aosynth.physics.pyramid import TipImage, perfect_image
from aosynth.physics.quadrature import Axis
from aosynth.physics.turbulence import Turbulence
from aosynth.units import ARCSEC, FWHM_PER_SIGMA, MICRON, MILLISECOND, Array

_LASER_SPOT_ARCSEC = 1.0
# With a laser, the sky is taken to have the colour of this star.
_SKY_TEMPERATURE_K = 5700.0


class Sensor(NamedTuple):
    """s(f) = i `response` · sinc(Λfx) sinc(Λfy), times `Measurement.scale`."""

    pitch: float
    knee: float | None = None
    """Where a pyramid stops acting as a slope sensor: modulation / D. None for Shack–Hartmann."""
    image: TipImage | None = None
    """For a pyramid of four faces. Without one, it is the paper's pair of roofs."""

    @property
    def cutoff(self) -> float:
        return 0.5 / self.pitch

    def response(self, fx: Array, fy: Array, offsets: Array) -> tuple[Array, Array]:
        """In x and in y, at f + G. Each can be broadcast to [G, fy, fx]."""
        if self.image is not None:
            return self.image.response(fx, fy, offsets)
        return self._along(fx + offsets[:, :1])[:, None], self._along(fy + offsets[:, 1:])[
            ..., None
        ]

    def _along(self, frequency: Array) -> Array:
        if self.knee is None:
            return frequency
        if self.knee == 0:
            return np.asarray(np.sign(frequency))
        clipped = np.clip(frequency, -self.knee, self.knee)
        return np.asarray(2 / math.pi * np.arcsin(clipped / self.knee))

    def power_on(self, axis: Axis) -> Array:
        """The response's squared modulus, over one quadrant."""
        if self.image is not None:
            return self.image.power_on(axis)
        along = self._along(axis.nodes) ** 2
        return along + along[:, None]


class Measurement(NamedTuple):
    """Per lenslet and frame; with several stars, the mean over them."""

    wavelength: float
    electrons: float | None
    variance: float
    """σ² of one component of the signal in open loop: rad² of slope for a Shack–Hartmann."""
    scale: float
    shares: tuple[float, ...] = ()
    """Each star's variance over the mean, if they differ."""


def source_width(design: Design, obscuration: float) -> float:
    """The source's own σ, as an angle. One elongation, the rms over the pupil, stands for all."""
    given, source = design.wfs.spot_arcsec, design.guide_star
    width = ARCSEC * (_LASER_SPOT_ARCSEC * source.is_laser if given == "auto" else given)
    if source.is_laser:
        cosine = math.cos(math.radians(design.telescope.zenith_deg))
        squared = design.telescope.diameter_m**2 * (1 + obscuration**2) / 8
        distance = math.sqrt(squared + source.launch_offset_m**2)
        longer = distance * source.thickness_m * cosine / source.height_m**2
        width = math.hypot(width, longer / math.sqrt(2))
    return width / FWHM_PER_SIGMA


def sensor_of(design: Design, obscuration: float, wavelength: float) -> Sensor:
    wfs, diameter = design.wfs, design.telescope.diameter_m
    if wfs.kind != "pyramid":
        return Sensor(wfs.pitch_m)
    sensor = Sensor(wfs.pitch_m, wfs.modulation / diameter)
    if design.model.fidelity == "paper" or not design.loop.corrects:
        return sensor
    blur = source_width(design, obscuration) / wavelength
    return sensor._replace(
        image=perfect_image(diameter, obscuration, wfs.modulation, sensor.cutoff, blur)
    )


def _pixel_angle(wfs: SensorTable, wavelength: float) -> float:
    return (
        wavelength / (2 * wfs.pitch_m) if wfs.pixel_arcsec == "auto" else wfs.pixel_arcsec * ARCSEC
    )


def _pixel_square_arcsec(wfs: SensorTable, wavelength: float) -> float:
    """Of the sky that one pixel sees. A pyramid's four share the disc of its field stop."""
    if wfs.kind == "pyramid":
        return math.pi / 16 * wfs.field_arcsec**2
    if wfs.centroid == "quad-cell":
        return (wfs.field_arcsec / 2) ** 2
    return (_pixel_angle(wfs, wavelength) / ARCSEC) ** 2


def spot_width(pitch: float, wavelength: float, r0: float) -> float:
    """σ of a lenslet's tilt-free spot, as an angle. `r0` is at `wavelength`."""
    diffraction = (0.886 * wavelength / pitch) ** 2
    seeing = (0.98 * wavelength / r0) ** 2 * max(0, 1 - (r0 / pitch) ** (1 / 3))
    return math.sqrt(diffraction + seeing) / FWHM_PER_SIGMA


def noise_factors(
    wfs: SensorTable, wavelength: float, r0: float, source: float
) -> tuple[float, float]:
    """a and b in σ² = a F/n + b e²/n². The centroiders' are those of Thomas et al. 2006."""
    if wfs.kind == "pyramid":
        return 1, 4
    spot = math.hypot(spot_width(wfs.pitch_m, wavelength, r0), source)
    if wfs.centroid == "quad-cell":
        return math.pi / 2 * spot**2, 2 * math.pi * spot**2
    pixel = _pixel_angle(wfs, wavelength)
    if wfs.centroid == "cog":
        count = wfs.pixels**2
        return spot**2, pixel**2 * count * (count - 1) / 12
    window = spot
    if wfs.window_pixels != "auto":
        window = max(spot, wfs.window_pixels * pixel / FWHM_PER_SIGMA)
    gain = (spot**2 + window**2) ** 4 / window**4
    return gain * (spot / (2 * spot**2 + window**2)) ** 2, gain * math.pi / (2 * pixel**2)


def measurement_of(design: Design, turbulence: Turbulence, obscuration: float) -> Measurement:
    wfs, star = design.wfs, design.guide_star
    shortest, longest = wfs.band_um
    temperature = _SKY_TEMPERATURE_K if star.is_laser else star.temperature_k
    flux, wavelength = starlight(star.sky_band, temperature, shortest * MICRON, longest * MICRON)
    if star.is_laser:
        wavelength = star.wavelength_um * MICRON
    gain = 1 if wfs.optical_gain == "auto" else wfs.optical_gain
    scale = 2 * math.pi * (gain / wavelength if wfs.kind == "pyramid" else 1)
    if wfs.nea_arcsec != "auto":
        return Measurement(wavelength, None, (wfs.nea_arcsec * ARCSEC) ** 2, scale)
    collected, period = (
        flux * wfs.throughput * wfs.pitch_m**2,
        design.loop.integration_ms * MILLISECOND,
    )
    if wfs.electrons_per_s != "auto":
        rates = [wfs.electrons_per_s]
    elif star.is_laser:
        cosine = math.cos(math.radians(design.telescope.zenith_deg))
        rates = [star.return_per_m2_s * cosine * wfs.throughput * wfs.pitch_m**2]
    else:
        rates = [collected * 10 ** (-0.4 * m) for m in star.magnitudes or (star.magnitude,)]
    counts = [rate * period for rate in rates]
    sky = wfs.sky_e_per_s
    if sky == "auto":
        sky = collected * 10 ** (-0.4 * wfs.sky_mag_arcsec2) * _pixel_square_arcsec(wfs, wavelength)
    per_pixel = wfs.read_noise_e**2 + wfs.excess_noise * (sky + wfs.dark_e_per_s) * period
    r0, source = turbulence.r0_at(wavelength), source_width(design, obscuration)
    photon, read = noise_factors(wfs, wavelength, r0, source)
    each = [photon * wfs.excess_noise / n + read * per_pixel / n**2 for n in counts]
    variance = sum(each) / len(each)
    shares = tuple(own / variance for own in each) if len(each) > 1 else ()
    return Measurement(wavelength, sum(counts) / len(counts), variance, scale, shares)
