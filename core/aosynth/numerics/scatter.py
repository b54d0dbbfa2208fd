"""Means over cells, for filters whose fringes are far too fine for any grid.

A pupil cannot tell such fringes from their local mean. So each cell of a uniform grid is sampled
once, off its centre, and the samples are projected on the model's own axes. A column shares its
offset in y, and a row its offset in x (Kensler 2013), which keeps every phasor a product of two.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aosynth.numerics.interpolation import each_way, interpolation_matrix
from aosynth.numerics.quadrature import GRADING, Axis, gauss_legendre, uniform_axis
from aosynth.runtime.cache import cached
from aosynth.units import Array, ComplexArray


class Points(NamedTuple):
    """The frequency at [row, column] is `up[row] ± across[column]`, as fx + i fy."""

    across: ComplexArray
    up: ComplexArray


@cached
def points_on(axis: Axis) -> Points:
    return Points(axis.nodes + 0j, 1j * axis.nodes)


@cached
def scattered(end: float, count: int) -> Points:
    """One point in each cell of `uniform_axis(end, count)`."""
    centres = uniform_axis(end, count).nodes
    # The ranks of an irrational rotation: every offset once, and neighbours far apart.
    in_y, in_x = (
        centres[(np.arange(count) * turn % 1).argsort().argsort()] / count - end / count / 2
        for turn in ((math.sqrt(5) - 1) / 2, math.sqrt(2) - 1)
    )
    return Points(centres + 1j * in_y, in_x + 1j * centres)


@dataclass(frozen=True, eq=False)
class Grid:
    """Fringes are sampled at the `points`; what is smooth, at the axis's nodes."""

    axis: Axis
    points: Points


@cached
def grid_on(axis: Axis) -> Grid:
    return Grid(axis, points_on(axis))


@cached
def cells_of(end: float, count: int) -> Grid:
    return Grid(uniform_axis(end, count), scattered(end, count))


@cached
def _resolved_part(axis: Axis) -> Grid:
    count = int(axis.nodes.searchsorted(axis.resolved_to))
    return grid_on(Axis(axis.nodes[:count], axis.weights[:count]))


@cached
def overlaps(axis: Axis, end: float, count: int) -> Array:
    """[cell, node] → the integral over a uniform cell of the node's basis function.

    That is its panel's Lagrange polynomial; or, on an axis for pictures, its own cell.
    """
    edges = np.linspace(0, end, count + 1)
    if not axis.edges:
        below = np.clip(edges[:, None] - (axis.nodes - axis.weights / 2), 0, axis.weights)
        return np.diff(below, axis=0)
    cuts = np.unique(np.minimum(np.concatenate([edges, axis.edges, axis.nodes]), end))
    nodes, weights = gauss_legendre(3)
    pieces = sum(
        weight * interpolation_matrix(axis, cuts[:-1] + node * np.diff(cuts))
        for node, weight in zip(nodes, weights, strict=True)
    )
    return np.add.reduceat(pieces * np.diff(cuts)[:, None], cuts.searchsorted(edges[:-1]))


def projected(cells: Array, end: float, axis: Axis) -> Array:
    """Values at the nodes below `end` that integrate anything smooth just as the cells would."""
    matrix = overlaps(axis, end, cells.shape[-2]).T / axis.weights[:, None]
    return each_way(matrix[axis.nodes < end], cells)


def with_local_means(
    axis: Axis, samples: float, fineness: float, sums: Callable[[Grid], Array]
) -> Array:
    """A stack of half-plane arrays. Past `axis.resolved_to`, their local means.

    The spectra are steep, so each band of frequencies has `samples` cells of its own size.
    """
    if axis.resolved_to == math.inf:
        return sums(grid_on(axis))
    cells = 4 * round(fineness * min(max(math.sqrt(samples / 2), 96), 640) / 4)
    end, parts = axis.edges[-1], []
    while end > 1.01 * axis.resolved_to:
        parts.append(projected(sums(cells_of(end, cells)), end, axis))
        end /= GRADING
    found, *inner = *parts, sums(_resolved_part(axis))
    by_sign = found.reshape(*found.shape[:-1], 2, -1)
    for part in inner:
        count = part.shape[-2]
        by_sign[..., :count, :, :count] = part.reshape(*part.shape[:-1], 2, -1)
    return found


def cell_means(values: Array, axis: Axis, count: int) -> Array:
    end = axis.edges[-1]
    return each_way(overlaps(axis, end, count) * (count / end), values)
