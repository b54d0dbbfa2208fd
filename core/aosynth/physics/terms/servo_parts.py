"""The aniso-servo term, split by cause. The parts are variances, and sum to the term."""

import numpy as np

from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import budget_weights
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.terms.residual import Residual
from aosynth.physics.terms.square import Square, square_of, tables
from aosynth.runtime.cache import cached


@cached
def _unit_mirror_part(square: Square, axis: Axis, dispersion: float) -> float:
    gamma, controlled, turbulence = tables(square, axis)
    left = controlled * (1 - dispersion * gamma) ** 2 + (1 - controlled)
    return float(np.vdot(budget_weights(axis, square.diameter), turbulence * left))


def servo_parts(
    sightline: Sightline, axis: Axis, residual: Residual, term: float
) -> dict[str, float]:
    """`servo` is negative where the delay helps, as for a target downwind of the star."""
    loop, dispersion = sightline.loop, sightline.dispersion
    if not loop.controller.corrects or "aniso_servo" not in loop.terms:
        return {"mirror": term, "geometry": 0.0, "servo": 0.0, "chromatic": 0.0}
    unit = _unit_mirror_part(square_of(loop), axis, dispersion)
    instant = mirror = loop.turbulence.strength * unit
    weights, plain = budget_weights(axis, loop.diameter), term
    if sightline.chromatic:
        plain = float(np.vdot(weights, residual.spectra(dispersion).aniso_servo))
    if loop.extends_the_paper or sightline.parallax.any():
        instant = float(np.vdot(weights, residual.without_servo_lag(dispersion)))
    parts = {"mirror": mirror, "geometry": instant - mirror, "servo": plain - instant}
    return parts | {"chromatic": term - plain}
