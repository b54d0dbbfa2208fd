"""What every controller is: a filter in time, from the sensor's frames to the mirror's commands.

Nothing here loads numba until a noise gain is asked for, so the window's own thread may ask whether
a loop is stable. A frequency x is in cycles per frame.
"""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from aosynth.design.loop import LoopTable
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid
from aosynth.physics.control.disturbance import Disturbance
from aosynth.physics.control.law import Law, Timing
from aosynth.units import Array

# A gain this small corrects nothing, and a smaller one's square would underflow.
_LEAST_GAIN = 1e-12
# A response that decays over a length ℓ is resolved to 0.2 % by a grid made for this many ℓ.
_DECAY_LENGTHS = 4.5


class NoiseFilter(NamedTuple):
    """Of |H|², the power that the loop passes from sensor to mirror."""

    mean: float
    """The noise gain (Eq. 61)."""
    peak: float
    memory: float
    """In frames: how long the slowest or most resonant response lasts."""


class Margins(NamedTuple):
    bandwidth_hz: float | None
    """Where the rejection first reaches 1. The paper's never does without a lag."""
    crossover_hz: float
    """Where the open loop's gain is 1."""
    phase_deg: float


def _filter_at(law: Law, x: Array) -> tuple[Any, Any]:
    """For a perfect mirror."""
    angle = math.pi * x
    delayed = np.exp(2j * law.timing.feedback_frames * angle)
    return law.filter(angle, np.exp(1j * angle), delayed, np.ones_like(x), (0, 0))


@dataclass(frozen=True)
class Controller(ABC):
    period: float
    lag_frames: float
    gain: float
    corrects: ClassVar[bool] = True
    has_mirror_inside: ClassVar[bool] = False
    """Whether its filter depends on Γ, and so needs the grid that Γ does."""

    tunes_itself: ClassVar[bool] = False
    """Whether its filter depends on a `Disturbance`, and so on the spatial frequency."""

    @classmethod
    def of(cls, table: LoopTable, period: float, lag_frames: float) -> "Controller":
        return cls(period, lag_frames, table.gain)

    @property
    @abstractmethod
    def law(self) -> Law:
        """For all spatial frequencies. If it tunes itself, one that only stands in for them."""

    @property
    def timing(self) -> Timing:
        return self.law.timing

    def tuned_to(self, disturbance: Disturbance) -> "Controller":
        return self

    def law_on(self, grid: Grid) -> Law:
        return self.law

    def noise_gain_on(self, axis: Axis) -> float | Array:
        """The mean of |H|² in time: one for all frequencies, or a half-plane array."""
        return self.noise_filter().mean

    def at(self, frequency: complex) -> "Controller":
        """Its filter at fx + i fy, as a controller that has it everywhere."""
        return self

    @property
    def for_tilt(self) -> "Controller":
        """Likewise, the one that meets the image's motion."""
        return self

    @property
    def first_response(self) -> float:
        """How much of the newest frame goes into the next command."""
        return self.gain

    @property
    def largest_gain(self) -> float:
        """At any spatial frequency."""
        return self.gain

    @property
    def noise_law(self) -> Law:
        return self.law

    @property
    def max_gain(self) -> float:
        """The gain at which it becomes unstable."""
        return math.inf

    @property
    def margins(self) -> Margins | None:
        """For a stable loop with a perfect mirror. None without feedback."""
        return None

    def noise_filter(self, reach: float = 0.5) -> NoiseFilter:
        """The peak and the memory count only frequencies x up to `reach`."""
        return _surveyed(self, reach)

    @property
    def at_once(self) -> "Controller":
        """The same kind with no delay and no duration, so that A = νΓ."""
        return replace(self, period=0.0, gain=1.0)

    def frames_remembered(self, noise: NoiseFilter) -> float:
        """Over how many frames it mixes a wave's past, for the frequencies that `noise` counts."""
        return 2 + self.lag_frames + _DECAY_LENGTHS * noise.memory

    def noise_transfer(self, hertz: Array) -> Array:
        """|H|² (Eq. 60)."""
        numerator, denominator = _filter_at(self.noise_law, hertz * self.period)
        return np.asarray(np.abs(numerator / denominator) ** 2)

    def rejection(self, hertz: Array) -> Array:
        """1 + P − 2 Re A for a perfect mirror: the share of the variance that is left."""
        x, timing = hertz * self.period, self.timing
        numerator, denominator = _filter_at(self.law, x)
        command = numerator / denominator * np.exp(2j * math.pi * timing.latency_frames * x)
        command *= np.sinc(x) if timing.exposes else 1
        hold = np.sinc(x) if timing.sampled else 1
        return np.asarray(np.abs(1 - command * hold) ** 2 + np.abs(command) ** 2 * (1 - hold**2))


@functools.lru_cache(maxsize=256)
def _surveyed(controller: Controller, reach: float) -> NoiseFilter:
    from aosynth.physics.control.response_kernel import survey_noise  # It loads numba.

    gain = max(controller.gain, _LEAST_GAIN)
    law = (controller if gain == controller.gain else replace(controller, gain=gain)).noise_law
    return NoiseFilter(*survey_noise(law, gain, controller.lag_frames, reach))


def margins_from(period: float, bandwidth: float | None, crossover: float, delay: float) -> Margins:
    """From frequencies in radians a frame, and the crossover's phase lag less a right angle."""
    hertz = 1 / (2 * math.pi * period)
    return Margins(bandwidth and bandwidth * hertz, crossover * hertz, 90 - math.degrees(delay))
