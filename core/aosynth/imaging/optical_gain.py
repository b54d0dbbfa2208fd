"""A pyramid's optical gain, from the image that the loop itself leaves on its tip.

A poorer image gives a weaker response, so more noise and aliasing, and so a poorer image. This is
followed from a perfect image to where it settles. It cannot run past the uncorrected image.
"""

import math
from dataclasses import replace

import numpy as np

from aosynth.imaging.structure import Structure, waves
from aosynth.physics.extras import Extras
from aosynth.physics.pyramid import TipImage
from aosynth.physics.quadrature import Axis
from aosynth.physics.sampling import frequency_axis, sampling_of
from aosynth.physics.spectra import noise_spectrum, spectra_on
from aosynth.physics.square import areas
from aosynth.physics.system import Conditions, System
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import Array

_DRAFT = 0.6
_ALL_TURBULENCE = frozenset({"high_frequency", "aniso_servo"})
_TOLERANCE = 3e-3
_MOST_PASSES, _MOST_STEPS = 30, 400


def _with_image(system: System, image: TipImage) -> System:
    return replace(system, sensor=system.sensor._replace(image=image))


def _halved(system: System, terms: frozenset[str], separations: Axis) -> Array:
    """D/2 of some terms, at (x, y) and at (−x, y)."""
    if not terms:
        return np.zeros((2, len(separations), len(separations)))
    system = replace(system, terms=terms)
    sampling = sampling_of(system, _DRAFT)
    even, odd = Structure(system, sampling, spectra_on(sampling.axis, system, sampling)).halved(
        separations
    )
    return np.array([even + odd, even - odd])


class _Feedback:
    """Works at the sensor's wavelength, towards the star; with several, on the mean over them.

    A laser's own light meets no cone effect. Tomography is taken as no better than an average.
    """

    def __init__(self, system: System) -> None:
        assert system.sensor.image is not None
        self.perfect, separations = system.sensor.image, system.sensor.image.separations
        own = replace(
            system,
            wavelength=system.measurement.wavelength,
            fixed_dispersion=1.0,
            extras=Extras(),
            guiding=None,
        )
        shifts = system.star_shifts
        towards = [replace(own, parallax=shifts - shifts[:, [star]]) for star in range(own.stars)]
        self.system = towards[0]
        self._seeing = _halved(
            replace(own, loop=None, parallax=0 * shifts), _ALL_TURBULENCE, separations
        )
        self._fixed = (
            sum(_halved(each, own.terms & _ALL_TURBULENCE, separations) for each in towards)
            / own.stars
        )
        self.axis = frequency_axis(own.sensor, own.mirror, own.diameter, _DRAFT)

    def aliasing(self, image: TipImage) -> Array:
        return _halved(
            _with_image(self.system, image), self.system.terms & {"aliasing"}, image.separations
        )

    def image_after(self, image: TipImage, aliasing: Array) -> TipImage:
        """What the loop leaves, if the pyramid responds as it would to `image`."""
        give_way()
        halved = self._fixed + aliasing
        if "noise" in self.system.terms:
            count, versines = len(self.axis), waves(self.axis, image.separations, np.float64)[0]
            spectrum = noise_spectrum(_with_image(self.system, image), self.axis)[:, :count]
            weighted = (
                spectrum
                * areas(self.axis)[:, :count]
                * (2 * (2 * math.pi / self.system.wavelength) ** 2)
            )
            across = product(weighted, versines)
            halved += product(versines.T, weighted.sum(axis=1)[:, None] - across) + across.sum(
                axis=0
            )
        sides = np.exp(-np.clip(np.minimum(halved, self._seeing), 0, 60))
        return TipImage(image.separations, self.perfect.otf * (sides[0] + sides[1]) / 2)

    def gain(self, image: TipImage) -> float:
        return mean_gain(image, self.perfect, self.axis)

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


def mean_gain(image: TipImage, perfect: TipImage, axis: Axis) -> float:
    """|R| over the perfect image's, as a mean over the sensor's square."""
    ratio = np.sqrt(image.power_on(axis) / _perfect_power(perfect, axis))
    return float(axis.weights @ ratio @ axis.weights / axis.weights.sum() ** 2)


@cached
def _perfect_power(perfect: TipImage, axis: Axis) -> Array:
    return perfect.power_on(axis)


@cached
def _settled(conditions: Conditions) -> tuple[TipImage, float]:
    feedback = _Feedback(conditions.system)
    image = feedback.settled()
    return image, feedback.gain(image)


def on_sky(system: System) -> System:
    """With the image that really falls on its pyramid, if the optical gain is automatic."""
    if system.optical_gain is not None or system.sensor.image is None:
        return system
    image, gain = _settled(Conditions(replace(system, guiding=None)))
    return replace(_with_image(system, image), optical_gain=gain)


def hopeful_gain(system: System) -> float:
    """What the residual would make it, even with the noise and the aliasing of a perfect image."""
    feedback = _Feedback(system)
    return feedback.gain(
        feedback.image_after(feedback.perfect, feedback.aliasing(feedback.perfect))
    )
