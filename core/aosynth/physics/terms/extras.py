"""Random errors added after correction: a power law, sodium focus, and motion."""

import math
from typing import NamedTuple

from aosynth.design.design import Design
from aosynth.physics.terms.focus import FocusLaw, focus_variance
from aosynth.physics.terms.power_law import PowerLaw
from aosynth.physics.tip_tilt.jitter import Jitter
from aosynth.units import MAS, NANOMETRE


class Extras(NamedTuple):
    law: PowerLaw | None = None
    variance: float = 0.0
    focus: FocusLaw | None = None
    focus_variance: float = 0.0
    jitter: Jitter | None = None
    vibration: Jitter | None = None
    """What the loop leaves of it."""
    tip_tilt: Jitter | None = None
    """What a laser system's tip-tilt loop leaves of the turbulence, with its noise."""

    @property
    def motion(self) -> Jitter | None:
        motions = [each for each in (self.jitter, self.vibration, self.tip_tilt) if each]
        return sum(motions[1:], motions[0]) if motions else None

    @property
    def round_errors(self) -> dict[str, tuple[PowerLaw | FocusLaw, float]]:
        """Those whose spectrum depends on |f| alone, by row: each one's law and variance."""
        rows = ("extra", self.law, self.variance), ("focus", self.focus, self.focus_variance)
        return {row: (law, variance) for row, law, variance in rows if law}

    @property
    def steady(self) -> "Extras":
        return self._replace(jitter=None, vibration=None, tip_tilt=None)

    def variances(self, diameter: float) -> dict[str, float]:
        motions = {"jitter": self.jitter, "vibration": self.vibration, "tip_tilt": self.tip_tilt}
        paths = {row: each.variance(diameter) if each else 0.0 for row, each in motions.items()}
        return {"extra": self.variance, "focus": self.focus_variance, **paths}


def extras_of(design: Design) -> Extras:
    extra, law, jitter = design.extra, None, None
    if extra.rms_nm:
        law = PowerLaw(extra.exponent, *design.extra_band, design.telescope.diameter_m)
    along = extra.jitter_mas * MAS
    across = along if extra.jitter_across_mas == "auto" else extra.jitter_across_mas * MAS
    if along or across:
        angle, excess = math.radians(extra.jitter_angle_deg), along**2 - across**2
        cos, sin = math.cos(angle), math.sin(angle)
        jitter = Jitter(
            across**2 + excess * cos**2, excess * cos * sin, across**2 + excess * sin**2
        )
    drift = focus_variance(design)
    focus = FocusLaw(design.telescope.diameter_m) if drift else None
    return Extras(law, (extra.rms_nm * NANOMETRE) ** 2, focus, drift, jitter)
