"""The aniso-servo term, split by cause. The parts are variances, and sum to the term."""

from dataclasses import replace

import numpy as np

from aosynth.physics.loop import Loop
from aosynth.physics.sampling import Sampling
from aosynth.physics.spectra import spectra_on
from aosynth.physics.square import budget_weights
from aosynth.physics.system import System

# Open, and of no duration: A = νΓ.
_PERFECT_LOOP = Loop(closed=False, sampled=False, period=0.0, lag_frames=0.0, gain=1.0)


def _with_perfect_loop(system: System, sampling: Sampling) -> float:
    perfect = replace(system, loop=_PERFECT_LOOP, terms=frozenset({"aniso_servo"}))
    spectrum = spectra_on(sampling.axis, perfect, sampling).aniso_servo
    return float(np.vdot(budget_weights(sampling.axis, system.diameter), spectrum))


def servo_parts(system: System, sampling: Sampling, term: float) -> dict[str, float]:
    """`servo` is negative where the delay helps, as for a target downwind of the star."""
    if system.loop is None or "aniso_servo" not in system.terms:
        return {"mirror": term, "geometry": 0.0, "servo": 0.0}
    one_layer = replace(system.turbulence, weights=np.ones(1), winds=np.zeros((1, 2)))
    on_the_star = replace(system, turbulence=one_layer, parallax=np.zeros((1, 1, 2)))
    mirror = _with_perfect_loop(on_the_star, sampling)
    instant = _with_perfect_loop(system, sampling) if system.parallax.any() else mirror
    return {"mirror": mirror, "geometry": instant - mirror, "servo": term - instant}
