"""The aniso-servo term, split by cause. The parts are variances, and sum to the term."""

from dataclasses import replace

import numpy as np

from aosynth.physics.loop import Loop
from aosynth.physics.quadrature import Axis
from aosynth.physics.sampling import Sampling
from aosynth.physics.spectra import GuidedResidual, Residual, spectra_on, square_of
from aosynth.physics.square import Square, budget_weights, tables
from aosynth.physics.system import System
from aosynth.runtime.cache import cached
from aosynth.units import Array

# Open, and of no duration: A = νΓ.
_PERFECT_LOOP = Loop(closed=False, sampled=False, period=0.0, lag_frames=0.0, gain=1.0)


@cached
def _unit_mirror_part(square: Square, axis: Axis, dispersion: float) -> float:
    gamma, controlled, turbulence = tables(square, axis)
    left = controlled * (1 - dispersion * gamma) ** 2 + (1 - controlled)
    return float(np.vdot(budget_weights(axis, square.diameter), turbulence * left))


def _with_perfect_loop(system: System, axis: Axis, sampling: Sampling) -> Array:
    perfect = replace(system, loop=_PERFECT_LOOP, terms=frozenset({"aniso_servo"}))
    return spectra_on(axis, perfect, sampling).aniso_servo


def servo_parts(
    system: System, sampling: Sampling, residual: Residual | GuidedResidual, term: float
) -> dict[str, float]:
    """`servo` is negative where the delay helps, as for a target downwind of the star."""
    if system.loop is None or "aniso_servo" not in system.terms:
        return {"mirror": term, "geometry": 0.0, "servo": 0.0}
    axis, weights = sampling.axis, budget_weights(sampling.axis, system.diameter)
    unit = _unit_mirror_part(square_of(system), axis, system.dispersion)
    instant = mirror = system.turbulence.strength * unit
    if isinstance(residual, GuidedResidual):
        instant = float(np.vdot(weights, residual.aniso_servo(system.dispersion, at_once=True)))
    elif system.parallax.any():
        instant = float(np.vdot(weights, _with_perfect_loop(system, axis, sampling)))
    return {"mirror": mirror, "geometry": instant - mirror, "servo": term - instant}
