"""A filter on the last few frames, in pseudo-open loop: H = Σ a_i z^i. It cannot diverge."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aosynth.physics.control.controller import Controller, NoiseFilter
from aosynth.physics.control.integrator import Integrator
from aosynth.physics.control.law import Node, Ratio, Timing
from aosynth.units import Array


class TapsLaw(NamedTuple):
    timing: Timing
    taps: Array
    """[row, column, frame, real or imaginary]"""
    varies: int
    """0 if the first row and column serve all."""

    def filter(self, angle: Any, half_frame: Any, delayed: Any, gamma: Any, node: Node) -> Ratio:
        row, column, z = self.varies * node[0], self.varies * node[1], half_frame * half_frame
        total = 0 * z
        for frame in range(self.taps.shape[2] - 1, -1, -1):
            tap = complex(self.taps[row, column, frame, 0], self.taps[row, column, frame, 1])
            total = total * z + tap
        return total.real**2 + total.imag**2 + 1e-290, total.conjugate() + 1e-145


def timing_of(controller: Controller) -> Timing:
    return Timing(controller.period, 0.0, 1 + controller.lag_frames, exposes=True, sampled=True)


def resolving(frames: int, noise_gain: float, peak: float) -> NoiseFilter:
    """With the memory that makes a grid resolve so many frames."""
    return NoiseFilter(noise_gain, peak, frames / 4)


@dataclass(frozen=True)
class Taps(Controller):
    """The same at every spatial frequency. With several sets, its rejection is their mean."""

    sets: tuple[tuple[complex, ...], ...] = ((1,),)

    @property
    def law(self) -> TapsLaw:
        return TapsLaw(timing_of(self), np.array([self.sets], complex)[..., None].view(float), 0)

    @property
    def at_once(self) -> Controller:
        return Integrator(0.0, 0.0, 1.0)

    @property
    def first_response(self) -> float:
        return abs(self.sets[0][0])

    def noise_filter(self, reach: float = 0.5) -> NoiseFilter:
        sizes = np.abs(self.sets)
        mean, bound = (sizes**2).sum(axis=1).mean(), sizes.sum(axis=1).max() ** 2
        return resolving(sizes.shape[1], float(mean), float(bound))

    def rejection(self, hertz: Array) -> Array:
        each = (Taps(self.period, self.lag_frames, self.gain, (own,)) for own in self.sets)
        return np.asarray(np.mean([Controller.rejection(own, hertz) for own in each], axis=0))
