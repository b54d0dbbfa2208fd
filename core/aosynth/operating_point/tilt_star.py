"""A tip-tilt star's noise, from the image that the lasers give it."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.imaging.metrics import LongExposure
from aosynth.imaging.otf import Otf
from aosynth.imaging.pupil import Annulus, Pupil, SquareLenslet
from aosynth.imaging.structure import Structure
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.operating_point.cramer_rao import CramerRao, bound_on
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.photometry.flux import Frame
from aosynth.physics.system import System
from aosynth.physics.terms.extended_residual import extended_residuals
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.sampling import sampling_of
from aosynth.physics.tip_tilt.loop import TiltCamera, TipTiltLoop
from aosynth.physics.wfs.centroiders import NoiseFactors, PixelledImage, diffused
from aosynth.runtime.cache import cached
from aosynth.units import Array

# Of signal to noise in the brightest pixel. Under it, a real sensor does worse than ours.
LEAST_PEAK_RATIO = 3
# The noise is a sum over the whole image, so a coarse grid gives it well enough.
_DRAFT_FINENESS = 0.4
# It bounds the memory of their filters.
_STARS_AT_ONCE = 8
# In rad². The noise grows without end as a star fades, but no position is wrong by more than this.
_MOST_VARIANCE = 1.0
# The OTF is interpolated, which takes more nodes than to integrate it.
_OVERSAMPLING = 1.5


class StarImage(NamedTuple):
    lenslets: int
    estimator: CramerRao | NoiseFactors
    peak: float
    """The brightest pixel's share of a lenslet's light."""

    def variances(self, frame: Frame, electrons: Array) -> Array:
        """σ², for each of some stars. It is the mean over the two axes."""
        variances = self.estimator.variances(frame, electrons) / self.lenslets
        return np.asarray(np.minimum(variances, _MOST_VARIANCE))

    def peak_ratio(self, frame: Frame, electrons: float) -> float:
        peak = electrons * self.peak
        return math.sqrt(peak / (frame.excess_noise + frame.pixel_variance / peak))


def _centroid_on(otf: Otf, camera: TiltCamera) -> tuple[NoiseFactors, float]:
    """And the brightest pixel's share of the light."""
    wavelength, window = camera.wavelength, math.inf
    if camera.centroid == "weighted-cog":
        window = LongExposure([otf], [1.0]).widths.mean / camera.pixel
    blur = camera.diffusion / wavelength
    extent = min(otf.extent, round_up_to_ladder(2 / (blur + 1e-9), otf.pupil.diameter, 1))
    axis = otf.axis_for(0, extent, _OVERSAMPLING)
    even = diffused(otf.on(axis).even / 2, axis, blur)
    image = PixelledImage(even, axis, camera.pixel / wavelength, camera.pixels)
    return image.noise(window).times(camera.pixel**2), max(float(image.middle(2).max()), 1e-30)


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
            otf = Otf(pupil, camera.wavelength, structure)
            is_ideal = camera.centroid == "ideal"
            found = bound_on(otf, camera, seeing) if is_ideal else _centroid_on(otf, camera)
            images.append(StarImage(camera.lenslets, *found))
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
    def combined(self) -> float:
        """1 / Σ σ⁻²."""
        return 1 / sum(1 / each for each in self.variances) if min(self.variances) else 0.0

    @property
    def typical(self) -> float | None:
        """The σ of as many equal stars that would be as good together."""
        return math.sqrt(len(self.variances) * self.combined) if self.variances else None


def tilt_noise_of(system: System, loop: HighOrderLoop, tilt: TipTiltLoop) -> TiltNoise:
    if tilt.given_noise is not None:
        return TiltNoise((tilt.given_noise**2,) * len(tilt.stars))
    images, frame = images_towards(system, loop, tilt.camera, tilt.stars), tilt.frame
    each = list(zip(images, frame.electrons, strict=True))
    return TiltNoise(
        tuple(float(image.variances(frame, np.array([electrons]))[0]) for image, electrons in each),
        tuple(image.peak_ratio(frame, electrons) for image, electrons in each),
    )
