"""The integrator of a real, sampled loop: H = g / (1 − z + g B).

B is the delay from a command to the exposure that sees it. A lag that is no whole number of frames
mixes two commands into one exposure, so B is a whole delay times a blend of 1 and z.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from aosynth.numerics.roots import first_true
from aosynth.physics.control.controller import Controller, Margins, margins_from
from aosynth.physics.control.law import Timing


class SampledLaw(NamedTuple):
    timing: Timing
    gain: float
    memory: float = 0.0
    """The share of its last command that the controller keeps."""
    newer: float = 0.0
    """The gain on the newer of the two commands that an exposure sees; then on the older."""
    older: float = 0.0

    def filter(self, angle: Any, half_frame: Any, delayed: Any, gamma: Any) -> tuple[Any, Any]:
        z = half_frame * half_frame
        return self.gain, 1 - self.memory * z + delayed * (self.newer + self.older * z)


def _blend(lag_frames: float, phase: float) -> tuple[float, float]:
    """B's modulus, and the open loop's phase lag beyond an integrator's quarter turn."""
    whole, part = divmod(lag_frames, 1)
    real, imaginary = 1 - part + part * math.cos(phase), part * math.sin(phase)
    return math.hypot(real, imaginary), (whole + 0.5) * phase + math.atan2(imaginary, real)


@functools.lru_cache(maxsize=256)
def _max_gain(lag_frames: float) -> float:
    """Where the open loop first reaches −1."""
    phase = first_true(lambda at: _blend(lag_frames, at)[1] > math.pi / 2, math.pi, 1e-14)
    return 2 * math.sin(phase / 2) / _blend(lag_frames, phase)[0]


@dataclass(frozen=True)
class Integrator(Controller):
    @property
    def law(self) -> SampledLaw:
        gain, (whole, part) = self.gain, divmod(self.lag_frames, 1)
        timing = Timing(self.period, 1 + whole, 1 + self.lag_frames, exposes=True, sampled=True)
        return SampledLaw(timing, gain, 1.0, gain * (1 - part), gain * part)

    @property
    def max_gain(self) -> float:
        return _max_gain(self.lag_frames)

    @property
    def margins(self) -> Margins:
        gain, lag, part = self.gain, self.lag_frames, self.lag_frames % 1

        def amplifies(at: float) -> bool:  # The rejection passes 1, over its positive factors.
            mixed = (1 - part) * math.cos(at * part) + part * math.cos(at * (1 - part))
            return 4 * math.sin(at * (lag + 0.5)) * math.sin(at / 2) > gain * (2 * mixed - 1)

        bandwidth = first_true(amplifies, math.pi / (1 + 2 * lag))
        crossover = 2 * math.asin(min(gain / (2 * math.sqrt(1 + gain**2 * part * (1 - part))), 1))
        return margins_from(self.period, bandwidth, crossover, _blend(lag, crossover)[1])
