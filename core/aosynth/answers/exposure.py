"""How well a point source is detected in the long-exposure PSF.

In a circle that holds the share E of its S electrons a second, on n pixels, over a time T in
exposures of t: S/N = S E T / √(S E T + n T (B + dark + read² / t)).
"""

import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.imaging.metrics import LongExposure
from aosynth.physics.photometry.flux import dimming
from aosynth.physics.photometry.science_light import science_light
from aosynth.runtime.cache import lazy
from aosynth.units import MAS, Array

# Between the circles that are tried first, and how often that step is then halved.
_STEP, _HALVINGS = 1.4, 4
# In diameters of half the light. Only a source that outshines the sky by far could use more.
_WIDEST, _WIDEST_OF_A_CORE = 8, 40


class Circle(NamedTuple):
    diameter_mas: float
    share: float
    pixels: float


class Detection:
    """Electrons are per second."""

    def __init__(
        self, design: Design, image: LongExposure, area: float, resolution_mas: float
    ) -> None:
        self.camera = camera = design.camera
        light, self._image, self._resolution_mas = science_light(design), image, resolution_mas
        self.pixel_mas = resolution_mas / 2 if camera.pixel_mas == "auto" else camera.pixel_mas
        self._zero = area * light.zero_magnitude
        self.electrons_per_s = self._zero * dimming(camera.magnitude)
        self.background_e_per_s = area * light.background * (self.pixel_mas / 1000) ** 2
        self._steady = self.background_e_per_s + camera.dark_e_per_s
        self.pixel_variance = self._steady + camera.read_noise_e**2 / camera.exposure_s
        self._circle = functools.cache(self._circle_of)

    def _circle_of(self, diameter_mas: float) -> Circle:
        share = min(max(self._image.encircled(diameter_mas * MAS), 1e-30), 1)
        return Circle(
            diameter_mas, share, max(math.pi / 4 * (diameter_mas / self.pixel_mas) ** 2, 1)
        )

    def _diameters(self) -> Iterator[float]:
        """From the circle with one pixel's area."""
        diameter = self.pixel_mas * 2 / math.sqrt(math.pi)
        half = self._image.half_energy_diameter / MAS
        widest = max(_WIDEST * half, _WIDEST_OF_A_CORE * self._resolution_mas, diameter)
        while diameter <= widest:
            yield diameter
            diameter *= _STEP

    def _best(self, merit: Callable[[Circle], float]) -> Circle:
        """A core and a halo may each have a best circle, so the whole range is tried first."""
        if self.camera.aperture_mas != "auto":
            return self._circle(self.camera.aperture_mas)
        best, step = max(map(self._circle, self._diameters()), key=merit), _STEP
        for _ in range(_HALVINGS):
            step = math.sqrt(step)
            nearby = (best.diameter_mas * factor for factor in (1, step, 1 / step))
            best = max(map(self._circle, nearby), key=merit)
        return best

    def _snr(self, circle: Circle, electrons: float) -> float:
        signal = electrons * circle.share
        return signal * math.sqrt(
            self.camera.total_s / (signal + circle.pixels * self.pixel_variance)
        )

    def _limit(self, circle: Circle) -> float:
        wanted, time = self.camera.snr**2, self.camera.total_s
        counted = wanted / 2 + math.sqrt(
            wanted**2 / 4 + wanted * circle.pixels * time * self.pixel_variance
        )
        return 2.5 * math.log10(self._zero * circle.share * time / counted)

    @lazy
    def _chosen(self) -> Circle:
        return self._best(lambda circle: self._snr(circle, self.electrons_per_s))

    @property
    def aperture_mas(self) -> float:
        return self._chosen.diameter_mas

    @property
    def snr(self) -> float:
        return self._snr(self._chosen, self.electrons_per_s)

    @property
    def seconds_to_snr(self) -> float:
        return self.camera.total_s * (self.camera.snr / self.snr) ** 2

    @lazy
    def limiting_magnitude(self) -> float:
        return self._limit(self._best(self._limit))

    @lazy
    def saturation_magnitude(self) -> float | None:
        """With the star on the middle of a pixel. None if the background alone fills the well."""
        room = self.camera.full_well_e / self.camera.exposure_s - self._steady
        peak = self._image.ensquared(self.pixel_mas * MAS)
        return 2.5 * math.log10(self._zero * peak / room) if room > 0 else None

    def snr_at(self, magnitudes: Array) -> Array:
        """Each in its own best circle."""
        rates = (self._zero * dimming(each) for each in magnitudes.tolist())
        return np.array(
            [
                self._snr(self._best(functools.partial(self._snr, electrons=rate)), rate)
                for rate in rates
            ]
        )

    @property
    def warnings(self) -> list[str]:
        camera, saturating = self.camera, self.saturation_magnitude
        doubts = {
            "The background alone saturates the camera: shorten camera.exposure_s.": saturating
            is None,
            "The target saturates its brightest pixel: shorten camera.exposure_s.": (
                saturating is not None and camera.magnitude < saturating
            ),
            "camera.total_s is under one exposure, so its read noise is understated.": (
                camera.total_s < camera.exposure_s
            ),
        }
        return [text for text, holds in doubts.items() if holds]
