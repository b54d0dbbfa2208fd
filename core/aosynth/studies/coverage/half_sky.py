"""The Strehl ratio that half of all targets reach, and the design with the star that gives it."""

import functools
from collections import deque

from aosynth.computation import Computation
from aosynth.design.review import Requirements
from aosynth.inputs.links import Resolved
from aosynth.studies.coverage.patrol import GuidedField, Patrol
from aosynth.studies.coverage.study import covering
from aosynth.studies.guiding import guided_by, star_table, tuned

USUAL_PATROL = Patrol(60.0, 90.0, (30.0,))


def with_median_star(resolved: Resolved, field: GuidedField, optimize: bool = True) -> Computation:
    if not field.stars:
        adrift = {"tip_tilt.gain": 0, "tip_tilt.controller": "integrator"}
        is_laser = resolved.design.guide_star.is_laser
        return Computation(resolved.with_values(adrift if is_laser else {"loop.mode": "off"}))
    if optimize and len(field.stars) == 1 and star_table(resolved.design) == "guide_star":
        # As in the coverage itself, the loop is the best for such a star on the target.
        resolved = tuned(guided_by(resolved, [(0j, field.stars[0][1])]), slowest=False)
        return Computation(guided_by(resolved, field.stars))
    guided = guided_by(resolved.with_values({"tip_tilt.method": "mmse"}), field.stars)
    return Computation(tuned(guided, slowest=False) if optimize else guided)


@functools.lru_cache(maxsize=64)
def _half_sky(resolved: Resolved) -> GuidedField:
    steps = covering(resolved, [0.5], USUAL_PATROL, optimize=True)
    return deque((step.half_sky for step in steps if step.half_sky), maxlen=1)[0]


def half_sky(resolved: Resolved) -> GuidedField:
    """With the defaults of `sky_coverage`."""
    plain = resolved.design.model_copy(update={"requirements": Requirements()})
    return _half_sky(resolved.with_design(plain))
