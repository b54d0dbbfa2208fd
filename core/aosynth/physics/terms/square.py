"""The sensor's square of frequencies (Eq. 39): all on it that depends on geometry alone."""

from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import mirrored
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import turbulence_on
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.dm.transfer import controlled_share, gamma_on
from aosynth.runtime.cache import cached
from aosynth.units import Array


class Square(NamedTuple):
    diameter: float
    outer_scale: float
    cutoff: float
    mirror: Mirror


def square_of(loop: HighOrderLoop) -> Square:
    return Square(loop.diameter, loop.turbulence.outer_scale, loop.sensor.cutoff, loop.mirror)


class SquareTables(NamedTuple):
    """Half-plane arrays."""

    gamma: Array
    controlled: Array
    turbulence: Array


@cached
def tables(square: Square, axis: Axis) -> SquareTables:
    controlled = mirrored(controlled_share(square.mirror, axis))
    return SquareTables(
        gamma_on(square.mirror, axis), controlled, turbulence_on(axis, square.outer_scale)
    )


@cached
def gamma_squared(square: Square, axis: Axis) -> Array:
    """With 0 where the mirror does not correct."""
    gamma, controlled, _ = tables(square, axis)
    return np.asarray(controlled * gamma**2)
