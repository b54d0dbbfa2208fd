"""The aniso-servo term, split by cause. The parts are variances, and sum to the term."""

from dataclasses import replace

import numpy as np

from aosynth.caching import cached
from aosynth.physics.loop import Loop
from aosynth.physics.quadrature import Axis
from aosynth.physics.sampling import Sampling
from aosynth.physics.spectra import spectra_on, square_of
from aosynth.physics.square import Square, budget_weights, tables
from aosynth.physics.system import System

# Open, and of no duration: A = νΓ.
_PERFECT_LOOP = Loop(closed=False, sampled=False, period=0.0, lag_frames=0.0, gain=1.0)


@cached
def _unit_mirror_part(square: Square, axis: Axis, dispersion: float) -> float:
    gamma, controlled, turbulence = tables(square, axis)
    left = controlled * (1 - dispersion * gamma) ** 2 + (1 - controlled)
    return float(np.vdot(budget_weights(axis, square.diameter), turbulence * left))


def _with_perfect_loop(system: System, sampling: Sampling) -> float:
    perfect = replace(system, loop=_PERFECT_LOOP, terms=frozenset({"aniso_servo"}))
    spectrum = spectra_on(sampling.axis, perfect, sampling).aniso_servo
    return float(np.vdot(budget_weights(sampling.axis, system.diameter), spectrum))


def servo_parts(system: System, sampling: Sampling, term: float) -> dict[str, float]:
    """`servo` is negative where the delay helps, as for a target downwind of the star."""
    if system.loop is None or "aniso_servo" not in system.terms:
        return {"mirror": term, "geometry": 0.0, "servo": 0.0}
    mirror = system.turbulence.strength * _unit_mirror_part(
        square_of(system), sampling.axis, system.dispersion
    )
    instant = _with_perfect_loop(system, sampling) if system.parallax.any() else mirror
    return {"mirror": mirror, "geometry": instant - mirror, "servo": term - instant}
