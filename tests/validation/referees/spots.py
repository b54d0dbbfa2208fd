"""A Shack–Hartmann's slope noise, from spots that are diffracted and then drawn photon by photon.

Kolmogorov screens over one square lenslet are drawn from their exact covariance, less tilt, as a
closed loop would hold the spot on the middle of its pixels. Each is diffracted, blurred by the
source and by charge diffusion, and summed over the pixels; light that misses them is lost. Frames
then get Poisson noise, any multiplication noise, and read noise. The noise of a slope is the
scatter of the centroider's reading over its gain, and that gain is measured by moving the spot.

The reading is not divided by its own frame's flux, which at low flux would only add noise.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr

ARCSEC = math.pi / 648000
FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))
POINTS = 32  # Across the lenslet. The diffraction pattern repeats after as many λ / pitch.
SCREENS, FRAMES_PER_SCREEN = 400, 100


@dataclass(frozen=True)
class Sensor:
    """One lenslet and its pixels. Fluxes are per frame, and sizes of blurs are FWHMs."""

    pitch_m: float
    wavelength_um: float
    seeing_arcsec: float  # At 500 nm, along the line of sight.
    electrons: float
    pixels: int
    pixel_arcsec: float
    read_noise_e: float = 0
    background_e: float = 0  # Per pixel.
    excess_noise: float = 1
    source_arcsec: float = 0
    diffusion_pixels: float = 0
    window_pixels: float = math.inf  # Finite for a weighted centre of gravity.
    threshold_e: float | None = None

    @classmethod
    def from_design(cls, design):
        """For a natural star, with the flux, the sky, the source and the pixels all given."""
        wfs, seconds = design.wfs, design.loop.integration_ms / 1000
        airmass = 1 / math.cos(math.radians(design.telescope.zenith_deg))
        is_quad_cell = wfs.centroid == "quad-cell"
        return cls(
            pitch_m=wfs.pitch_m,
            wavelength_um=sum(wfs.band_um) / 2,
            seeing_arcsec=design.atmosphere.seeing_arcsec * airmass**0.6,
            electrons=wfs.electrons_per_s * seconds,
            pixels=2 if is_quad_cell else wfs.pixels,
            pixel_arcsec=wfs.field_arcsec / 2 if is_quad_cell else wfs.pixel_arcsec,
            read_noise_e=wfs.read_noise_e,
            background_e=(wfs.sky_e_per_s + wfs.dark_e_per_s) * seconds,
            excess_noise=wfs.excess_noise,
            source_arcsec=wfs.spot_arcsec,
            window_pixels=wfs.window_pixels if wfs.centroid == "weighted-cog" else math.inf,
        )

    @property
    def diffraction_arcsec(self):
        return self.wavelength_um * 1e-6 / self.pitch_m / ARCSEC


def slope_noise_arcsec(sensor, seed=1):
    """The rms noise of one slope."""
    rng = np.random.default_rng(seed)
    screens = phase_screens(sensor, rng)
    readings = _readings(sensor, _draw_frames(sensor, mean_images(sensor, screens), rng))
    scatter = math.sqrt(readings.var(axis=0, ddof=1).mean())

    def mean_reading(shift_arcsec):
        images = mean_images(sensor, screens, shift_arcsec)
        # Only with a threshold does the noise change the mean reading.
        frames = images if sensor.threshold_e is None else _draw_frames(sensor, images, rng)
        return _readings(sensor, frames).mean()

    # Small enough to stay linear; with a threshold, large enough to stand out of the noise.
    shift = (0.01 if sensor.threshold_e is None else 0.1) * sensor.diffraction_arcsec
    return scatter / ((mean_reading(shift) - mean_reading(-shift)) / (2 * shift))


@cache
def _turbulence_modes():
    """Rows whose sum with normal weights is a screen without tilt, for r0 equal to the pitch."""
    y, x = np.indices((POINTS, POINTS)).reshape(2, -1) / POINTS
    planes = np.linalg.qr(np.column_stack([np.ones_like(x), x, y]))[0]
    without_planes = np.eye(len(x)) - planes @ planes.T
    structure = 6.88 * np.hypot(x - x[:, None], y - y[:, None]) ** (5 / 3)
    variances, modes = np.linalg.eigh(without_planes @ (-structure / 2) @ without_planes)
    # The three smallest are the planes. The symmetric root is the same with any LAPACK.
    return modes[:, 3:] * np.sqrt(variances[3:]) @ modes[:, 3:].T


def phase_screens(sensor, rng):
    r0 = 0.98 * 5e-7 / (sensor.seeing_arcsec * ARCSEC) * (sensor.wavelength_um / 0.5) ** 1.2
    screens = rng.standard_normal((SCREENS, POINTS**2)) @ _turbulence_modes()
    return (sensor.pitch_m / r0) ** (5 / 6) * screens.reshape(SCREENS, POINTS, POINTS)


def mean_images(sensor, screens, shift_arcsec=0.0):
    """The star's mean electrons in each pixel, indexed [screen, y, x]."""
    angles, step, collected = _pixel_response(sensor)
    places = np.arange(POINTS) / POINTS
    to_y, to_x = (
        np.exp(-2j * math.pi * np.outer(angles - centre, places) / sensor.diffraction_arcsec)
        for centre in (0, shift_arcsec)
    )
    scale = sensor.electrons * (step / sensor.diffraction_arcsec) ** 2 / POINTS**4
    spots = (np.abs(to_y @ np.exp(1j * screen) @ to_x.T) ** 2 for screen in screens)
    return scale * np.array([collected @ spot @ collected.T for spot in spots])


def _pixel_response(sensor):
    """Fine angles along one axis, their step, and the share of each that each pixel collects."""
    pixel = sensor.pixel_arcsec
    blur = math.hypot(sensor.source_arcsec, sensor.diffusion_pixels * pixel) / FWHM_PER_SIGMA
    step = pixel / max(8, math.ceil(6 * pixel / sensor.diffraction_arcsec))
    edges = (np.arange(sensor.pixels + 1) - sensor.pixels / 2) * pixel
    margin = math.ceil(3.5 * blur / step) * step
    angles = np.arange(edges[0] - margin + step / 2, edges[-1] + margin, step)
    past_edge = edges[:, None] - angles
    below_edge = ndtr(past_edge / blur) if blur else np.heaviside(past_edge, 0.5)
    return angles, step, np.diff(below_edge, axis=0)


def _draw_frames(sensor, images, rng):
    """Indexed [frame, screen, y, x], with the mean background taken off."""
    frames = rng.poisson(images + sensor.background_e, (FRAMES_PER_SCREEN, *images.shape))
    if spread := sensor.excess_noise - 1:
        # Each electron is multiplied by a gain with a mean of 1 and this variance.
        frames = rng.gamma(frames / spread, spread)
    return frames + rng.normal(0, sensor.read_noise_e, frames.shape) - sensor.background_e


def _readings(sensor, frames):
    """The first moment in x. A quad cell's is that of 2 × 2 pixels."""
    x = np.arange(sensor.pixels) - (sensor.pixels - 1) / 2
    window = np.exp(-0.5 * (x * FWHM_PER_SIGMA / sensor.window_pixels) ** 2)
    if sensor.threshold_e is not None:
        frames = np.maximum(frames - sensor.threshold_e, 0)
    return frames @ (x * window) @ window
