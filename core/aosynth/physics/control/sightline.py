"""A loop, as one target sees it in one colour."""

from dataclasses import dataclass
from typing import NamedTuple

from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.runtime.cache import lazy
from aosynth.units import Array


class Chromatic(NamedTuple):
    """How the target's light differs from the star's on its way down, beyond the factor ν."""

    wavelength: float | None
    """The target's, if scintillation counts."""
    parting: float
    """How far apart, along y, the two colours are above all the air."""
    zenith_cosine: float


@dataclass(frozen=True)
class Sightline:
    loop: HighOrderLoop
    target: complex
    dispersion: float
    """ν: the air's refractivity at the sensor's wavelength, over that at the target's (Eq. 8)."""
    chromatic: Chromatic | None = None

    @lazy
    def parallax(self) -> Array:
        """[layer, star, x or y] → h (θ_star − θ_target), as in Eq. 28."""
        stars = self.loop.beam_shifts
        return stars - self.loop.shifts_towards((self.target,)) if self.target else stars
