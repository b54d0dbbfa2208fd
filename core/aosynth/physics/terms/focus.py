"""The drift of the sodium layer's height, which a laser takes for a focus."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import jv

from aosynth.design.design import Design
from aosynth.design.keys import why_idle
from aosynth.numerics.half_plane import radii_on
from aosynth.numerics.quadrature import Axis, graded_axis
from aosynth.numerics.special import airy
from aosynth.physics.control.integrator import Integrator
from aosynth.runtime.cache import cached
from aosynth.units import Array

# The height's one-sided spectrum at 1 Hz in m²/Hz, and its slope (Pfrommer & Hickson 2010).
_DRIFT, _SLOPE = 31.0, -1.95
# In cycles a frame. Past this the loop changes the drift by less than 10⁻⁴.
_FASTEST = 32


class FocusLaw(NamedTuple):
    """The spectrum of Zernike's focus, (J3(πDf)/f)², for unit variance after the piston filter."""

    diameter: float

    def spectrum(self, frequency: Array) -> Array:
        shape = jv(3, math.pi * self.diameter * frequency) / frequency
        return np.asarray(3 / math.pi / _share_without_piston() * shape**2)

    def structure(self, separations: Axis) -> Array:
        """D/2."""
        return _structure(self.diameter, separations)


@functools.cache
def _share_without_piston() -> float:
    axis = graded_axis(20, 1, 40)
    u = axis.nodes
    return 1 - float(axis.weights @ (6 * (jv(3, math.pi * u) * airy(u)) ** 2 / u))


@cached
def _structure(diameter: float, separations: Axis) -> Array:
    """The spectrum's transform is the mode's own autocorrelation, which has a closed form."""
    s = np.minimum(radii_on(separations) / diameter, 1)
    polynomial = 5 - 28 / 3 * s**2 + 16 / 3 * s**4
    halved = 2 / math.pi * (np.arcsin(s) + s * np.sqrt(1 - s**2) * polynomial)
    return np.asarray(halved / _share_without_piston())


@functools.cache
def _height_variance() -> float:
    """What an integrator of one second, with a gain of ½ and no lag, leaves of the drift."""
    axis = graded_axis(_FASTEST, 1e-3, 4 * _FASTEST)
    left = axis.nodes**_SLOPE * Integrator(1.0, 0.0, 0.5).rejection(axis.nodes)
    return _DRIFT * float(axis.weights @ left - _FASTEST ** (_SLOPE + 1) / (_SLOPE + 1))


def focus_variance(design: Design) -> float:
    laser, telescope = design.guide_star, design.telescope
    if not (laser.focus_period_s and design.has_lasers):
        return 0.0
    if why_idle(design, "guide_star.focus_period_s"):
        return 0.0
    cosine = math.cos(math.radians(telescope.zenith_deg))
    per_metre = telescope.diameter_m**2 * cosine / (16 * math.sqrt(3) * laser.height_m**2)
    return float(per_metre**2 * _height_variance() * laser.focus_period_s ** -(_SLOPE + 1))
