"""A loop, as one target sees it in one colour."""

from dataclasses import dataclass

from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.runtime.cache import lazy
from aosynth.units import Array


@dataclass(frozen=True)
class Sightline:
    loop: HighOrderLoop
    target: complex
    dispersion: float
    """ν: the air's refractivity at the sensor's wavelength, over that at the target's (Eq. 8)."""

    @lazy
    def parallax(self) -> Array:
        """[layer, star, x or y] → h (θ_star − θ_target), as in Eq. 28."""
        stars = self.loop.beam_shifts
        return stars - self.loop.shifts_towards((self.target,)) if self.target else stars
