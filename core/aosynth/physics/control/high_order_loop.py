"""The high-order loop, from source to mirrors, and the air that it looks through."""

from dataclasses import dataclass, replace

import numpy as np

from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.disturbance import Disturbance
from aosynth.physics.control.reconstructor import Reconstructor
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.photometry.sources import Source
from aosynth.physics.wfs.sensor import Measurement, Sensor
from aosynth.runtime.cache import ByValue, lazy
from aosynth.units import Array


@dataclass(frozen=True, eq=False)
class HighOrderLoop(ByValue):
    """It knows no target and no science wavelength, so what is cached for it serves them all."""

    diameter: float
    obscuration: float
    turbulence: Turbulence
    source: Source
    sensor: Sensor
    measurement: Measurement
    reconstructor: Reconstructor
    controller: Controller
    mirrors: tuple[Mirror, ...]
    """From the lowest up, whatever their order in the design."""
    conjugation: float
    """Of the first mirror. The other heights count from there."""
    mirror_heights: tuple[float, ...]
    terms: frozenset[str]
    """Those of the paper's four that count."""
    is_filtered: bool
    """Whether a spatial filter keeps aliasing from the sensor."""

    def tuned(self) -> "HighOrderLoop":
        """With a controller that suits the sensor and the air as they are now."""
        if not self.controller.tunes_itself:
            return self
        noise = self.measurement.variance / self.measurement.scale**2 / self.stars
        pupil = self.diameter, self.obscuration
        disturbance = Disturbance(self.turbulence, self.sensor, pupil, noise, not self.is_filtered)
        controller = self.controller.tuned_to(disturbance)
        return replace(
            self, controller=controller, reconstructor=self.reconstructor.behind(controller)
        )

    @property
    def mirror(self) -> Mirror:
        """The first."""
        return self.mirrors[0]

    @property
    def with_one_mirror(self) -> "HighOrderLoop":
        return replace(self, mirrors=self.mirrors[:1], mirror_heights=self.mirror_heights[:1])

    @property
    def stars(self) -> int:
        """Natural or laser."""
        return len(self.source.directions)

    @property
    def wavelength(self) -> float:
        """The sensor's."""
        return self.source.light.wavelength

    @property
    def extends_the_paper(self) -> bool:
        """Whether it has lasers or tomography, whose residual is a mean over the pupil."""
        beyond = self.reconstructor.is_tomographic or not self.source.senses_tilt
        return beyond and self.controller.corrects

    @lazy
    def layer_heights(self) -> Array:
        return self.turbulence.heights - self.conjugation

    @lazy
    def shrinking(self) -> Array:
        """γ in each layer."""
        return self.source.shrinking(self.turbulence.heights)

    @lazy
    def beam_shifts(self) -> Array:
        """[layer, star, x or y] → h θ_star: how far from the axis a star's beam crosses a layer."""
        return self.shifts_towards(self.source.directions)

    def shifts_towards(self, directions: tuple[complex, ...]) -> Array:
        shifts: Array = np.multiply.outer(self.layer_heights, directions)[..., None].view(float)
        return shifts
