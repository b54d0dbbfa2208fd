"""The layers of turbulence along the line of sight."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from aosynth.design.design import Design
from aosynth.design.linked import Linked
from aosynth.runtime.cache import ByValue
from aosynth.units import ARCSEC, COHERENCE, SEEING_PER_RESOLUTION, SEEING_WAVELENGTH, Array

# In the spectrum of phase, 0.0229 r0^(−5/3) f^(−11/3) (Noll 1976).
_KOLMOGOROV = 0.0229


@dataclass(frozen=True, eq=False)
class Turbulence(ByValue):
    """Slant quantities, without the layers of no weight. `r0` is at 500 nm."""

    r0: float
    outer_scale: float
    weights: Array
    heights: Array
    winds: Array

    @property
    def strength(self) -> float:
        """The factor that turns `von_karman` into the spectrum of optical path."""
        return float(_KOLMOGOROV * self.r0 ** (-5 / 3) * (SEEING_WAVELENGTH / (2 * math.pi)) ** 2)

    def r0_at(self, wavelength: float) -> float:
        return float(self.r0 * (wavelength / SEEING_WAVELENGTH) ** (6 / 5))

    @property
    def isoplanatic_angle(self) -> float:
        return self.coherence(np.abs(self.heights))

    @property
    def coherence_time(self) -> float:
        return self.coherence(np.hypot(self.winds[:, 0], self.winds[:, 1]))

    def coherence(self, per_layer: Array) -> float:
        """The factor on these shifts of the layers that gives 1 rad² at 500 nm."""
        moment = float(self.weights @ per_layer ** (5 / 3))
        return COHERENCE * self.r0 / moment ** (3 / 5) if moment else math.inf


@functools.lru_cache(maxsize=16)
def _layers(
    wind_scale: float, cosine: float, *lists: tuple[float, ...]
) -> tuple[Array, Array, Array]:
    layers = np.array(lists)
    heights, weights, speeds, directions = layers[:, layers[1] > 0]
    winds = wind_scale * speeds * np.exp(1j * np.radians(directions))
    return weights / weights.sum(), heights / cosine, winds.view(float).reshape(-1, 2)


def turbulence_of(design: Design, linked: Linked) -> Turbulence:
    air = linked.atmosphere_of(design)
    cosine = math.cos(math.radians(design.telescope.zenith_deg))
    lists = air.heights_m, air.weights, air.wind_speeds_m_s, air.wind_directions_deg
    r0 = (
        SEEING_PER_RESOLUTION * SEEING_WAVELENGTH / (air.seeing_arcsec * ARCSEC) * cosine ** (3 / 5)
    )
    return Turbulence(r0, air.outer_scale_m, *_layers(air.wind_scale, cosine, *lists))
