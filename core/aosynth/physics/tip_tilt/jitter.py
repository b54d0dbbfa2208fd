"""Random motion of the image, whatever its cause."""

import math
from dataclasses import dataclass

from aosynth.units import Array


@dataclass(frozen=True)
class Jitter:
    """The covariance of the image's position, in rad²."""

    xx: float
    xy: float
    yy: float

    def __add__(self, other: "Jitter") -> "Jitter":
        return Jitter(self.xx + other.xx, self.xy + other.xy, self.yy + other.yy)

    @property
    def trace(self) -> float:
        return self.xx + self.yy

    @property
    def principal_axes(self) -> tuple[float, float]:
        """Its σ along the longer axis, and along the shorter."""
        middle, spread = self.trace / 2, math.hypot((self.xx - self.yy) / 2, self.xy)
        return math.sqrt(middle + spread), math.sqrt(max(middle - spread, 0))

    def variance(self, diameter: float) -> float:
        """As optical path: a tilt of σ has an rms of σ D/4."""
        return self.trace * (diameter / 4) ** 2


STILL = Jitter(0.0, 0.0, 0.0)


def jitter_of(covariance: Array) -> Jitter:
    """From a 2 × 2 matrix."""
    return Jitter(float(covariance[0, 0]), float(covariance[0, 1]), float(covariance[1, 1]))
