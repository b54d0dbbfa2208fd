"""The integrator of a real, sampled loop: H = g / (1 − (1 − leak) z + g B).

B is the delay from a command to the exposure that sees it. A lag that is no whole number of frames
mixes two commands into one exposure, so B is a whole delay times a blend of 1 and z.
"""

import cmath
import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from aosynth.design.loop import LoopTable
from aosynth.numerics.roots import first_true
from aosynth.physics.control.controller import Controller, Margins, margins_from
from aosynth.physics.control.law import Node, Ratio, Timing


class SampledLaw(NamedTuple):
    timing: Timing
    gain: float
    memory: float = 0.0
    """The share of its last command that the controller keeps."""
    newer: float = 0.0
    """The gain on the newer of the two commands that an exposure sees; then on the older."""
    older: float = 0.0

    def filter(self, angle: Any, half_frame: Any, delayed: Any, gamma: Any, node: Node) -> Ratio:
        z = half_frame * half_frame
        return self.gain, 1 - self.memory * z + delayed * (self.newer + self.older * z)


def _open_loop(lag_frames: float, leak: float, phase: float) -> tuple[float, float]:
    """For unit gain: its modulus, and its phase lag beyond a quarter turn."""
    (whole, part), z = divmod(lag_frames, 1), cmath.rect(1, phase)
    blend = 1 - part + part * z
    # 1 − (1 − leak) z, turned by half a frame and a quarter turn, so that it never cancels.
    summing = complex((2 - leak) * math.sin(phase / 2), leak * math.cos(phase / 2))
    lag = (whole + 0.5) * phase + cmath.phase(blend) - cmath.phase(summing)
    return abs(blend) / (abs(summing) + 1e-300), lag


@functools.lru_cache(maxsize=256)
def _max_gain(lag_frames: float, leak: float) -> float:
    """Where the open loop first reaches −1."""
    phase = first_true(lambda at: _open_loop(lag_frames, leak, at)[1] > math.pi / 2, math.pi, 1e-14)
    return 1 / _open_loop(lag_frames, leak, phase)[0]


@dataclass(frozen=True)
class Integrator(Controller):
    leak: float = 0.0

    @classmethod
    def of(cls, table: LoopTable, period: float, lag_frames: float) -> Controller:
        return cls(period, lag_frames, table.gain, table.leak)

    @property
    def law(self) -> SampledLaw:
        gain, (whole, part) = self.gain, divmod(self.lag_frames, 1)
        timing = Timing(self.period, 1 + whole, 1 + self.lag_frames, exposes=True, sampled=True)
        return SampledLaw(timing, gain, 1.0 - self.leak, gain * (1 - part), gain * part)

    @property
    def at_once(self) -> Controller:
        return Integrator(0.0, 0.0, 1.0)

    @property
    def max_gain(self) -> float:
        return _max_gain(self.lag_frames, self.leak)

    @property
    def margins(self) -> Margins:
        gain, leak, lag, part = self.gain, self.leak, self.lag_frames, self.lag_frames % 1

        def amplifies(at: float) -> bool:  # The rejection passes 1, over its positive factors.
            mixed = (1 - part) * math.cos(at * part) + part * math.cos(at * (1 - part))
            late = 4 * math.sin(at * (lag + 0.5)) * math.sin(at / 2) - 2 * leak * math.cos(at * lag)
            return late > gain * (2 * mixed - 1)

        bandwidth = first_true(amplifies, math.pi / (1 + 2 * lag))
        squared_sine = (gain**2 - leak**2) / (4 * (1 - leak + gain**2 * part * (1 - part)))
        crossover = 2 * math.asin(math.sqrt(min(max(squared_sine, 0), 1)))
        return margins_from(self.period, bandwidth, crossover, _open_loop(lag, leak, crossover)[1])
