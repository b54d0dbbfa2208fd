"""A tip-tilt star's noise: the Cramér–Rao bound on the image that the lasers give it.

1/σ² = Σ (∂n/∂x)² / (F n + e²) over the pixels. As a mean over where the star falls in a pixel, that
sum is an integral over the window, of the image blurred by one pixel.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aosynth.imaging.otf import Otf, taper
from aosynth.imaging.pupil import Annulus, Pupil, SquareLenslet
from aosynth.imaging.structure import Structure
from aosynth.physics.extras import Extras, PowerLaw
from aosynth.physics.image_motion import image_motion
from aosynth.physics.quadrature import Axis, graded_axis, rung, separation_axis
from aosynth.physics.sampling import sampling_of
from aosynth.physics.spectra import guided_residuals
from aosynth.physics.system import Conditions, System
from aosynth.physics.tip_tilt import Camera, TiltNoise, TipTilt
from aosynth.runtime.cache import cached
from aosynth.units import Array, ComplexArray

_DRAFT = 0.4
_STARS_AT_ONCE = 8
# In the logarithm of the signal. One level stands for all within it to 0.1 %.
_LEVEL_STEP = 0.1
# In resolutions: how far from a pixel's edge the rings are followed.
_RINGED = 16
# Past this, the image is blurred a little, though by far less than a pixel or the halo.
_MOST_CYCLES = 200


class StarImage(NamedTuple):
    """For one electron in a lenslet, with the window's pixels sorted into levels of signal."""

    peak: float
    signal: Array
    slopes: Array
    """[axis, level] → Σ (∂n/∂x)²."""

    def variances(self, table: TipTilt, electrons: Array) -> Array:
        """σ², for each of some stars. It is the mean over the two axes."""
        noise = table.excess_noise * self.signal[:, None] + table.pixel_variance / electrons
        information = table.camera.lenslets * electrons * (self.slopes @ (1 / noise))
        return np.asarray(np.mean(1 / information, axis=0))

    def peak_ratio(self, table: TipTilt, electrons: float) -> float:
        peak = electrons * self.peak
        return math.sqrt(peak / (table.excess_noise + table.pixel_variance / peak))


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


def star_image(otf: Otf, camera: Camera, seeing: float) -> StarImage:
    """One quadrant of the mean of the image and its mirror image. `seeing` is an angle."""
    assert otf.structure is not None
    wavelength, width = camera.wavelength, otf.pupil.diameter
    pixel, halo = camera.pixel / wavelength, max(_RINGED / width, seeing / wavelength)
    reach = min(camera.pixels * pixel / 2, pixel / 2 + rung(halo, 1 / width, 2))
    extent = min(width, _MOST_CYCLES / (reach + pixel / 2))
    finest = min(extent / 16, 0.25 / otf.structure.bandwidth)
    axis = separation_axis(extent, finest, extent * (reach + pixel / 2) + otf.pupil.cycles, 1)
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
    return StarImage(peak, moment[used] / (in_x + in_y)[used], np.array([in_x[used], in_y[used]]))


def images_towards(system: System, camera: Camera, stars: ComplexArray) -> list[StarImage]:
    """With the extra error, but no static one and no motion."""
    extras = Extras(system.extras.law, system.extras.variance)
    system = replace(system, wavelength=camera.wavelength, extras=extras)
    samplings = [sampling_of(system.towards(star), _DRAFT) for star in stars]
    sampling = max(samplings, key=lambda each: len(each.axis))
    pupil: Pupil = SquareLenslet(math.sqrt(camera.area))
    if camera.lenslets == 1:
        pupil = Annulus(system.diameter, system.obscuration)
    seeing, images = camera.wavelength / system.turbulence.r0_at(camera.wavelength), []
    for start in range(0, len(stars), _STARS_AT_ONCE):
        some = stars[start : start + _STARS_AT_ONCE]
        for residual in guided_residuals(sampling.axis, system, sampling, some):
            structure = Structure(system, sampling, residual.spectra(system.dispersion))
            images.append(star_image(Otf(pupil, camera.wavelength, structure), camera, seeing))
    return images


@cached
def _own_images(
    conditions: Conditions, camera: Camera, stars: tuple[complex, ...], *_: PowerLaw | float | None
) -> tuple[StarImage, ...]:
    return tuple(images_towards(conditions.system, camera, np.array(stars)))


def noise_of(table: TipTilt, images: tuple[StarImage, ...]) -> TiltNoise:
    each = list(zip(images, table.electrons, strict=True))
    return TiltNoise(
        tuple(float(image.variances(table, np.array([electrons]))[0]) for image, electrons in each),
        tuple(image.peak_ratio(table, electrons) for image, electrons in each),
    )


def with_tip_tilt(system: System) -> System:
    """With its stars' noise and the motion that is left, if it has a tip-tilt loop."""
    if (table := system.tip_tilt) is None:
        return system
    if table.given_noise is not None:
        noise = TiltNoise((table.given_noise**2,) * len(table.stars))
    else:
        also_seen = (system.extras.law, system.extras.variance, system.fixed_dispersion)
        noise = noise_of(
            table, _own_images(Conditions(system), table.camera, table.stars, *also_seen)
        )
    motion = image_motion(system, table.loop, np.array(table.stars), np.array(noise.variances))
    return replace(system, tilt_noise=noise, extras=system.extras._replace(tip_tilt=motion))
