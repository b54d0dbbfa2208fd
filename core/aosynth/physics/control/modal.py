"""An integrator with the best gain for each |f|, as a real system has one for each mode.

A mode mixes all the directions of f, so at each radius the gain minimises the mean over them of
W (1 + P − 2 Re A) + N × the noise gain, for a perfect mirror and the target on the star.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from aosynth.numerics.half_plane import mirrored, radii_on
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid
from aosynth.physics.atmosphere.spectrum import von_karman
from aosynth.physics.control.controller import Controller, Margins, NoiseFilter
from aosynth.physics.control.disturbance import Disturbance
from aosynth.physics.control.integrator import Integrator
from aosynth.physics.control.law import Node, Ratio, Timing
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.pausing import portions
from aosynth.units import Array

_RADII, _DIRECTIONS_IN_A_QUADRANT, _NOISE_NODES = 40, 8, 32
# The gains that are tried, over the ceiling. A parabola finds the best between them.
_STEPS, _POWER = np.linspace(0.1, 1, 24), 3


class ModalLaw(NamedTuple):
    timing: Timing
    memory: float
    part: float
    """Of a frame, in the lag."""
    gains: Array

    def filter(self, angle: Any, half_frame: Any, delayed: Any, gamma: Any, node: Node) -> Ratio:
        z, gain = half_frame * half_frame, self.gains[node]
        return gain, 1 - self.memory * z + delayed * (gain - gain * self.part * (1 - z))


class _Rings(NamedTuple):
    radii: Array
    points: Array
    """[radius, direction, x or y], over the half of each ring that lies inside the square."""
    axis: Axis
    """Even in log f. The noise is found on it, and interpolated."""


@cached
def _rings(lowest: float, cutoff: float) -> _Rings:
    radii = np.geomspace(min(lowest, cutoff), math.sqrt(2) * cutoff, _RADII)
    first = np.arccos(np.minimum(cutoff / radii, 1))[:, None]
    steps = (np.arange(_DIRECTIONS_IN_A_QUADRANT) + 0.5) / _DIRECTIONS_IN_A_QUADRANT
    quadrant = radii[:, None] * np.exp(1j * (first + (math.pi / 2 - 2 * first) * steps))
    nodes = np.geomspace(quadrant.imag.min(), cutoff, _NOISE_NODES)
    points = np.hstack([quadrant, 1j * quadrant])[..., None].view(float)
    return _Rings(radii, points, Axis(nodes, np.gradient(nodes)))


@cached
def _between_nodes(lowest: float, cutoff: float) -> Array:
    """[radius, direction, x or y, node] → the weights that interpolate linearly in log f."""
    rings = _rings(lowest, cutoff)
    logs, points = np.log(rings.axis.nodes), np.abs(rings.points[:, :_DIRECTIONS_IN_A_QUADRANT])
    places = np.interp(np.log(points), logs, range(len(logs)))
    return np.asarray(np.maximum(1 - np.abs(places[..., None] - np.arange(len(logs))), 0))


def _law_with(ceiling: Integrator, gains: Array) -> ModalLaw:
    return ModalLaw(ceiling.timing, 1.0 - ceiling.leak, ceiling.lag_frames % 1, gains)


@cached
def _noise_gains(ceiling: Integrator) -> Array:
    tried = (replace(ceiling, gain=gain) for gain in (ceiling.gain * _STEPS**_POWER).tolist())
    return np.array([each.noise_filter().mean for each in tried])


@cached
def _rejections(ceiling: Integrator, layers: Arrays, lowest: float, cutoff: float) -> Array:
    """[radius, gain]"""
    from aosynth.physics.control.response_kernel import mean_rejections  # It loads numba.

    (weights, winds), points = layers.arrays, _rings(lowest, cutoff).points
    law, total = _law_with(ceiling, ceiling.gain * _STEPS[None] ** _POWER), np.zeros(1)
    for some in portions(len(weights), 50 * points.size):
        x = (ceiling.period * points @ winds[some].T).reshape(len(points), -1)
        shares = np.tile(weights[some], points.shape[1]) / points.shape[1]
        total = total + mean_rejections(law, len(_STEPS), x, shares)
    return total


def _least(costs: Array) -> Array:
    """For each row, where among the `_STEPS` the parabola through its best three has its least."""
    rows, best = np.arange(len(costs)), costs.argmin(axis=1)
    middle = best.clip(1, len(_STEPS) - 2)
    before, at, after = (costs[rows, middle + side] for side in (-1, 0, 1))
    bend = before - 2 * at + after
    place = np.where(bend > 0, middle + (before - after) / (2 * np.maximum(bend, 1e-300)), best)
    return np.asarray(np.interp(place, range(len(_STEPS)), _STEPS))


@cached
def _best_gains(ceiling: Integrator, disturbance: Disturbance) -> tuple[Array, Array]:
    """Radii, and the gain at each."""
    air, span = disturbance.turbulence, (disturbance.tilt_frequency, disturbance.sensor.cutoff)
    rings, between = _rings(*span), _between_nodes(*span)
    logs = np.log(disturbance.noise_on(rings.axis)[:, :_NOISE_NODES] + 1e-300)
    noise = np.exp((between[..., 1, :] @ logs * between[..., 0, :]).sum(axis=-1)).mean(axis=1)
    lag = _rejections(ceiling, Arrays(air.weights, air.winds), *span)
    costs = von_karman(rings.radii**2, air.outer_scale)[:, None] * lag
    costs += np.outer(noise, _noise_gains(ceiling))
    return rings.radii, ceiling.gain * _least(np.log(costs + 1e-300)) ** _POWER


@cached
def _log_radii(axis: Axis) -> Array:
    return np.log(radii_on(axis))


@dataclass(frozen=True)
class Modal(Integrator):
    """Its `gain` is the ceiling."""

    disturbance: Disturbance | None = field(default=None, repr=False)
    tunes_itself = True

    def tuned_to(self, disturbance: Disturbance) -> Controller:
        return replace(self, disturbance=disturbance)

    def _plain(self, gain: float) -> Integrator:
        return Integrator(self.period, self.lag_frames, gain, self.leak)

    def _gains(self, log_radii: Array | float) -> Array:
        if self.disturbance is None:
            return np.full(np.shape(log_radii), self.gain)
        radii, gains = _best_gains(self._plain(self.gain), self.disturbance)
        return np.asarray(np.interp(log_radii, np.log(radii), gains))

    def law_on(self, grid: Grid) -> ModalLaw:
        return _law_with(self, mirrored(self._gains(_log_radii(grid.axis))))

    def noise_gain_on(self, axis: Axis) -> Array:
        """Over its value for a slow loop, its inverse is nearly linear in the gain."""
        tried, gains = self.gain * _STEPS**_POWER, self._gains(_log_radii(axis))
        ratios = tried**2 / (tried + self.leak) / _noise_gains(self._plain(self.gain))
        return mirrored(gains**2 / (gains + self.leak) / np.interp(gains, tried, ratios))

    def noise_filter(self, reach: float = 0.5) -> NoiseFilter:
        return self._plain(self.gain).noise_filter(reach)

    def at(self, frequency: complex) -> Controller:
        return self._plain(float(self._gains(math.log(abs(frequency)))))

    @property
    def for_tilt(self) -> Controller:
        return self.at(1e-9)

    @property
    def largest_gain(self) -> float:
        if self.disturbance is None:
            return self.gain
        return float(_best_gains(self._plain(self.gain), self.disturbance)[1].max())

    @property
    def margins(self) -> Margins:
        return self._plain(self.largest_gain).margins
