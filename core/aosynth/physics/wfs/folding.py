"""How turbulence at f+G, for G on the lenslets' lattice, is measured as if at f (Eq. 47–49)."""

import numpy as np

from aosynth.numerics.interpolation import resampled
from aosynth.numerics.quadrature import Axis
from aosynth.physics.atmosphere.spectrum import von_karman
from aosynth.physics.wfs.sensor import Sensor
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.pausing import give_way
from aosynth.runtime.threads import product
from aosynth.units import Array, Precision

# Replicas past this hold 0.02 % of the variance.
FARTHEST_RING = 12


def _replicas(farthest: int, largest_product: int) -> list[tuple[int, int]]:
    """A cross, since the lenslet's averaging damps a replica off both axes twice."""
    span = range(-farthest, farthest + 1)
    return [(m, n) for m in span for n in span if (m or n) and abs(m * n) <= largest_product]


@cached
def _damped_turbulence(
    pitch: float, outer_scale: float, places: Arrays, precision: Precision
) -> Array:
    """W(f+G), times what the lenslet's averaging leaves of it over what it leaves at f."""
    replicas, fx, fy = places.arrays
    x, y = fx + replicas[:, :1], fy + replicas[:, 1:]
    spectrum = von_karman((x**2)[:, None, :] + (y**2)[:, :, None], outer_scale)
    spectrum *= ((np.sinc(pitch * x) / np.sinc(pitch * fx)) ** 2)[:, None, :]
    spectrum *= ((np.sinc(pitch * y) / np.sinc(pitch * fy)) ** 2)[:, :, None]
    return spectrum.astype(precision, copy=False)


def folded_turbulence(
    sensor: Sensor, outer_scale: float, replicas: Array, fx: Array, fy: Array
) -> Array:
    """T_G = |s(f)*·s(f+G)|² / |s(f)|⁴ · W(f+G), indexed [G, fy, fx], for unit strength."""
    here_x, here_y = sensor.response(fx, fy, np.zeros((1, 2)))
    there_x, there_y = sensor.response(fx, fy, replicas)
    give_way()
    power, precision = here_x**2 + here_y**2, there_x.dtype.type
    folding = (here_x / power).astype(precision) * there_x
    folding += (here_y / power).astype(precision) * there_y
    folding *= folding
    folding *= _damped_turbulence(sensor.pitch, outer_scale, Arrays(replicas, fx, fy), precision)
    return np.asarray(folding)


@cached
def _groups(farthest: int, rings: int) -> tuple[Array, Array, Array]:
    """Every replica, the near ones, and [near, sign of fx] → which replicas join it."""
    every = np.array(_replicas(farthest, farthest))
    near = np.array(_replicas(rings, rings - 1) or [(0, 0)])
    nearest = ((every[:, None] - near) ** 2).sum(axis=2).argmin(axis=1)
    # At −fx a replica gives what its mirror image in x gives at fx.
    mirrored = nearest[np.lexsort((every[:, 1], -every[:, 0]))]
    members = np.array([nearest, mirrored]) == np.arange(len(near))[:, None, None]
    return every, near, members.reshape(-1, len(every)).astype(float)


@cached
def grouped_replicas(
    sensor: Sensor, outer_scale: float, rings: int, fineness: float
) -> tuple[Axis, Array, Array]:
    """The replicas within `rings`, and their T_G. Each farther one joins the nearest of them.

    With no rings, all are one group.
    """
    axis = sensor.smooth_axis(2, fineness)
    farthest = min(round(FARTHEST_RING * max(fineness, 2 * sensor.pitch / outer_scale)), 60)
    (every, near, members), count = _groups(farthest, rings), len(axis)
    right = folded_turbulence(sensor, outer_scale, every / sensor.pitch, axis.nodes, axis.nodes)
    give_way()
    halves = product(members.astype(right.dtype), right.reshape(len(every), -1))
    folded = halves.reshape(len(near), 2, count, count).swapaxes(1, 2).astype(float, order="C")
    return axis, near / sensor.pitch, folded.reshape(len(near), count, 2 * count)


@cached
def folded_total(sensor: Sensor, outer_scale: float, axis: Axis, fineness: float = 1) -> Array:
    """Σ_G T_G."""
    source, _, folded = grouped_replicas(sensor, outer_scale, 0, fineness)
    return np.asarray(resampled(folded, source, axis)[0])
