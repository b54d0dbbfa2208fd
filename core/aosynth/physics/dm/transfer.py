"""The mirror's spatial transfer function Γ: Eq. 9–13 for an endless array of actuators."""

import math

import numpy as np

from aosynth.numerics.half_plane import mirrored
from aosynth.numerics.interpolation import lagrange
from aosynth.numerics.quadrature import Axis, gauss_legendre
from aosynth.physics.dm.influence import Influence
from aosynth.physics.dm.mirror import Mirror
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.units import Array

_ROOT3 = math.sqrt(3)
# Three alternate corners of the hexagonal unit cell, which cut it into three rhombi.
_CORNERS = ((0.0, 1 / _ROOT3), (0.5, -0.5 / _ROOT3), (-0.5, -0.5 / _ROOT3))
# They interpolate a hexagon's transform over two cycles per pitch: ten nodes a cycle.
_HEXAGON_NODES = 20


def _hexagon_transform(u: Array, v: Array) -> Array:
    along = [x * u + y * v[:, None] for x, y in _CORNERS]
    sincs = [np.sinc(side) for side in along]
    rhombi = [sincs[k - 1] * sincs[k - 2] * np.cos(math.pi * along[k]) for k in range(3)]
    return np.asarray(sum(rhombi) / 3)


def _products(first: Array, second: Array) -> Array:
    """Each column of one times each of the other, summed over replicas: [replica, f, column]."""
    return np.asarray(np.einsum("gfa,gfb->fab", first, second)).reshape(first.shape[1], -1)


def _hexagonal_overlap(
    u: Array, v: Array, x: Array, y: Array, columns: list[int], rows: list[float]
) -> Array:
    """A hexagon's transform does not separate, but is so smooth that a few nodes give it all."""
    nodes = 2 * gauss_legendre(_HEXAGON_NODES)[0] - 1
    to_u, to_v = lagrange(_HEXAGON_NODES, u), lagrange(_HEXAGON_NODES, v)
    overlap = np.zeros((len(v), len(u)))
    for row, y_factors in zip(rows, y, strict=True):
        give_way()
        cells = _hexagon_transform(np.add.outer(columns, nodes).ravel(), nodes + row)
        along_u = to_u @ cells.reshape(len(nodes), len(columns), -1).transpose(1, 2, 0)
        overlap += _products(y_factors[None], to_v[None]) @ _products(x, along_u).T
    return overlap


def replica_sums(mirror: Mirror, shape: Influence, u: Array, v: Array) -> tuple[Array, Array]:
    """Σ Ĩ(f+G)² and, unless the fit is least squares, Σ Ĩ(f+G) C(f+G). Indexed [v, u].

    Ĩ is a short sum of products, so on a rectangular lattice the sums in x and in y separate.
    """
    # Both are periodic, so start from the replica nearest the origin.
    period_u, period_v = (2, 2 * mirror.row_step) if mirror.hexagonal else (1, 1)
    u = u - period_u * np.round(u / period_u)
    v = v - period_v * np.round(v / period_v)
    power, overlap = np.zeros((2, len(v), len(u)))
    reach = shape.reach - 0.01
    for columns, rows in mirror.lattice(reach + period_u / 2, reach + period_v / 2):
        all_u, all_v = np.add.outer(columns, u), np.add.outer(rows, v)
        x = shape.across_x(all_u.ravel()).reshape(*all_u.shape, -1)
        y = shape.across_y(all_v.ravel()).reshape(*all_v.shape, -1)
        power += _products(y, y) @ _products(x, x).T
        if mirror.least_squares:
            continue
        if mirror.hexagonal:
            overlap += _hexagonal_overlap(u, v, x, y, columns, rows)
        else:
            overlap += (
                _products(y, np.sinc(all_v)[..., None]) @ _products(x, np.sinc(all_u)[..., None]).T
            )
    return power, overlap


def smooth_transfer(mirror: Mirror, fx: Array, fy: Array) -> Array:
    """Γ before the cut of `controlled_share`, indexed [fy, fx]."""
    shape = mirror.influence
    if shape is None:
        return np.ones((len(fy), len(fx)))
    u, v = fx * mirror.pitch, fy * mirror.pitch
    transform = shape.across_y(v) @ shape.across_x(u).T
    power, overlap = replica_sums(mirror, shape, u, v)
    gamma: Array = transform * (transform if mirror.least_squares else overlap) / power
    return gamma


def _share_below(distance: Array, width_x: Array, width_y: Array) -> Array:
    """The share of a cell inside a straight edge `distance` beyond its centre.

    The widths are the cell's sides, projected on the edge's normal.
    """
    wide, narrow = np.maximum(width_x, width_y), np.minimum(width_x, width_y)
    narrow = np.maximum(narrow, 1e-9 * wide)
    depth = np.maximum((wide + narrow) / 2 - np.abs(distance), 0)
    cut_off = np.where(depth < narrow, depth**2 / (2 * wide * narrow), (depth - narrow / 2) / wide)
    return np.asarray(np.where(distance > 0, 1 - cut_off, cut_off))


def controlled_share(mirror: Mirror, axis: Axis) -> Array:
    """How much of each node's cell the mirror corrects, over one quadrant.

    A share rather than yes or no, or a slanted edge would converge slowly and put steps in curves.
    """
    if mirror.influence is not None and not mirror.circular:
        return np.ones((len(axis), len(axis)))
    width = axis.weights * mirror.pitch
    centre = np.cumsum(width) - width / 2
    u, v, du, dv = centre, centre[:, None], width, width[:, None]
    if mirror.circular:  # The circle lies within either lattice's Brillouin zone.
        radius = np.hypot(u, v)
        return _share_below(0.5 - radius, du * u / radius, dv * v / radius)
    top = 1 / _ROOT3 if mirror.hexagonal else 0.5
    share = np.clip((top - v) / dv + 0.5, 0, 1)
    if mirror.hexagonal:
        normal_u, normal_v = _ROOT3 / 2, 0.5
        distance = top - normal_u * u - normal_v * v
        return np.asarray(np.minimum(share, _share_below(distance, du * normal_u, dv * normal_v)))
    return np.asarray(share * share.T)


def transfer(mirror: Mirror, axis: Axis) -> Array:
    """Γ over one quadrant."""
    return smooth_transfer(mirror, axis.nodes, axis.nodes) * controlled_share(mirror, axis)


@cached
def gamma_on(mirror: Mirror, axis: Axis) -> Array:
    return mirrored(smooth_transfer(mirror, axis.nodes, axis.nodes))


@cached
def controlled_by_any(mirrors: tuple[Mirror, ...], axis: Axis) -> Array:
    return mirrored(np.max([controlled_share(mirror, axis) for mirror in mirrors], axis=0))
