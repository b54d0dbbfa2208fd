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
    allocated: float = 0.0
    """A variance with the same law."""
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
        laws = {"extra": self.law, "focus": self.focus, "allocations": self.law}
        rows = self._round_variances.items()
        return {row: (law, variance) for row, variance in rows if variance and (law := laws[row])}

    @property
    def _round_variances(self) -> dict[str, float]:
        return {"extra": self.variance, "focus": self.focus_variance, "allocations": self.allocated}

    def times(self, factor: float) -> "Extras":
        """With every variance multiplied."""
        motions = (self.jitter, self.vibration, self.tip_tilt)
        scaled = (
            each and Jitter(factor * each.xx, factor * each.xy, factor * each.yy)
            for each in motions
        )
        extra, focus, allocated = (factor * each for each in self._round_variances.values())
        return Extras(self.law, extra, allocated, self.focus, focus, *scaled)

    @property
    def steady(self) -> "Extras":
        return self._replace(jitter=None, vibration=None, tip_tilt=None)

    def variances(self, diameter: float) -> dict[str, float]:
        motions = {"jitter": self.jitter, "vibration": self.vibration, "tip_tilt": self.tip_tilt}
        paths = {row: each.variance(diameter) if each else 0.0 for row, each in motions.items()}
        return self._round_variances | paths


def extras_of(design: Design) -> Extras:
    extra, law, jitter = design.extra, None, None
    allocated = (math.hypot(*design.allocations.rms_nm) * NANOMETRE) ** 2
    if extra.rms_nm or allocated:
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
    return Extras(law, (extra.rms_nm * NANOMETRE) ** 2, allocated, focus, drift, jitter)
