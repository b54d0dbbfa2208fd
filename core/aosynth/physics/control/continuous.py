"""The paper's integrator, which is continuous in time.

The paper has one loop for the turbulence (Eq. 26) and another for the noise (Eq. 59). Only the
second has the mirror's hold, and so the largest gain and the phase margin are its own.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from aosynth.numerics.roots import first_true
from aosynth.physics.control.controller import Controller, Margins, margins_from
from aosynth.physics.control.law import Node, Ratio, Timing


class ContinuousLaw(NamedTuple):
    timing: Timing
    gain: float

    def filter(self, angle: Any, half_frame: Any, delayed: Any, gamma: Any, node: Node) -> Ratio:
        """Eq. 26, without the factor sinc(x) exp(πi x) that is both above and below."""
        return self.gain * gamma, self.gain * gamma * delayed - 2j * angle


class ContinuousNoiseLaw(NamedTuple):
    timing: Timing
    gain: float

    def filter(self, angle: Any, half_frame: Any, delayed: Any, gamma: Any, node: Node) -> Ratio:
        """Eq. 59."""
        return self.gain, self.gain * half_frame.imag / angle * delayed - 2j * angle


@dataclass(frozen=True)
class ContinuousIntegrator(Controller):
    has_mirror_inside = True

    def _timing(self, delay: float) -> Timing:
        return Timing(self.period, delay, delay, exposes=False, sampled=False)

    @property
    def law(self) -> ContinuousLaw:
        return ContinuousLaw(self._timing(self.lag_frames), self.gain)

    @property
    def noise_law(self) -> ContinuousNoiseLaw:
        return ContinuousNoiseLaw(self._timing(self.lag_frames + 0.5), self.gain)

    @property
    def max_gain(self) -> float:
        phase = math.pi / (1 + 2 * self.lag_frames)
        return phase**2 / (2 * math.sin(phase / 2))

    @property
    def margins(self) -> Margins:
        gain, lag, bandwidth = self.gain, self.lag_frames, None
        if lag > 1e-9:
            bandwidth = first_true(lambda at: 2 * at * math.sin(at * lag) > gain, math.pi / 2 / lag)
        crossover = first_true(lambda at: at**2 > 2 * gain * math.sin(at / 2), math.pi)
        return margins_from(self.period, bandwidth, crossover, (lag + 0.5) * crossover)
