"""A pyramid's optical gain, from the image that the loop itself leaves on its tip.

A poorer image gives a weaker response, so more noise and aliasing, and so a poorer image. This is
followed from a perfect image to where it settles. It cannot run past the uncorrected image.
The residual's speckles on the tip also make a false signal, which is found along with it.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aosynth.imaging.structure import Structure, even_coefficients, sandwiched, waves
from aosynth.numerics.half_plane import areas
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import budget_weights
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.open_loop import NO_CORRECTION
from aosynth.physics.control.reconstructor import Average
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.photometry.sources import NaturalStars
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.noise import averaged_noise
from aosynth.physics.terms.sampling import frequency_axis, sampling_of
from aosynth.physics.terms.spectra import spectra_on, variances
from aosynth.physics.wfs.pyramid import Pyramid
from aosynth.physics.wfs.tip_image import TipImage
from aosynth.runtime.cache import cached
from aosynth.runtime.jit import kernel
from aosynth.runtime.pausing import give_way
from aosynth.units import Array

# The response is an integral over the whole image, so a coarse grid gives it well enough.
_DRAFT_FINENESS = 0.6
_ALL_TURBULENCE = frozenset({"high_frequency", "aniso_servo"})
# On the response, which then moves the noise by less than the 0.5 % that a term is converged to.
_TOLERANCE = 3e-3
# Only guards: it settles in a few passes.
_MOST_PASSES, _MOST_STEPS = 30, 400
# The false signal is 0.08 g (1 − S)³ / (1 + m/2). The cube is a sine's first non-linear term. The
# rest is fitted to 21 runs of a diffractive closed loop, which docs/trust.md describes.
_NON_LINEARITY, _HALVING_MODULATION = 0.08, 2.0


class Phase(NamedTuple):
    """Of some terms, at the sensor's wavelength."""

    halved: Array
    """D/2, at (x, y) and at (−x, y)."""
    variance: float


class Tip(NamedTuple):
    image: TipImage
    gain: float = 1.0
    strehl: float = 1.0
    """exp(−variance) of the residual that makes the image."""


def _as_averaged_stars(loop: HighOrderLoop) -> HighOrderLoop:
    """A laser's own light meets no cone effect. Tomography counts as no better than an average."""
    stars = NaturalStars(loop.source.directions, loop.source.light, loop.source.width)
    return replace(loop.with_one_mirror, source=stars, reconstructor=Average())


def _phase(loop: HighOrderLoop, star: complex, terms: frozenset[str], separations: Axis) -> Phase:
    if not terms:
        return Phase(np.zeros((2, len(separations), len(separations))), 0.0)
    loop = replace(loop, terms=terms)
    sightline = Sightline(loop, star, dispersion=1.0)
    sampling = sampling_of(sightline, _DRAFT_FINENESS)
    spectra = spectra_on(sampling.axis, sightline, sampling)
    even, odd = Structure(loop, sampling, spectra, Extras(), loop.wavelength).halved(separations)
    path = sum(variances(loop, sampling, spectra).values())
    return Phase(np.array([even + odd, even - odd]), (2 * math.pi / loop.wavelength) ** 2 * path)


def _with_tip(loop: HighOrderLoop, pyramid: Pyramid, tip: Tip) -> HighOrderLoop:
    modulation = pyramid.knee * loop.diameter
    false = _NON_LINEARITY * tip.gain * (1 - tip.strehl) ** 3
    false /= 1 + modulation / _HALVING_MODULATION
    measurement = loop.measurement._replace(false_signal=false)
    return replace(loop, sensor=replace(pyramid, image=tip.image), measurement=measurement)


@kernel
def _exponents(turbulence: Array, aliasing: Array, noise: Array, seeing: Array) -> Array:
    """−D/2 on both sides. It is no worse than with no correction."""
    found = np.empty_like(seeing)
    for side in range(2):
        for row in range(len(noise)):
            for column in range(len(noise)):
                at = side, row, column
                halved = min(turbulence[at] + aliasing[at] + noise[row, column], seeing[at])
                found[at] = -min(max(halved, 0.0), 60.0)
    return found


class _Feedback:
    """Works towards the star; with several, on the mean over them."""

    def __init__(self, loop: HighOrderLoop, pyramid: Pyramid) -> None:
        self._loop, self._pyramid, self.perfect = loop, pyramid, Tip(pyramid.image)
        self._star, uncorrected = loop.source.directions[0], replace(loop, controller=NO_CORRECTION)
        self._separations = pyramid.image.separations
        self._seeing = _phase(uncorrected, self._star, _ALL_TURBULENCE, self._separations).halved
        self._fixed, self._half_perfect = self._turbulence(), pyramid.image.otf / 2
        self.axis = frequency_axis(pyramid, loop.mirror, loop.diameter, _DRAFT_FINENESS)

    def _turbulence(self) -> Phase:
        loop, terms = self._loop, self._loop.terms & _ALL_TURBULENCE
        each = [_phase(loop, star, terms, self._separations) for star in loop.source.directions]
        halves, total = np.mean([own.halved for own in each], 0), sum(own.variance for own in each)
        return Phase(halves, total / loop.stars)

    def _retune(self, tip: Tip) -> None:
        if self._loop.controller.tunes_itself and tip is not self.perfect:
            controller = _with_tip(self._loop, self._pyramid, tip).tuned().controller
            self._loop = replace(self._loop, controller=controller)
            self._fixed = self._turbulence()

    def aliasing(self, tip: Tip) -> Phase:
        linear = _with_tip(self._loop, self._pyramid, Tip(tip.image))
        return _phase(linear, self._star, self._loop.terms & {"aliasing"}, tip.image.separations)

    def _noise(self, tip: Tip) -> Phase:
        """With the false signal. Only its part that is even in x and in y reaches the response."""
        loop, count = _with_tip(self._loop, self._pyramid, tip), len(self.axis)
        versines = waves(self.axis, tip.image.separations, np.float64)[0]
        spectrum = averaged_noise(Sightline(loop, self._star, 1.0), self.axis)
        spectrum *= (2 * math.pi / loop.wavelength) ** 2
        weighted = (spectrum[:, :count] + spectrum[:, count:]) * areas(self.axis)[:, :count]
        variance = float(np.vdot(budget_weights(self.axis, loop.diameter), spectrum))
        return Phase(sandwiched(even_coefficients(weighted), versines), variance)

    def after(self, tip: Tip, aliasing: Phase) -> Tip:
        """What the loop leaves, if the pyramid responds as it would with `tip`."""
        give_way()
        noise, seeing = self._noise(tip), self._seeing
        sides = _exponents(self._fixed.halved, aliasing.halved, noise.halved, seeing)
        otf = np.add(*np.exp(sides, out=sides))
        image = TipImage(tip.image.separations, np.multiply(otf, self._half_perfect, out=otf))
        variance = self._fixed.variance + aliasing.variance + noise.variance
        return Tip(image, self._gain(image), math.exp(-variance))

    def _gain(self, image: TipImage) -> float:
        """|R| over the perfect image's, as a mean over the sensor's square."""
        axis, weights = self.axis, self.axis.weights
        ratio = np.sqrt(image.power_on(axis) / self.perfect.image.power_on(axis))
        return float(weights @ ratio @ weights / weights.sum() ** 2)

    def _change(self, before: Tip, after: Tip) -> float:
        """The most by which the response has changed anywhere, as a share."""
        ratios = after.image.power_on(self.axis) / before.image.power_on(self.axis)
        return math.log(max(ratios.max(), 1 / ratios.min())) / 2

    def _with_its_noise(self, tip: Tip, aliasing: Phase) -> Tip:
        change = math.inf
        for _ in range(_MOST_STEPS):
            last, tip = tip, self.after(tip, aliasing)
            earlier, change = change, self._change(last, tip)
            # What is still to come is a geometric series.
            if change <= _TOLERANCE / 3 * max(1 - change / earlier, 0.003):
                break
        return tip

    def settled(self) -> Tip:
        tip, change = self.perfect, 0.0
        for _ in range(_MOST_PASSES):  # Aliasing and tuning are dear, and change little.
            self._retune(tip)
            last, tip = tip, self._with_its_noise(tip, self.aliasing(tip))
            earlier, change = change, self._change(last, tip)
            # The next pass would shrink as this one did, and is not worth making just to see that.
            if change < _TOLERANCE or change**2 < _TOLERANCE / 3 * (earlier - change):
                break
        return tip


@cached
def _settled(loop: HighOrderLoop, pyramid: Pyramid) -> Tip:
    return _Feedback(loop, pyramid).settled()


def tip_of(loop: HighOrderLoop) -> Tip | None:
    """What really falls on the tip of a system's pyramid, if its gain is automatic."""
    sensor = loop.sensor
    if isinstance(sensor, Pyramid) and sensor.follows_residual:
        return _settled(_as_averaged_stars(loop), sensor)
    return None


def on_sky(loop: HighOrderLoop) -> tuple[HighOrderLoop, float | None]:
    """With that tip's response and false signal, if there is one; and the optical gain."""
    if isinstance(loop.sensor, Pyramid) and (tip := tip_of(loop)):
        return _with_tip(loop, loop.sensor, tip).tuned(), tip.gain
    return loop, loop.measurement.optical_gain if loop.controller.corrects else None


def optical_gain_bound(loop: HighOrderLoop, pyramid: Pyramid) -> float:
    """What the residual would make it, even with the noise and the aliasing of a perfect image."""
    feedback = _Feedback(_as_averaged_stars(loop), pyramid)
    perfect = feedback.perfect
    return feedback.after(perfect, feedback.aliasing(perfect)).gain
