"""C, the covariance of the image's motion that the tip-tilt loop leaves."""

import math

import numpy as np

from aosynth.physics.correction import Correction, controlled_by_any, in_blocks, phasors, responses
from aosynth.physics.extras import Jitter
from aosynth.physics.loop import Loop, noise_filter
from aosynth.physics.pupil_means import cycles_across, tilt
from aosynth.physics.quadrature import Axis, mirrored
from aosynth.physics.sampling import tilt_axis
from aosynth.physics.scatter import nodes_of
from aosynth.physics.square import areas, turbulence_on
from aosynth.physics.system import Conditions, System
from aosynth.physics.tip_tilt import steering
from aosynth.physics.tomography_kernel import motion_sums
from aosynth.runtime.cache import cached
from aosynth.units import Array, ComplexArray

_NO_LOOP = Loop(closed=False, sampled=True, period=0.0, lag_frames=0.0, gain=0.0)


@cached
def _pointing(axis: Axis, diameter: float, outer_scale: float) -> Array:
    """[row] → the unit vector's x and y, Tilt, and the node's weight for unit strength."""
    u = mirrored(cycles_across(axis, diameter))
    weights = (4 / diameter) ** 2 * areas(axis) * turbulence_on(axis, outer_scale)
    x, y = diameter * axis.both_signs / u, diameter * axis.nodes[:, None] / u
    return np.stack([x, y, tilt(u), weights], axis=1)


@cached
def _made_by_lasers(conditions: Conditions, axis: Axis, dispersion: float) -> Array:
    """The tilt of each mirror, indexed [row, mirror, layer, part, column].

    Lasers cannot see tilt, but a mirror aloft has a different one in each direction.
    """
    system, grid = conditions.system, nodes_of(axis)
    assert system.loop is not None
    correction, winds = Correction(system, grid), system.turbulence.winds
    made = correction.kernel(correction.at_each_mirror(), of_tilt=True)
    loop, shape = responses(system.loop, winds, grid), (len(system.mirrors), len(winds))
    scale = dispersion * controlled_by_any(system.mirrors, axis)[:, None, None]
    found = np.empty((len(axis), *shape, 2, 2 * len(axis)))

    def fill(start: int, stop: int) -> None:
        sums = made(start, stop).sums.reshape(stop - start, *shape, 3, -1)
        follows = loop(start, stop).reshape(stop - start, 1, len(winds), 3, -1)
        real, imaginary = (follows[..., part, :] * scale[start:stop] for part in (0, 1))
        found[start:stop, ..., 0, :] = real * sums[..., 0, :] - imaginary * sums[..., 1, :]
        found[start:stop, ..., 1, :] = real * sums[..., 1, :] + imaginary * sums[..., 0, :]

    in_blocks(fill, grid, math.prod(shape), correction.nanoseconds_each)
    return found


def image_motion(
    system: System,
    loop: Loop | None,
    stars: ComplexArray,
    variances: Array,
    axis: Axis | None = None,
) -> Jitter:
    """Towards the target, from stars with these `variances` per axis and frame."""
    assert system.guiding is not None
    guiding, air, mirrors = system.guiding, system.turbulence, len(system.mirrors)
    axis = axis or tilt_axis(system, loop, stars)
    grid, columns = nodes_of(axis), 2 * len(axis)
    steers = steering(stars, variances, system.target, mirrors)
    every = np.concatenate([-np.eye(2)[None], steers])
    looks = np.append(system.target, stars) - guiding.aim
    beams = phasors(air.heights - guiding.conjugation, looks, grid, keep=False)
    looking = phasors(np.array(guiding.mirror_heights), looks, grid, keep=False)
    # With one mirror, the lasers' tilt is the same towards stars and target, and drops out.
    made: Array = np.empty((len(axis), 0, 2, columns))
    if mirrors > 1:
        made = _made_by_lasers(Conditions(system), axis, system.dispersion)
    follows = responses(loop or _NO_LOOP, air.winds, grid)
    pointing = _pointing(axis, system.diameter, air.outer_scale)

    def summed(start: int, stop: int) -> tuple[float, float, float]:
        own = made[start:stop].reshape(-1, 2, columns)
        return motion_sums(
            start, pointing, every, air.weights, follows(start, stop), beams, own, looking
        )

    each = len(air.weights) * (4 + len(stars) / 2 + mirrors / 2)
    xx, xy, yy = air.strength * np.sum(in_blocks(summed, grid, len(air.weights), each), axis=0)
    noise = np.einsum("k,kab,kcb->ac", variances, steers, steers)
    noise *= noise_filter(loop).mean if loop else 0
    return Jitter(float(xx + noise[0, 0]), float(xy + noise[0, 1]), float(yy + noise[1, 1]))
