"""A pyramid's optical gain, from the image that the loop itself leaves on its tip.

A poorer image gives a weaker response, so more noise and aliasing, and so a poorer image. This is
followed from a perfect image to where it settles. It cannot run past the uncorrected image.
"""

import math
from dataclasses import replace

import numpy as np

from aosynth.imaging.structure import Structure, waves
from aosynth.numerics.half_plane import areas
from aosynth.numerics.quadrature import Axis
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.open_loop import NO_CORRECTION
from aosynth.physics.control.reconstructor import Average
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.photometry.sources import NaturalStars
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.noise import averaged_noise
from aosynth.physics.terms.sampling import frequency_axis, sampling_of
from aosynth.physics.terms.spectra import spectra_on
from aosynth.physics.wfs.pyramid import Pyramid
from aosynth.physics.wfs.tip_image import TipImage
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import Array

# The response is an integral over the whole image, so a coarse grid gives it well enough.
_DRAFT_FINENESS = 0.6
_ALL_TURBULENCE = frozenset({"high_frequency", "aniso_servo"})
# On the response, which then moves the noise by less than the 0.5 % that a term is converged to.
_TOLERANCE = 3e-3
# Only guards: it settles in a few passes.
_MOST_PASSES, _MOST_STEPS = 30, 400


def _as_averaged_stars(loop: HighOrderLoop) -> HighOrderLoop:
    """A laser's own light meets no cone effect. Tomography counts as no better than an average."""
    stars = NaturalStars(loop.source.directions, loop.source.light, loop.source.width)
    one_mirror = replace(loop, mirrors=loop.mirrors[:1], mirror_heights=loop.mirror_heights[:1])
    return replace(one_mirror, source=stars, reconstructor=Average())


def _halved(loop: HighOrderLoop, star: complex, terms: frozenset[str], separations: Axis) -> Array:
    """D/2 of some terms at the sensor's wavelength, at (x, y) and at (−x, y)."""
    if not terms:
        return np.zeros((2, len(separations), len(separations)))
    loop = replace(loop, terms=terms)
    sightline = Sightline(loop, star, dispersion=1.0)
    sampling = sampling_of(sightline, _DRAFT_FINENESS)
    spectra = spectra_on(sampling.axis, sightline, sampling)
    even, odd = Structure(loop, sampling, spectra, Extras(), loop.wavelength).halved(separations)
    return np.array([even + odd, even - odd])


class _Feedback:
    """Works towards the star; with several, on the mean over them."""

    def __init__(self, loop: HighOrderLoop, pyramid: Pyramid) -> None:
        self._loop, self._pyramid, self.perfect = loop, pyramid, pyramid.image
        stars, separations = loop.source.directions, pyramid.image.separations
        self._star, uncorrected = stars[0], replace(loop, controller=NO_CORRECTION)
        self._seeing = _halved(uncorrected, self._star, _ALL_TURBULENCE, separations)
        each = (_halved(loop, star, loop.terms & _ALL_TURBULENCE, separations) for star in stars)
        self._fixed = sum(each) / len(stars)
        self.axis = frequency_axis(pyramid, loop.mirror, loop.diameter, _DRAFT_FINENESS)

    def _loop_with(self, image: TipImage) -> HighOrderLoop:
        return replace(self._loop, sensor=replace(self._pyramid, image=image))

    def aliasing(self, image: TipImage) -> Array:
        terms = self._loop.terms & {"aliasing"}
        return _halved(self._loop_with(image), self._star, terms, image.separations)

    def _noise(self, image: TipImage) -> Array:
        """Its D/2. The spectrum is even in x and in y, so one quadrant is enough."""
        count, versines = len(self.axis), waves(self.axis, image.separations, np.float64)[0]
        spectrum = averaged_noise(Sightline(self._loop_with(image), self._star, 1.0), self.axis)
        phase_per_path = (2 * math.pi / self._loop.wavelength) ** 2
        weighted = spectrum[:, :count] * areas(self.axis)[:, :count] * (2 * phase_per_path)
        across = product(weighted, versines)
        along = product(versines.T, weighted.sum(axis=1)[:, None] - across)
        return np.asarray(along + across.sum(axis=0))

    def image_after(self, image: TipImage, aliasing: Array) -> TipImage:
        """What the loop leaves, if the pyramid responds as it would to `image`."""
        give_way()
        halved = self._fixed + aliasing
        if "noise" in self._loop.terms:
            halved += self._noise(image)
        sides = np.exp(-np.clip(np.minimum(halved, self._seeing), 0, 60))
        return TipImage(image.separations, self.perfect.otf * (sides[0] + sides[1]) / 2)

    def gain(self, image: TipImage) -> float:
        """|R| over the perfect image's, as a mean over the sensor's square."""
        axis, weights = self.axis, self.axis.weights
        ratio = np.sqrt(image.power_on(axis) / _perfect_power(self.perfect, axis))
        return float(weights @ ratio @ weights / weights.sum() ** 2)

    def _change(self, before: TipImage, after: TipImage) -> float:
        """The most by which the response has changed anywhere, as a share."""
        return float(
            np.abs(np.log(after.power_on(self.axis) / before.power_on(self.axis))).max() / 2
        )

    def _with_its_noise(self, image: TipImage, aliasing: Array) -> TipImage:
        change = math.inf
        for _ in range(_MOST_STEPS):
            last, image = image, self.image_after(image, aliasing)
            earlier, change = change, self._change(last, image)
            # What is still to come is a geometric series.
            if change <= _TOLERANCE / 3 * max(1 - change / earlier, 0.003):
                break
        return image

    def settled(self) -> TipImage:
        image = self.perfect
        for _ in range(_MOST_PASSES):  # Aliasing is dear, and changes little.
            last, image = image, self._with_its_noise(image, self.aliasing(image))
            if self._change(last, image) < _TOLERANCE:
                break
        return image


@cached
def _perfect_power(perfect: TipImage, axis: Axis) -> Array:
    return perfect.power_on(axis)


@cached
def _settled(loop: HighOrderLoop, pyramid: Pyramid) -> tuple[TipImage, float]:
    feedback = _Feedback(loop, pyramid)
    image = feedback.settled()
    return image, feedback.gain(image)


def on_sky(loop: HighOrderLoop) -> tuple[HighOrderLoop, float | None]:
    """With the image that really falls on a pyramid whose gain is automatic; and the gain."""
    sensor = loop.sensor
    if not (isinstance(sensor, Pyramid) and sensor.follows_residual):
        return loop, loop.measurement.optical_gain if loop.controller.corrects else None
    image, gain = _settled(_as_averaged_stars(loop), sensor)
    return replace(loop, sensor=replace(sensor, image=image)), gain


def optical_gain_bound(loop: HighOrderLoop, pyramid: Pyramid) -> float:
    """What the residual would make it, even with the noise and the aliasing of a perfect image."""
    feedback = _Feedback(_as_averaged_stars(loop), pyramid)
    perfect = feedback.perfect
    return feedback.gain(feedback.image_after(perfect, feedback.aliasing(perfect)))
