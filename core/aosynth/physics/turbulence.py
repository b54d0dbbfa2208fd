"""The atmosphere along the line of sight, and its spectrum (Eq. 32)."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import j1

from aosynth.design.design import Design
from aosynth.design.linked import Linked
from aosynth.physics.quadrature import gauss_legendre
from aosynth.units import ARCSEC, SEEING_WAVELENGTH, Array


@dataclass(frozen=True)
class Turbulence:
    """Slant quantities, without the layers of no weight. `r0` is at 500 nm."""

    r0: float
    outer_scale: float
    weights: Array
    heights: Array
    winds: Array

    @property
    def strength(self) -> float:
        """The factor that turns `von_karman` into the spectrum of optical path."""
        return float(0.0229 * self.r0 ** (-5 / 3) * (SEEING_WAVELENGTH / (2 * math.pi)) ** 2)

    def r0_at(self, wavelength: float) -> float:
        return float(self.r0 * (wavelength / SEEING_WAVELENGTH) ** (6 / 5))

    @property
    def isoplanatic_angle(self) -> float:
        return self._coherence(np.abs(self.heights))

    @property
    def coherence_time(self) -> float:
        return self._coherence(np.hypot(self.winds[:, 0], self.winds[:, 1]))

    def _coherence(self, per_layer: Array) -> float:
        moment = float(self.weights @ per_layer ** (5 / 3))
        return 0.314 * self.r0 / moment ** (3 / 5) if moment else math.inf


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
    r0 = 0.98 * SEEING_WAVELENGTH / (air.seeing_arcsec * ARCSEC) * cosine ** (3 / 5)
    return Turbulence(r0, air.outer_scale_m, *_layers(air.wind_scale, cosine, *lists))


def von_karman(frequency_squared: Array, outer_scale: float) -> Array:
    """(f² + L0⁻²)^(−11/6)."""
    return np.asarray((frequency_squared + outer_scale**-2) ** (-11 / 6))


def tilt_moment(half_width: float, outer_scale: float) -> float:
    """∫ f² `von_karman` over 0 < fx, fy < `half_width`, radially in closed form."""
    nodes, weights = gauss_legendre(12)
    floor = outer_scale**-2
    top = (half_width / np.cos(nodes * math.pi / 4)) ** 2 + floor
    radial = 3 * top ** (1 / 6) + 0.6 * floor * top ** (-5 / 6) - 3.6 * floor ** (1 / 6)
    return float(math.pi / 2 * weights @ radial)


def piston_filter(frequency: Array, diameter: float) -> Array:
    """1 − (2 J1(πDf) / πDf)²: the share of a frequency's power that is not piston."""
    x = math.pi * diameter * frequency
    series = x**2 / 4 * (1 - 5 * x**2 / 48)  # The difference from 1 would round away.
    return np.asarray(np.where(x < 0.01, series, 1 - (2 * j1(x) / x) ** 2))
