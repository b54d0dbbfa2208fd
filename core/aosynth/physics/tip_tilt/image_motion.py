"""C, the covariance of the image's motion that the tip-tilt loop leaves."""

import math

import numpy as np

from aosynth.numerics.half_plane import areas, mirrored, radii_on
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.phasors import in_blocks, phasors
from aosynth.numerics.quadrature import GRADING, Axis, graded_axis
from aosynth.numerics.scatter import grid_on
from aosynth.numerics.special import zernike_tilt
from aosynth.physics.atmosphere.spectrum import turbulence_on
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.dm.transfer import controlled_by_any
from aosynth.physics.tip_tilt.jitter import Jitter, jitter_of
from aosynth.physics.tip_tilt.looks import looks_of, without_plate_scale
from aosynth.physics.tip_tilt.motion_kernel import motion_sums
from aosynth.physics.tip_tilt.steering import Covariances
from aosynth.physics.tomography.layout import Layout, fringe_length, responses
from aosynth.runtime.cache import cached
from aosynth.units import Array, ComplexArray

# Across the pupil: waves finer than this hold under 0.5 % of any tilt that is left.
_TILT_CYCLES = 6
# Fringes past this many are resolved only near f = 0, where the tilt is.
_MOST_CYCLES = 24


def tilt_axis(
    sightline: Sightline, controller: Controller, stars: ComplexArray, fineness: float = 1
) -> Axis:
    """Tilt falls so fast with f that only the first cycles need care."""
    loop, diameter = sightline.loop, sightline.loop.diameter
    end = min(loop.sensor.cutoff, _TILT_CYCLES / diameter)
    looks, heights = np.append(stars, sightline.target), np.abs(loop.layer_heights)
    controllers, length = [controller], diameter
    if len(loop.mirrors) > 1:
        heights = np.append(heights, loop.mirror_heights)
        controllers.append(loop.controller)
        length += fringe_length(loop, sightline.target)
    length += heights.max() * max(np.ptp(looks.real), np.ptp(looks.imag))
    motion, speed = 0.0, float(np.abs(loop.turbulence.winds).max())
    for each in controllers:
        step = speed * each.period
        noise = each.noise_filter(min(0.5, 2 * step * end))
        motion = max(motion, step * each.frames_remembered(noise))
    length = round_up_to_ladder(min(length + motion, 1e6), diameter, 2)
    bands = max(math.ceil(math.log(length * end / _MOST_CYCLES, GRADING)), 0)
    sparse = (end / GRADING**bands, _MOST_CYCLES) if bands else (math.inf, 0)
    return graded_axis(end, 0.35 / length, max(length * end, 6), (), 0.8 * fineness, sparse)


def bytes_per_layer(sightline: Sightline, controller: Controller, stars: ComplexArray) -> float:
    """Of `_laser_tilts`, which is the only large array here."""
    mirrors = len(sightline.loop.mirrors)
    return 32 * mirrors * len(tilt_axis(sightline, controller, stars)) ** 2 if mirrors > 1 else 0


@cached
def _pointing(axis: Axis, diameter: float, outer_scale: float) -> Array:
    """[row] → ux², ux uy and uy², times the node's weight for unit strength; and Tilt."""
    u = mirrored(diameter * radii_on(axis))
    weights = (4 / diameter) ** 2 * areas(axis) * turbulence_on(axis, outer_scale)
    x, y = diameter * axis.both_signs / u, diameter * axis.nodes[:, None] / u
    return np.stack([weights * x * x, weights * x * y, weights * y * y, zernike_tilt(u)], axis=1)


@cached
def _laser_tilts(loop: HighOrderLoop, axis: Axis, dispersion: float) -> Array:
    """The tilt of each mirror, indexed [row, mirror, layer, part, column].

    Lasers cannot see tilt, but a mirror aloft has a different one in each direction.
    """
    grid, winds = grid_on(axis), loop.turbulence.winds
    layout, shape = Layout(loop, grid), (len(loop.mirrors), len(winds))
    corrected = layout.corrector(layout.each_mirror_alone(), of_tilt=True)
    in_time = responses(loop.controller, winds, grid)
    scale = dispersion * controlled_by_any(loop.mirrors, axis)[:, None, None]
    found = np.empty((len(axis), *shape, 2, 2 * len(axis)))

    def fill(start: int, stop: int) -> None:
        sums = corrected(start, stop).sums.reshape(stop - start, *shape, 3, -1)
        copied = in_time(start, stop).reshape(stop - start, 1, len(winds), 3, -1)
        real, imaginary = (copied[..., part, :] * scale[start:stop] for part in (0, 1))
        found[start:stop, ..., 0, :] = real * sums[..., 0, :] - imaginary * sums[..., 1, :]
        found[start:stop, ..., 1, :] = real * sums[..., 1, :] + imaginary * sums[..., 0, :]

    in_blocks(fill, grid, math.prod(shape), layout.nanoseconds_per_node)
    return found


def tilt_covariances(
    sightline: Sightline, controller: Controller, stars: ComplexArray, axis: Axis | None = None
) -> Covariances:
    """Without the stars' noise."""
    loop, air, mirrors = sightline.loop, sightline.loop.turbulence, len(sightline.loop.mirrors)
    axis = axis or tilt_axis(sightline, controller, stars)
    grid, columns, count = grid_on(axis), 2 * len(axis), len(stars)
    looks = of_mirrors = looks_of(loop, sightline.target, stars)
    beams = mirror_phasors = phasors(loop.layer_heights, looks.directions, grid, keep=False)
    # With one mirror, the lasers' tilt is the same towards stars and target, and drops out.
    laser_tilts: Array = np.empty((len(axis), 0, 2, columns))
    if mirrors > 1:
        laser_tilts = _laser_tilts(loop, axis, sightline.dispersion)
        of_mirrors, heights = without_plate_scale(looks, loop), np.array(loop.mirror_heights)
        mirror_phasors = phasors(heights, of_mirrors.directions, grid, keep=False)
    in_time = responses(controller, air.winds, grid)
    pointing = _pointing(axis, loop.diameter, air.outer_scale)

    def summed(start: int, stop: int) -> Array:
        own = laser_tilts[start:stop].reshape(-1, 2, columns)
        of_layers = air.weights, in_time(start, stop), looks.weights, beams
        return motion_sums(
            start, count, pointing, *of_layers, own, of_mirrors.weights, mirror_phasors
        )

    each = len(air.weights) * (3 + len(looks.directions) / 5 + count * (count + mirrors) / 6)
    sums = air.strength * np.sum(in_blocks(summed, grid, len(air.weights), each), axis=0)
    blocks = sums[..., [[0, 1], [1, 2]]]
    lower = np.tri(count, dtype=bool)[..., None, None]
    among = np.where(lower, blocks[:count], blocks[:count].swapaxes(0, 1))
    return Covariances(among, blocks[count] if count > 1 else np.zeros((1, 2, 2)))


def motion_from_one_star(
    sightline: Sightline,
    controller: Controller,
    star: complex,
    variance: float = 0,
    axis: Axis | None = None,
) -> Jitter:
    """Towards the target. `variance` is the star's noise, per axis and frame."""
    covariances = tilt_covariances(sightline, controller, np.array([star]), axis)
    noise = np.array([variance * controller.noise_filter().mean])
    return jitter_of(covariances.with_noise(noise).among[0, 0])


def motions_from_each_star(
    sightline: Sightline, controller: Controller, stars: ComplexArray, axis: Axis
) -> list[Jitter]:
    """`motion_from_one_star` with no noise, for many. Only for one mirror, or a star on the target.

    What is left of a wave is then 1 + P − 2 Re(A e), and e is a row's factor times a column's.
    """
    loop, air, grid = sightline.loop, sightline.loop.turbulence, grid_on(axis)
    layers, count = len(air.weights), len(axis)
    pointing = _pointing(axis, loop.diameter, air.outer_scale)
    weights = pointing[:, :3] * pointing[:, 3:] ** 2
    in_time = responses(controller, air.winds, grid)(0, count).reshape(count, layers, 3, -1)
    mean = (air.weights @ in_time.reshape(count, layers, -1)).reshape(count, 3, -1)
    whole, copied = np.einsum("rpc,rkc->kp", weights, mean[:, [2, 0]] + [[air.weights.sum()], [0]])
    if (stars != sightline.target).any():
        shifts = phasors(loop.layer_heights, stars - sightline.target, grid, keep=False)
        real, imaginary = shifts.columns.reshape(layers, len(stars), 2, -1).transpose(2, 0, 1, 3)
        # A product with these gives the real parts of a complex one, and then the imaginary.
        columns = np.block([[real, -imaginary], [imaginary, real]])
        rows = shifts.rows.reshape(layers, len(stars), count) * air.weights[:, None, None]
        rows, copied = np.concatenate([rows.real, -rows.imag], axis=1), 0.0
        for layer in range(layers):
            own = weights[:, :, None] * in_time[:, layer, None, :2]
            across = (columns[layer] @ own.reshape(3 * count, -1).T).reshape(-1, count, 3)
            copied += (rows[layer, :, None] @ across).reshape(2, -1, 3).sum(axis=0)
    sums = np.broadcast_to(air.strength * (whole - 2 * copied), (len(stars), 3))
    return [Jitter(*each) for each in sums.tolist()]
