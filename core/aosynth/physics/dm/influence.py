"""Influence functions, and their Fourier transforms. Lengths are in actuator pitches."""

import functools
import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from aosynth.design.design import Design
from aosynth.design.linked import Linked, Stamped, Surface
from aosynth.errors import DesignError
from aosynth.runtime.cache import cached
from aosynth.units import Array


class Influence(Protocol):
    """Its transform is `across_y(v) @ across_x(u).T`, which is cheap on a product grid."""

    @property
    def reach(self) -> float:
        """The frequency past which the transform no longer matters."""

    def across_x(self, u: Array) -> Array: ...

    def across_y(self, v: Array) -> Array: ...

    def profile(self, x: Array) -> Array:
        """The function along the x axis, with a peak of 1."""


@dataclass(frozen=True)
class Gaussians:
    """Σ height · exp(−decay r²)."""

    heights: tuple[float, ...]
    decays: tuple[float, ...]
    reach = 2.5

    def across_x(self, u: Array) -> Array:
        decays = np.array(self.decays)
        area = math.pi * np.array(self.heights) / decays
        factors: Array = np.sqrt(area) * np.exp(-((math.pi * u[:, None]) ** 2) / decays)
        return factors

    across_y = across_x

    def profile(self, x: Array) -> Array:
        heights: Array = np.exp(-np.outer(x**2, self.decays)) @ self.heights
        return heights


@dataclass(frozen=True)
class Bilinear:
    """The paper's pyramid: (1 − |x|) (1 − |y|)."""

    reach = 7.5

    def across_x(self, u: Array) -> Array:
        return np.sinc(u)[:, None] ** 2

    across_y = across_x

    def profile(self, x: Array) -> Array:
        return np.asarray(np.maximum(0, 1 - np.abs(x)))


class InfluenceMap:
    """A map on evenly spaced `x` and `y` from its centre.

    Only its part that is even in x and in y is kept, so that the mirror's transfer is real.
    """

    def __init__(self, surface: Array, x: Array, y: Array) -> None:
        step_x, step_y = float(x[1] - x[0]), float(y[1] - y[0])
        left, strengths, right = np.linalg.svd(surface, full_matrices=False)
        kept = strengths > 1e-6 * strengths[0]
        self._x, self._y = x, y
        self._x_factors = right[kept].T * step_x
        self._y_factors = left[:, kept] * strengths[kept] * step_y
        self._nyquist = 0.5 / max(step_x, step_y)
        self.reach = min(3.5, self._nyquist)

    def _transform(self, frequency: Array, positions: Array, factors: Array) -> Array:
        waves = np.cos(2 * math.pi * np.outer(frequency, positions))
        transform: Array = (np.abs(frequency) < self._nyquist)[:, None] * (waves @ factors)
        return transform

    def across_x(self, u: Array) -> Array:
        return self._transform(u, self._x, self._x_factors)

    def across_y(self, v: Array) -> Array:
        return self._transform(v, self._y, self._y_factors)

    def profile(self, x: Array) -> Array:
        def interpolated(at: Array, positions: Array, factors: Array) -> Array:
            even = sum(np.sinc(2 * self._nyquist * (s * at[:, None] - positions)) for s in (1, -1))
            return np.asarray(even @ factors)

        row = interpolated(np.zeros(1), self._y, self._y_factors)[0]
        heights = interpolated(np.append(x, 0), self._x, self._x_factors) @ row
        return np.asarray(heights[:-1] / heights[-1])


def xinetics_shape(radius: Array) -> Array:
    """The Keck and Altair fit, as OOMAO quotes it from Keck AO note 1151."""
    u = 0.180267421 * np.minimum(radius, 6)
    mask = np.exp(-150 * u**8)
    t = u ** ((2.24506 + 6.28464 * u**2 - 18.1956 * u**4 + 31.2025 * u**6) * mask)
    shape: Array = np.exp(-76.9336 * t) * (1 - 39.7956 * t) * mask
    return shape


@functools.cache
def _xinetics() -> InfluenceMap:
    positions = np.arange(-48, 49) / 12
    return InfluenceMap(
        xinetics_shape(np.hypot(positions, positions[:, None])), positions, positions
    )


def built_in(name: str, coupling: float) -> Influence | None:
    """None is the ideal mirror, which has a transfer function but no finite shape."""
    match name:
        case "gaussian":
            return Gaussians((1.0,), (-math.log(coupling),))
        case "pyramid":
            return Bilinear()
        case "xinetics":
            return _xinetics()
        case "mems":  # Two Gaussians fitted to a Boston kilo-DM map, within 3 % of its peak.
            return Gaussians((0.6, 0.4), (0.5 / 0.40**2, 0.5 / 0.86**2))
    return None


@cached
def _measured(surface: Stamped[Surface]) -> InfluenceMap:
    return InfluenceMap(*surface.value[:3])


def influence_of(design: Design, linked: Linked) -> Influence | None:
    dm = design.dm
    if dm.influence != "file" or design.loop.mode == "off":
        return built_in(dm.influence, dm.coupling)
    if linked.influence is None:
        raise DesignError(
            'dm.influence is "file", but dm.influence_file is not set.', "dm.influence_file"
        )
    return _measured(linked.influence)
