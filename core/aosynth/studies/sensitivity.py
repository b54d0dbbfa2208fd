"""What matters most? The change in Strehl for a step in each main parameter."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.computation import Computation
from aosynth.design import keys
from aosynth.design.design import Design
from aosynth.errors import DesignError
from aosynth.inputs.links import Resolved, resolve
from aosynth.runtime.blas import one_blas_thread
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


def sensitivities(design: Design) -> list[Sensitivity]:
    """The change in Strehl for a stated step in each main parameter, largest first."""
    return ranked_steps(resolve(design))


@one_blas_thread
def ranked_steps(resolved: Resolved) -> list[Sensitivity]:
    design, present = resolved.design, Computation(resolved).strehl
    ranked = []
    for key, step, relative in _STEPS:
        values = {member: design.value(member) for member in keys.members(key)}
        if all(keys.why_idle(design, member) for member in values) or {"auto", math.inf} & {
            *values.values()
        }:
            continue
        changes = []
        for signed in (-step, step):
            give_way()
            moved = {k: v * (1 + signed) if relative else v + signed for k, v in values.items()}
            try:
                changes.append(Computation(resolved.with_values(moved)).strehl - present)
            except DesignError:
                changes.append(math.nan)
        size = f"{step * 100:g} %" if relative else f"{step:g} {keys.number_spec(key).unit}"
        ranked.append(Sensitivity(key, size, *changes))
    return sorted(ranked, key=lambda entry: -np.nanmax([0, abs(entry.down), abs(entry.up)]))
