"""How turbulence at f+G, for G on the lenslets' lattice, is measured as if at f (Eq. 47–49)."""

import numpy as np

from aosynth.numerics.interpolation import resampled
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import von_karman
from aosynth.physics.wfs.sensor import Sensor
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.units import Array

# Replicas past this hold 0.02 % of the variance.
FARTHEST_RING = 12


def _replicas(farthest: int, largest_product: int) -> list[tuple[int, int]]:
    """A cross, since the lenslet's averaging damps a replica off both axes twice."""
    span = range(-farthest, farthest + 1)
    return [(m, n) for m in span for n in span if (m or n) and abs(m * n) <= largest_product]


def folded_turbulence(
    sensor: Sensor, outer_scale: float, replicas: Array, fx: Array, fy: Array
) -> Array:
    """T_G = |s(f)*·s(f+G)|² / |s(f)|⁴ · W(f+G), indexed [G, fy, fx], for unit strength."""
    source_x = (fx + replicas[:, :1])[:, None, :]
    source_y = (fy + replicas[:, 1:])[:, :, None]
    here_x, here_y = sensor.response(fx, fy, np.zeros((1, 2)))
    there_x, there_y = sensor.response(fx, fy, replicas)
    give_way()
    overlap = here_x * there_x + here_y * there_y
    damping_x = np.sinc(sensor.pitch * source_x) / np.sinc(sensor.pitch * fx)
    damping_y = np.sinc(sensor.pitch * source_y) / np.sinc(sensor.pitch * fy)[:, None]
    folding = overlap * damping_x * damping_y / (here_x**2 + here_y**2)
    give_way()
    return np.asarray(folding**2 * von_karman(source_x**2 + source_y**2, outer_scale))


@cached
def grouped_replicas(
    sensor: Sensor, outer_scale: float, rings: int, fineness: float
) -> tuple[Axis, Array, Array]:
    """The replicas within `rings`, and their T_G. Each farther one joins the nearest of them.

    With no rings, all are one group.
    """
    axis = sensor.smooth_axis(2, fineness)
    farthest = min(round(FARTHEST_RING * max(fineness, 2 * sensor.pitch / outer_scale)), 60)
    every = np.array(_replicas(farthest, farthest))
    near = np.array(_replicas(rings, rings - 1) or [(0, 0)])
    right = folded_turbulence(sensor, outer_scale, every / sensor.pitch, axis.nodes, axis.nodes)
    give_way()
    # At −fx a replica gives what its mirror image in x gives at fx.
    folded = np.concatenate([right, right[np.lexsort((every[:, 1], -every[:, 0]))]], axis=2)
    nearest = ((every[:, None] - near) ** 2).sum(axis=2).argmin(axis=1)
    membership = (nearest == np.arange(len(near))[:, None]).astype(float)
    return axis, near / sensor.pitch, np.tensordot(membership, folded, 1)


@cached
def folded_total(sensor: Sensor, outer_scale: float, axis: Axis, fineness: float = 1) -> Array:
    """Σ_G T_G."""
    source, _, folded = grouped_replicas(sensor, outer_scale, 0, fineness)
    return np.asarray(resampled(folded, source, axis)[0])
