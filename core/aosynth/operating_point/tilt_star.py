"""A tip-tilt star's noise: the Cramér–Rao bound on the image that the lasers give it.

1/σ² = Σ (∂n/∂x)² / (F n + e²) over the pixels. As a mean over where the star falls in a pixel, that
sum is an integral over the window, of the image blurred by one pixel.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.imaging.otf import Otf, taper
from aosynth.imaging.pupil import Annulus, Pupil, SquareLenslet
from aosynth.imaging.structure import Structure
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis, graded_axis, separation_axis
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.photometry.flux import Frame
from aosynth.physics.system import System
from aosynth.physics.terms.extended_residual import extended_residuals
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.sampling import sampling_of
from aosynth.physics.tip_tilt.loop import TiltCamera, TipTiltLoop
from aosynth.runtime.cache import cached
from aosynth.units import Array

# Of signal to noise in the brightest pixel. Under it, no real sensor comes near the bound.
LEAST_PEAK_RATIO = 3
# In rad². The bound grows without end as a star fades, but no position is wrong by more than this.
_MOST_VARIANCE = 1.0
# The noise is a sum over the whole image, so a coarse grid gives it well enough.
_DRAFT_FINENESS = 0.4
# It bounds the memory of their filters.
_STARS_AT_ONCE = 8
# In the logarithm of the signal. One level stands for all within it to 0.1 %.
_LEVEL_STEP = 0.1
# In resolutions: how far from a pixel's edge the rings are followed.
_RINGED = 16
# Past this, the image is blurred a little, though by far less than a pixel or the halo.
_MOST_CYCLES = 200


class StarImage(NamedTuple):
    """For one electron in a lenslet, with the window's pixels sorted into levels of signal."""

    lenslets: int
    peak: float
    signal: Array
    slopes: Array
    """[axis, level] → Σ (∂n/∂x)²."""

    def variances(self, frame: Frame, electrons: Array) -> Array:
        """σ², for each of some stars. It is the mean over the two axes."""
        noise = frame.excess_noise * self.signal[:, None] + frame.pixel_variance / electrons
        information = self.lenslets * electrons * (self.slopes @ (1 / noise))
        return np.asarray(np.minimum(np.mean(1 / information, axis=0), _MOST_VARIANCE))

    def peak_ratio(self, frame: Frame, electrons: float) -> float:
        peak = electrons * self.peak
        return math.sqrt(peak / (frame.excess_noise + frame.pixel_variance / peak))


def _outwards(span: float, resolution: float) -> Axis:
    """From a pixel's edge, where the blurred image is at its steepest."""
    bands = max(math.ceil(math.log(span / (_RINGED * resolution), 4)), 0)
    sparse = (span / 4**bands, 8.0) if bands else (math.inf, 0.0)
    return graded_axis(span, 2 * resolution, 1.5 * span / resolution, sparse=sparse)


@cached
def _places(pixel: float, reach: float, resolution: float) -> tuple[Array, Array]:
    inside, outside = _outwards(pixel / 2, resolution), _outwards(reach - pixel / 2, resolution)
    nodes = np.concatenate([pixel / 2 - inside.nodes, pixel / 2 + outside.nodes])
    return nodes, np.concatenate([inside.weights, outside.weights])


@cached
def _pixel_waves(axis: Axis, *window: float) -> tuple[Array, Array]:
    """What takes the OTF to a pixel at each place, and to its derivative."""
    pixel, phases = window[0], 2 * math.pi * np.outer(axis.nodes, _places(*window)[0])
    weights = (math.sqrt(2) * axis.weights * pixel * np.sinc(pixel * axis.nodes))[:, None]
    return weights * np.cos(phases), 2 * math.pi * axis.nodes[:, None] * weights * np.sin(phases)


def _star_image(pupil: Pupil, structure: Structure, camera: TiltCamera, seeing: float) -> StarImage:
    """One quadrant of the mean of the image and its mirror image. `seeing` is an angle."""
    wavelength, width = camera.wavelength, pupil.diameter
    otf = Otf(pupil, wavelength, structure)
    pixel, halo = camera.pixel / wavelength, max(_RINGED / width, seeing / wavelength)
    reach = min(camera.pixels * pixel / 2, pixel / 2 + round_up_to_ladder(halo, 1 / width, 2))
    extent = min(width, _MOST_CYCLES / (reach + pixel / 2))
    finest = min(extent / 16, 0.25 / structure.bandwidth)
    axis = separation_axis(extent, finest, extent * (reach + pixel / 2) + pupil.cycles, 1)
    even = otf.on(axis).even * (taper(axis) if extent < width else 1)
    window = pixel, reach, 1 / extent
    (waves, slopes), weights = _pixel_waves(axis, *window), _places(*window)[1] / pixel
    across = even @ waves
    signal, in_x, in_y = waves.T @ across, waves.T @ even @ slopes, slopes.T @ across
    squared = np.array([in_x, in_y]) ** 2 * np.outer(weights, weights) * (2 / wavelength) ** 2
    # Where the transform's own error outweighs the light, that error is no information.
    peak = float(signal.max())
    signal, squared = np.maximum(signal, 1e-6 * peak).ravel(), squared.reshape(2, -1) + 1e-200
    levels = (np.log(peak / signal) / _LEVEL_STEP).astype(int)
    in_x, in_y, moment = (np.bincount(levels, w) for w in (*squared, signal * squared.sum(axis=0)))
    used = in_x > 0
    signals = moment[used] / (in_x + in_y)[used]
    return StarImage(camera.lenslets, peak, signals, np.array([in_x[used], in_y[used]]))


@cached
def _images(
    loop: HighOrderLoop,
    camera: TiltCamera,
    stars: tuple[complex, ...],
    dispersion: float,
    extras: Extras,
) -> tuple[StarImage, ...]:
    each = (sampling_of(Sightline(loop, star, dispersion), _DRAFT_FINENESS) for star in stars)
    sampling = max(each, key=lambda own: len(own.axis))
    pupil: Pupil = SquareLenslet(math.sqrt(camera.area))
    if camera.lenslets == 1:
        pupil = Annulus(loop.diameter, loop.obscuration)
    seeing, images = camera.wavelength / loop.turbulence.r0_at(camera.wavelength), []
    for start in range(0, len(stars), _STARS_AT_ONCE):
        some = stars[start : start + _STARS_AT_ONCE]
        for residual in extended_residuals(loop, some, dispersion, sampling, sampling.axis):
            spectra = residual.spectra(dispersion)
            structure = Structure(loop, sampling, spectra, extras, camera.wavelength)
            images.append(_star_image(pupil, structure, camera, seeing))
    return tuple(images)


def images_towards(
    system: System, loop: HighOrderLoop, camera: TiltCamera, stars: tuple[complex, ...]
) -> tuple[StarImage, ...]:
    """With the extra error, but no static one and no motion."""
    dispersion = system.dispersion_at(camera.wavelength)
    return _images(loop, camera, stars, dispersion, system.extras.steady)


class TiltNoise(NamedTuple):
    variances: tuple[float, ...] = ()
    """σ² of each star, per axis and frame."""
    peak_ratios: tuple[float, ...] = ()
    """For each, the signal in its brightest pixel over the noise there; none if σ was given."""

    @property
    def typical(self) -> float | None:
        """The σ of as many equal stars that would be as good together."""
        if not self.variances:
            return None
        if not min(self.variances):
            return 0.0
        return math.sqrt(len(self.variances) / sum(1 / each for each in self.variances))


def tilt_noise_of(system: System, loop: HighOrderLoop, tilt: TipTiltLoop) -> TiltNoise:
    if tilt.given_noise is not None:
        return TiltNoise((tilt.given_noise**2,) * len(tilt.stars))
    images, frame = images_towards(system, loop, tilt.camera, tilt.stars), tilt.frame
    each = list(zip(images, frame.electrons, strict=True))
    return TiltNoise(
        tuple(float(image.variances(frame, np.array([electrons]))[0]) for image, electrons in each),
        tuple(image.peak_ratio(frame, electrons) for image, electrons in each),
    )
