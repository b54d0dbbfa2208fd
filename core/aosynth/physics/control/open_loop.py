"""Control without feedback: the mirror copies each frame, or stays flat."""

from dataclasses import dataclass

from aosynth.physics.control.controller import Controller, NoiseFilter
from aosynth.physics.control.integrator import SampledLaw
from aosynth.physics.control.law import Timing


@dataclass(frozen=True)
class OpenLoop(Controller):
    holds: bool = True
    """Whether the mirror is held for a frame. The paper leaves that out."""

    @property
    def law(self) -> SampledLaw:
        latency = self.lag_frames + (1.0 if self.holds else 0.5)
        timing = Timing(self.period, 0.0, latency, exposes=True, sampled=self.holds)
        return SampledLaw(timing, self.gain)

    def noise_filter(self, reach: float = 0.5) -> NoiseFilter:
        return NoiseFilter(self.gain**2, self.gain**2, 0.0)


@dataclass(frozen=True)
class NoCorrection(OpenLoop):
    corrects = False


NO_CORRECTION = NoCorrection(period=0.0, lag_frames=0.0, gain=0.0)
