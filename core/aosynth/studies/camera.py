"""A star as a fast camera would see it: short exposures, and their mean."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.imaging.frozen_flow import MOST_LAYERS, flowing, frame_step, short_exposure
from aosynth.imaging.screens import screen_size
from aosynth.inputs.links import Resolved
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.units import Array

# Across the pupil. The image is twice as many.
_MOST_PIXELS, _PIXELS_IN_R0 = 384, 3


class CameraFrame(NamedTuple):
    number: int
    """From 1."""
    path: Array
    """NaN outside the pupil."""
    image: Array
    mean: Array


class Camera:
    """With and without the correction, it has the same pixels."""

    def __init__(self, resolved: Resolved, corrected: bool = True) -> None:
        own = resolved if corrected else resolved.with_values({"loop.mode": "off"})
        self.work = work = Computation(own)
        loop, self.wavelength = work.loop, work.system.wavelength
        cells = loop.diameter / loop.turbulence.r0_at(self.wavelength)
        self._wanted = max(screen_size(loop), round_up_to_ladder(_PIXELS_IN_R0 * cells, 1, 1))
        self.screens = work.screens(int(min(self._wanted, _MOST_PIXELS)))
        self.step = frame_step(loop.turbulence, loop.diameter)
        self.pixel_mas = work.resolution_mas / 2
        flat = np.zeros_like(self.screens.amplitude)
        self.perfect_peak = float(short_exposure(self.screens.amplitude, flat, 1).max())

    @property
    def remarks(self) -> list[str]:
        """What the frames leave out, beyond what is always illustrative."""
        science, air = self.work.design.science, self.work.loop.turbulence
        doubts = {
            "They are at the band's centre alone.": science.width_um > 0,
            f"Only the {MOST_LAYERS} strongest layers' winds blow.": len(air.weights) > MOST_LAYERS,
            "The halo is wider than the camera, and folds back in.": self._wanted > _MOST_PIXELS,
        }
        return [text for text, holds in doubts.items() if holds]

    def frames(self, seed: int = 0) -> Iterator[CameraFrame]:
        amplitude, total = self.screens.amplitude, np.zeros(1)
        for number, path in enumerate(flowing(self.screens, self.step, seed), 1):
            image = short_exposure(amplitude, path, self.wavelength)
            total = total + image
            yield CameraFrame(
                number, np.where(amplitude > 0.5, path, np.nan), image, total / number
            )
