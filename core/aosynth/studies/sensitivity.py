"""What matters most? The change in Strehl for a step in each main parameter."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.design import Design, spec_of
from aosynth.design.linked import Linked, Stamped
from aosynth.errors import DesignError
from aosynth.inputs.links import LINK_KEYS, Resolved, resolve
from aosynth.runtime.blas import one_blas_thread
from aosynth.runtime.cache import lazy
from aosynth.runtime.pausing import give_way


class Sensitivity(NamedTuple):
    key: str
    step: str
    down: float
    """The change in Strehl for a step down; NaN if that design is unstable or invalid."""
    up: float


# A step is a share of the value, or else an amount in the field's unit.
_STEPS = (
    ("guide_star.magnitude", 0.5, False),
    ("atmosphere.seeing_arcsec", 0.1, True),
    ("atmosphere.wind_scale", 0.2, True),
    ("telescope.zenith_deg", 10, False),
    (keys.BOTH_PITCHES, 0.1, True),
    ("loop.integration_ms", 0.2, True),
    ("loop.lag_ms", 0.2, True),
    ("loop.gain", 0.2, True),
    ("loop.wind_spread", 0.2, True),
    ("wfs.read_noise_e", 0.5, False),
    ("wfs.sky_mag_arcsec2", 1, False),
    ("wfs.throughput", 0.2, True),
    ("wfs.electrons_per_s", 0.2, True),
    ("wfs.nea_arcsec", 0.2, True),
    ("guide_star.height_m", 0.1, True),
    ("guide_star.return_per_m2_s", 0.2, True),
    ("guide_star.ring_radius_arcsec", 0.2, True),
    ("tip_tilt.magnitude", 0.5, False),
    ("tip_tilt.integration_ms", 0.2, True),
    ("tip_tilt.gain", 0.2, True),
    ("tip_tilt.noise_mas", 0.2, True),
    ("science.offset_arcsec", 1, False),
    ("science.wavelength_um", 0.1, True),
)
# These count only if the design has them. A list is stepped as a whole, and a file is scaled.
_OWN_STEPS = (
    ("guide_star.magnitudes", 0.5, False),
    ("guide_star.returns_per_m2_s", 0.2, True),
    ("tip_tilt.magnitudes", 0.5, False),
    ("tip_tilt.electrons_per_s", 0.2, True),
    ("loop.leak", 0.2, True),
    ("extra.rms_nm", 0.2, True),
    ("allocations.rms_nm", 0.2, True),
    ("extra.jitter_mas", 0.2, True),
    ("extra.jitter_across_mas", 0.2, True),
    ("static.zernike_nm", 0.2, True),
    ("static.segment_piston_nm", 0.2, True),
    ("static.segment_tilt_nm", 0.2, True),
    ("static.map_file", 0.2, True),
    ("vibration.rms_mas", 0.2, True),
    ("vibration.psd_file", 0.2, True),
    ("vibration.shake_mas", 0.2, True),
    ("guide_star.focus_period_s", 0.2, True),
)


@dataclass(frozen=True)
class _WithScaledFile(Resolved):
    key: str = ""
    factor: float = 1
    """On the rms of the error that the file holds."""

    @lazy
    def linked(self) -> Linked:
        linked, factor = Resolved(self.design, self.files).linked, self.factor
        if self.key == "static.map_file" and (own := linked.static_map):
            scaled = Stamped(factor * own.value, own.path, f"{own.stamp} × {factor}")
            return linked._replace(static_map=scaled)
        if psd := linked.vibration:
            return linked._replace(vibration=psd._replace(x=factor**2 * psd.x, y=factor**2 * psd.y))
        return linked


def _stepped(resolved: Resolved, key: str, step: float, relative: bool) -> Resolved:
    def moved(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(moved, value))
        return value * (1 + step) if relative else value + step

    if key in LINK_KEYS:
        return _WithScaledFile(resolved.design, resolved.files, key, 1 + step)
    return resolved.with_values({k: moved(resolved.design.value(k)) for k in keys.members(key)})


def _is_given(value: object) -> bool:
    return any(value) if isinstance(value, tuple) else bool(value)


def sensitivities(design: Design) -> list[Sensitivity]:
    """The change in Strehl for a stated step in each main parameter, largest first."""
    return ranked_steps(resolve(design))


@one_blas_thread
def ranked_steps(resolved: Resolved) -> list[Sensitivity]:
    design, present = resolved.design, Computation(resolved).strehl
    ranked = []
    own = (entry for entry in _OWN_STEPS if _is_given(design.value(entry[0])))
    for key, step, relative in (*_STEPS, *own):
        values = {member: design.value(member) for member in keys.members(key)}
        if all(keys.why_idle(design, member) for member in values) or {"auto", math.inf} & {
            *values.values()
        }:
            continue
        changes = []
        for signed in (-step, step):
            give_way()
            try:
                changes.append(
                    Computation(_stepped(resolved, key, signed, relative)).strehl - present
                )
            except DesignError:
                changes.append(math.nan)
        size = f"{step * 100:g} %" if relative else f"{step:g} {spec_of(key).unit}"
        ranked.append(Sensitivity(key, size, *changes))
    return sorted(ranked, key=lambda entry: -np.nanmax([0, abs(entry.down), abs(entry.up)]))
